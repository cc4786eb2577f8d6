#include "workbench/network/feed.h"

#include <map>

#include "tests/tb/io/tensor_files.h"

namespace minfilt::test {
namespace {

using tb::Dimensions;
using testing::ElementsAre;
using testing::HasSubstr;

class Feeding : public TensorFiles {
 protected:
  using Inputs = std::vector<workbench::ModelInput>;
  using Names = std::vector<std::string>;

  static workbench::ModelInput data(const Dimensions& shape, tb::ElementType type = {}) {
    return {"x", shape, type, false};
  }
  static workbench::ModelInput parameter(const Dimensions& shape) { return {"w", shape, {}, true}; }

  /// Saves a ramp of each shape, such as "2x3", under that name.
  void save_ramps(const std::string& shapes) const {
    python("for name in '" + shapes + "'.split(): np.save(open(name, 'wb'), ramp(*map(int, name.split('x'))))");
  }

  /// Returns "3 of 1x4" for three batches of that shape, or the refusal. What was fed is left in the members.
  std::string feed(const Inputs& inputs, const Names& names, const std::string& label_name = "") {
    const auto path = [this](const std::string& name) { return name[0] == '/' ? name : folder.path(name); };
    request.paths.clear();
    for (const std::string& name : names) request.paths.push_back(path(name));
    request.labels = label_name.empty() ? std::nullopt : std::optional(path(label_name));
    try {
      workbench::Feed source(inputs, request, warnings);
      given = source.given();
      for (int pass = 0; pass < 2; ++pass, source.rewind()) collect(source);
      std::string text = std::to_string(source.batches()) + " of";
      for (const workbench::GivenInput& input : given) text += " " + tb::to_string(input.shape);
      return text;
    } catch (const Error& error) {
      return error.what();
    }
  }

  std::string fit(const Dimensions& declared, const std::string& name) { return feed({data(declared)}, {name}); }

  void collect(workbench::Feed& source) {
    values.assign(given.size(), {});
    labels.clear();
    uint64_t batches = 0;
    for (workbench::Batch batch; source.next(batch); ++batches) {
      for (size_t i = 0; i < given.size(); ++i)
        values[i].insert(values[i].end(), batch.inputs.at(i).begin(), batch.inputs.at(i).end());
      labels.insert(labels.end(), batch.labels.begin(), batch.labels.end());
    }
    EXPECT_EQ(batches, source.batches());
    EXPECT_EQ(labels.size(), request.labels ? batches * source.images_in_a_batch() : 0);
  }

  workbench::FeedRequest request;
  std::vector<workbench::GivenInput> given;
  std::vector<std::vector<double>> values;
  std::vector<int64_t> labels;
};

TEST_F(Feeding, UnitAxesAndFlattenedRowsSuitAnImage) {
  save_ramps("3x5x6 3x1x5x6 3x5x6x1 3x30 5x6 30 3x6x5 1x3x5x6");
  for (const int64_t batch : {1, -1}) {
    for (const char* name : {"3x5x6", "3x1x5x6", "3x5x6x1", "3x30"}) {
      EXPECT_EQ(fit({batch, 1, 5, 6}, name), "3 of 1x1x5x6") << name;
      EXPECT_EQ(values.at(0), ramp(90));
    }
    for (const char* name : {"5x6", "30"}) EXPECT_EQ(fit({batch, 1, 5, 6}, name), "1 of 1x1x5x6") << name;
  }
  EXPECT_EQ(fit({-1, 30}, "3x5x6"), "3 of 1x30");
  EXPECT_THAT(fit({1, 1, 5, 6}, "3x6x5"), HasSubstr("3x6x5, does not suit the model's input 'x' (1x1x5x6); save an"));
  EXPECT_THAT(fit({1, 1, 5, 6}, "1x3x5x6"), HasSubstr("does not suit"));
  EXPECT_THAT(fit({1, 3, 5, 6}, "3x1x5x6"), HasSubstr("does not suit"));
}

TEST_F(Feeding, OpenSizesComeFromTheFile) {
  save_ramps("3x5x6 2x3x5x6 5x6x3 2x0");
  EXPECT_EQ(fit({-1, 1, -1, -1}, "3x5x6"), "3 of 1x1x5x6");
  EXPECT_EQ(fit({-1, 3, -1, -1}, "3x5x6"), "1 of 1x3x5x6");
  EXPECT_EQ(fit({-1, -1, -1, -1}, "2x3x5x6"), "2 of 1x3x5x6");
  EXPECT_THAT(fit({-1, -1}, "2x0"), HasSubstr("it is empty"));
  const workbench::ModelInput open{"x", std::nullopt, {}, false};
  EXPECT_EQ(feed({open}, {"3x5x6"}), "1 of 3x5x6");
  EXPECT_THAT(warnings.given(), testing::IsEmpty());
  fit({-1, -1, -1, -1}, "3x5x6");
  fit({-1, 1, -1, -1}, "5x6x3");
  EXPECT_THAT(warnings.given(), ElementsAre(HasSubstr("as one image of 3x5x6"), HasSubstr("as 5 images of 1x6x3")));
  request.limit = 2;
  EXPECT_EQ(feed({open}, {"3x5x6"}), "1 of 2x5x6");
}

TEST_F(Feeding, ChannelsAtTheWrongEndAreRefusedWithTheTranspose) {
  save_ramps("2x5x6x3 5x6x3 2x3x5x6");
  EXPECT_THAT(fit({1, 3, 5, 6}, "2x5x6x3"), HasSubstr("array.transpose(0, 3, 1, 2)"));
  EXPECT_THAT(fit({-1, 3, -1, -1}, "5x6x3"), HasSubstr("array.transpose(2, 0, 1)"));
  EXPECT_THAT(fit({1, 5, 6, 3}, "2x3x5x6"), HasSubstr("array.transpose(0, 2, 3, 1)"));
}

TEST_F(Feeding, FixedBatchesMustBeWhole) {
  save_ramps("7x2 7 1");
  EXPECT_EQ(fit({7}, "7"), "1 of 7");
  EXPECT_EQ(fit({}, "1"), "1 of a scalar");
  EXPECT_THAT(fit({3, 2}, "7x2"), HasSubstr("count of 7 is no multiple of that; give --limit 6"));
  EXPECT_THAT(fit({int64_t{1} << 62, 2}, "7x2"), HasSubstr("add images"));
  request.limit = 6;
  EXPECT_EQ(fit({3, 2}, "7x2"), "2 of 3x2");
  EXPECT_EQ(values.at(0), ramp(12));
  EXPECT_THAT(fit({4, 2}, "7x2"), HasSubstr("--limit 6 is no multiple of that; give --limit 4"));
  request.limit = 99;
  EXPECT_EQ(fit({1, 2}, "7x2"), "7 of 1x2");
  request.limit = 0;
  EXPECT_THAT(fit({1, 2}, "7x2"), HasSubstr("--limit 0"));
}

TEST_F(Feeding, PngIsLaidOutAsTheModelDeclares) {
  if (!has_module("PIL")) GTEST_SKIP() << "Pillow is not installed";
  python(R"(
from PIL import Image
Image.fromarray(ramp(4, 5, 6).astype('u1').transpose(1, 2, 0)).save('rgba.png')
Image.fromarray(ramp(5, 3, 3).astype('u1')).save('rgb.png'); Image.fromarray(ramp(3, 6).astype('u1')).save('grey.png'))");
  EXPECT_EQ(fit({1, 4, 5, 6}, "rgba.png"), "1 of 1x4x5x6");
  EXPECT_EQ(fit({-1, -1, -1, 3}, "rgb.png"), "1 of 1x5x3x3");
  EXPECT_EQ(values.at(0), ramp(45));
  EXPECT_EQ(fit({-1, 18}, piped("grey.png")), "1 of 1x18");
  EXPECT_THAT(warnings.given(), testing::IsEmpty());
  EXPECT_EQ(fit({1, 3, 5, 6}, "rgba.png"), "1 of 1x3x5x6");
  EXPECT_EQ(values.at(0), ramp(90));
  EXPECT_THAT(warnings.given(), ElementsAre(HasSubstr("alpha channel is dropped")));
  EXPECT_THAT(fit({1, 3, -1, -1}, "grey.png"), HasSubstr("a grey image of 1x3x6"));
  EXPECT_THAT(fit({1, 1, 5, 3}, "rgb.png"), HasSubstr("a colour image of 3x5x3"));
  EXPECT_THAT(fit({1, 1, 6, 3}, "grey.png"), HasSubstr("'x' (1x1x6x3)"));
}

TEST_F(Feeding, ScalesOnlyTheFirstStreamedInputAndChecksIntegers) {
  save_ramps("2x2");
  request.scale = 100;
  request.offset = -1;
  EXPECT_EQ(feed({parameter({2, 2}), data({1, 2}), data({1, 2})}, Names(3, "2x2")), "2 of 2x2 1x2 1x2");
  EXPECT_EQ(given.at(0).constant, ramp(4));
  EXPECT_THAT(values, ElementsAre(ramp(0), ElementsAre(-1, 99, 199, 299), ramp(4)));
  EXPECT_THAT(feed({data({1, 2}, {'i', 1})}, {"2x2"}), HasSubstr("index [1, 0]: the value is scaled to 199"));
  request.scale = 0.5;
  EXPECT_THAT(feed({data({1, 2}, {'i', 1})}, {"2x2"}), HasSubstr("scaled to -0.5, which the model's int8 input"));
  request.scale = 1e308;
  EXPECT_THAT(fit({1, 2}, "2x2"), HasSubstr("scaled to inf"));
  request = {};
  EXPECT_THAT(feed({data({1, 2}, {'b', 1})}, {"2x2"}), HasSubstr("the value is 2, which the model's bool input"));
}

TEST_F(Feeding, SeveralInputsGoSideBySide) {
  save_ramps("3x2 4x2 2 1 0");
  EXPECT_EQ(feed({data({2}), data({1, 2})}, {"2", "3x2"}), "3 of 2 1x2");
  EXPECT_THAT(values.at(0), ElementsAre(0, 1, 0, 1, 0, 1));
  EXPECT_EQ(feed({parameter({}), parameter({-1, 2}), parameter({0})}, {"1", "3x2", "0"}), "1 of a scalar 3x2 0");
  EXPECT_EQ(feed({}, {}), "1 of");
  EXPECT_THAT(feed({parameter({2})}, {"3x2"}), HasSubstr("exactly one tensor"));
  EXPECT_THAT(feed({data({-1, 2}), parameter({2})}, {"2"}), HasSubstr("in this order: 'x' (?x2), 'w' (2)"));
  const Inputs pair(2, data({1, 2}));
  EXPECT_THAT(feed(pair, {"3x2", "4x2"}), HasSubstr("4x2: it holds 4 batches"));
  EXPECT_THAT(feed(pair, Names(2, piped("2"))), HasSubstr("is given twice"));
  request.limit = 3;
  EXPECT_EQ(feed(pair, {"3x2", "4x2"}), "3 of 1x2 1x2");
}

TEST_F(Feeding, LabelsComeInEveryKindAndThroughPipes) {
  python(R"(
put('x', gzip.compress(idx(ramp(6000, 2)))); y = ramp(6000) % 7
put('y.gz', gzip.compress(idx(y.astype('u1')))); np.save('y', y[:, None] * 1.0)
np.savetxt('y.txt', y); np.savetxt('y.csv', y, '%d', header='label', comments=''))");
  std::vector<int64_t> expected(6000);
  for (size_t i = 0; i < expected.size(); ++i) expected[i] = static_cast<int64_t>(i % 7);
  for (const char* name : {"y.gz", "y.npy", "y.txt", "y.csv"}) {
    EXPECT_EQ(feed({data({3, 2})}, {piped("x")}, piped(name)), "2000 of 3x2") << name;
    EXPECT_TRUE(labels == expected) << name;
  }
}

TEST_F(Feeding, InputsAndLabelsMayBeArraysInMemory) {
  save_ramps("3000x2 3000");
  const std::map<std::string, std::string> arrays{{"the input array", folder.read("3000x2")},
                                                  {"the labels array", folder.read("3000")}};
  request.paths = {"the input array"};
  request.labels = "the labels array";
  request.open = [&arrays](const std::string& name) { return tb::InputFile(name, arrays.at(name)); };
  workbench::Feed source({data({3, 2})}, request, warnings);
  given = source.given();
  collect(source);
  EXPECT_TRUE(values.at(0) == ramp(6000));
  EXPECT_TRUE(std::vector<double>(labels.begin(), labels.end()) == ramp(3000));
  EXPECT_THAT(error_from([&] {
                const workbench::Feed unsuited({data({1, 5})}, request, warnings);
              }),
              testing::StartsWith("the input array: its shape, 3000x2, does not suit"));
}

TEST_F(Feeding, LabelsMustBeOneClassForEachImage) {
  save_ramps("3x2 2 4");
  const auto with_labels = [this](const std::string& name) { return feed({data({1, 2})}, {"3x2"}, name); };
  const auto with_text = [&](const std::string& text) {
    folder.write("y.txt", text);
    return with_labels("y.txt");
  };
  EXPECT_THAT(with_labels("3x2"), HasSubstr("argmax"));
  EXPECT_THAT(with_text("0,1\n1,0\n0,1\n"), HasSubstr("argmax"));
  EXPECT_THAT(with_text("0\n-1\n2\n"), HasSubstr("y.txt: line 2: the label -1 is no class"));
  EXPECT_THAT(with_text("0\n1\n2.5\n"), HasSubstr("line 3: the label 2.5"));
  EXPECT_THAT(with_text("0\n1\n2\n3\n4\n"), HasSubstr("number of labels is 5"));
  EXPECT_THAT(with_labels("2"), HasSubstr("or --limit 2"));
  EXPECT_THAT(with_labels("4"), HasSubstr("or --limit 3"));
  request.limit = 3;
  EXPECT_EQ(with_labels("4"), "3 of 1x2");
  EXPECT_THAT(with_labels("2"), HasSubstr("number of labels is 2"));
  request.limit = 4;
  EXPECT_THAT(with_labels("4"), HasSubstr("number of labels is 4"));
}

TEST_F(Feeding, ReadsOnnxTensorsByNameOrAsTheLastResort) {
  if (!has_module("onnx")) GTEST_SKIP() << "ONNX for Python is not installed";
  python(R"(
from onnx.numpy_helper import from_array
put('x.pb', from_array(ramp(2, 900).astype('f4')).SerializeToString())
put('y.pb', from_array(np.array([4, 2])).SerializeToString()))");
  EXPECT_EQ(feed({data({1, 900})}, {piped("x.pb")}, "y.pb"), "2 of 1x900");
  EXPECT_EQ(values.at(0), ramp(1800));
  EXPECT_THAT(labels, ElementsAre(4, 2));
}

TEST_F(Feeding, RefusesOtherFilesAndDamageBeyondTheLimit) {
  python(R"(
np.savez('a', ramp(2)); put('text', b'1 2'); put('empty', b''); put('zeros', bytes(9000))
z = bytearray(gzip.compress(idx(ramp(900, 2)), 0)); z[30] ^= 1; put('damaged', z)
put('vast', struct.pack('>HBB2I', 0, 8, 2, 1, 2**29)); open('vast', 'ab').truncate(12 + 2**29))");
  EXPECT_THAT(fit({1, 2}, "a.npz"), HasSubstr("zip archive"));
  EXPECT_THAT(fit({1, 2}, "text"), HasSubstr("this is text"));
  EXPECT_THAT(fit({1, 2}, "empty"), HasSubstr("the file is empty"));
  EXPECT_THAT(fit({1, 2}, piped("zeros")), HasSubstr("give a .npy, IDX, PNG or ONNX .pb file"));
  EXPECT_THAT(fit({-1, -1}, "vast"), HasSubstr("a tensor of 1x536870912 is too large"));
  request.limit = 1;
  EXPECT_THAT(fit({1, 2}, "damaged"), HasSubstr("the gzip archive is damaged"));
}

}  // namespace
}  // namespace minfilt::test
