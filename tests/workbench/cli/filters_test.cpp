#include <fmt/format.h>
#include <gmock/gmock.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "models/implement/adder_graph.h"
#include "tests/support/draw.h"
#include "tests/support/scratch.h"

// Constant weights, sample rates, streams and masks, as a user asks for them.
namespace minfilt::test {
namespace {

using testing::HasSubstr;

constexpr const char* kShifts = " --algorithm direct --outputs 1 --multipliers shift-add ";
constexpr const char* kHalfBand = " --weights 3,0,-25,0,150,256,150,0,-25,0,3 --outputs 1 ";
constexpr const char* kMasked =
    " --taps 21 --weights lowpass:0.35 --passband 0..0.2 --ripple 0.2 --stopband 0.52..1 --attenuation 45 --input "
    "noise:300 ";

class Filters : public testing::Test {
 protected:
  Finished minfilt(const std::string& arguments) const { return folder.run("minfilt " + arguments); }
  const Scratch folder;
};

TEST(AdderGraph, GivesEachConstantWithinItsDepth) {
  Draw draw(1);
  for (int round = 0; round < cases(100); ++round) {
    std::vector<int64_t> constants(draw.between(1, 12));
    const int bits = draw.between(1, round % 10 == 0 ? implement::kMostConstantBits : 16);
    int digits = 1;
    for (int64_t& constant : constants) {
      constant = static_cast<int64_t>(draw.bits() >> (64 - bits)) | 1;
      digits = std::max(digits, __builtin_popcountll(3 * constant ^ constant));
    }
    const implement::AdderGraph graph =
        implement::find_adder_graph(constants, round % 2 == 0 ? std::optional(0) : std::nullopt);
    std::vector<Int128> values{1};
    std::vector<int> depths{0};
    for (auto vertex = graph.vertices.begin() + 1; vertex != graph.vertices.end(); ++vertex) {
      Int128 sum = 0;
      for (const auto& [source, shift, negated] : vertex->terms)
        sum += (values.at(source) << shift) * (negated ? -1 : 1);
      ASSERT_EQ(sum, Int128{vertex->constant} << vertex->dropped);
      values.push_back(vertex->constant);
      depths.push_back(1 + std::max(depths[vertex->terms[0].vertex], depths[vertex->terms[1].vertex]));
      ASSERT_TRUE(round % 2 == 1 || 1 << depths.back() < 2 * digits);
    }
    for (const int64_t constant : constants) ASSERT_THAT(values, testing::Contains(constant));
  }
}

TEST_F(Filters, PublishedConstantsTakeFewerAddersThanTheirPublishedGraphs) {
  const std::string path = MINFILT_SOURCE_DIR "/../shared/data/fir/constant-sets.json";
  if (!std::filesystem::exists(path)) GTEST_SKIP() << "there is no folder `shared` beside the source tree";
  double adders = 0;
  for (const nlohmann::json& set : nlohmann::json::parse(read_file(path)))
    adders += minfilt(fmt::format("show --json --weights '{}' {}", set["coefficients"].dump(), kShifts))
                  .number("/resources/constant_adders");
  EXPECT_LE(adders, 915);
  EXPECT_GE(adders, 831);
}

TEST_F(Filters, BakedCountsAreThoseOfTheHardware) {
  for (const char* built : {"", "--clock 100MHz --form tree"}) {
    const Finished shown =
        minfilt(fmt::format("show --json --algorithm symmetric --bake-weights --device xc7 {} {}", kHalfBand, built));
    EXPECT_EQ(shown.number("/resources/multipliers"), 3);
    EXPECT_EQ(shown.number("/cost/dsp"), 3);
    EXPECT_EQ(shown.number("/resources/two_input_adders"), 6);
    EXPECT_EQ(shown.number("/resources/coefficient_bits"), 0);
  }
  // 3, 25 and 75 take an adder each, and the sum's gain is 612.
  const Finished shifts =
      minfilt(fmt::format("show --json --input-format int8 --algorithm direct --multipliers shift-add {}", kHalfBand));
  EXPECT_EQ(shifts.json("/resources/multipliers"), "0");
  EXPECT_EQ(shifts.json("/resources/constant_adders"), "3");
  EXPECT_EQ(shifts.json("/design/formats/sum/width"), "18");
}

TEST_F(Filters, ASeparableKernelTakesTwoPassesAndKeepsItsOutputs) {
  const std::string job =
      "run --json --weights '3,7,3;-15,-35,-15;33,77,33' --input noise:9x12 --output-format 12:rnd ";
  for (const std::string algorithm :
       {"--algorithm direct --outputs 1", "--algorithm minimal", "--algorithm toom-cook --outputs 3"}) {
    const Finished separated = minfilt(job + algorithm + " --multipliers shift-add");
    EXPECT_EQ(separated.json("/design/separable"), "true");
    EXPECT_EQ(separated.json("/samples"), minfilt(job + algorithm).json("/samples"));
  }
  EXPECT_EQ(minfilt(job + kShifts).json("/resources/two_input_adders"), "4");
  EXPECT_EQ(minfilt(job + kShifts + "--product-format 9").json("/design/separable"), "(absent)");
}

TEST_F(Filters, ASampleRateTakesNoMoreMultipliersThanTheProductsNeed) {
  for (const auto& [options, multipliers, outputs] :
       {std::tuple("--taps 255 --weights lowpass:0.2 --sample-rate 48kHz", 1, 1),
        {"--taps 40 --sample-rate 16MHz", 14, 1},
        {"--taps 40 --weights lowpass:0.2 --sample-rate 16e6", 7, 1},
        {"--taps 40 --stride 4 --sample-rate 16MSPS", 4, 1},
        {"--weights 3,0,-25,0,150,255,150,0,-25,0,3 --bake-weights --sample-rate 24MHz", 2, 1},
        {"--taps 6 --sample-rate 130MHz", 18, 3},
        {"--taps 36 --algorithm minimal --sample-rate 16MHz", 8, 2}}) {
    const Finished shown = minfilt(fmt::format("show --json --device xc7 --clock 48MHz {}", options));
    EXPECT_EQ(shown.number("/resources/multipliers"), multipliers) << options;
    EXPECT_EQ(shown.number("/cost/dsp"), multipliers) << options;
    EXPECT_EQ(shown.number("/design/outputs"), outputs) << options;
  }
}

TEST_F(Filters, AFoldKeepsTheOutputsAndTakesItsCyclesOnEveryEngine) {
  for (const std::string job :
       {"--taps 11 --input noise:200 --continuous", "--taps 3x3 --input noise:7x9 --video --padding same"}) {
    const std::string command = "run --json --buffer-samples 16 --product-format 20:rnd " + job;
    const Finished plain = minfilt(command + " --engine fast");
    const Finished folded = minfilt(command + " --fold 5 --engine systemc");
    EXPECT_EQ(folded.json("/samples"), plain.json("/samples"));
    EXPECT_EQ(folded.number("/resources/multipliers"), std::ceil(plain.number("/resources/multipliers") / 5));
    EXPECT_GT(folded.number("/cycles/total"), 3 * plain.number("/cycles/total"));
    for (const char* engine : {"fast", "tlm", "tlm --tlm-level pins"}) {
      const Finished other = minfilt(command + " --fold 5 --engine " + engine);
      EXPECT_EQ(other.json("/samples"), plain.json("/samples")) << engine;
      // The platform adds a cycle to fetch and one to store.
      EXPECT_EQ(other.number("/cycles/total"), folded.number("/cycles/total") + (*engine == 't' ? 2 : 0)) << engine;
    }
  }
}

TEST_F(Filters, TheResponseIsThatOfEachLanesImpulses) {
  if (!has_numpy()) GTEST_SKIP() << "NumPy is not installed";
  const Finished checked = folder.python(R"(
import json, subprocess
def run(*more):
    options = '--taps 21 --weights lowpass:0.35 --coeff-format 11:rnd --passband 0..0.2 --stopband 0.52..0.7 --stopband 0.8..1 --json'
    return json.loads(subprocess.run(['minfilt', 'run', *options.split(), *more], stdout=subprocess.PIPE, check=True).stdout)
gains = np.zeros((2, 23))
for place in range(22):
    np.save('x.npy', (np.arange(22) == place).astype('i2'))
    response = run('--input', 'x.npy', '--output', 'y.npy')['response']
    for lane, value in enumerate(np.load('y.npy')):
        gains[lane, place + 1 - lane] = value
f = np.linspace(0, 1, 50001)
spectra = np.fft.rfft(gains, 100000)
db = 20 * np.log10(abs(spectra) + 1e-30)
passed, stopped = db[:, f <= 0.2], db[:, (f >= 0.52) & (f <= 0.7) | (f >= 0.8)]
print(abs(response['ripple_db'] - np.ptp(passed, axis=1).max()) < 1e-4,
      abs(response['attenuation_db'] - (passed.mean(1) - stopped.max(1)).min()) < 0.01,
      abs(response['aliasing_db'] - passed[0].mean() + 20 * np.log10(abs(spectra[0] - spectra[1]).max() / 2)) < 0.02)
)");
  EXPECT_EQ(checked.out, "True True True\n") << checked.err;
}

TEST_F(Filters, AMaskIsABudgetForRunAndSweep) {
  EXPECT_EQ(minfilt(fmt::format("run {}", kMasked)).status, 0);
  const Finished missed = minfilt(fmt::format("run {} --weight-format 6", kMasked));
  EXPECT_EQ(missed.status, 1);
  EXPECT_THAT(missed.err, HasSubstr("misses the mask, with a ripple of"));
  EXPECT_THAT(missed.err, HasSubstr("give it more bits"));
  EXPECT_EQ(minfilt(fmt::format("run {} --output-format 8 --min-sqnr 60", kMasked)).status, 1);
  const Finished sweep = minfilt(fmt::format("sweep {} --vary weight-format=5..14 --json", kMasked));
  const auto cheapest = static_cast<int>(sweep.number("/cheapest/0"));
  EXPECT_GE(sweep.number(fmt::format("/points/{}/response/attenuation_db", cheapest)), 45);
  for (int point = 0; point < cheapest; ++point)
    EXPECT_EQ(sweep.json(fmt::format("/points/{}/response/meets_mask", point)), "false");
  EXPECT_EQ(minfilt(fmt::format("sweep {} --vary weight-format=4,5", kMasked)).status, 1);
  folder.write("c.toml",
               "sample-rate = '48kHz'\npassband = ['0..2.4kHz', '2400Hz..4.8kHz']\nstopband = '12480 Hz..24 kHz'\n");
  EXPECT_NEAR(minfilt("show c.toml --taps 21 --weights lowpass:0.35 --json").number("/response/attenuation_db"),
              minfilt(fmt::format("show {} --json", kMasked)).number("/response/attenuation_db"), 1e-3);
}

TEST_F(Filters, TheOptimiserKeepsAMaskWithFewerBitsThanRoundingNeeds) {
  const std::string job =
      " --taps 41 --weights lowpass:0.3 --convolve --passband 0..0.2 --ripple 0.3 --stopband 0.4..1 --attenuation 48 "
      "--input noise:200 --outputs 1 ";
  const Finished found = minfilt("optimize --json --save best.toml --html page.html" + job);
  EXPECT_GE(found.number("/response/attenuation_db"), 48);
  EXPECT_EQ(found.json("/design/formats/coeff/exact"), "true");
  EXPECT_EQ(found.json("/baseline/design/algorithm"), R"("symmetric")");
  EXPECT_LT(found.number("/baseline/cost/area"), found.number("/direct/cost/area"));
  EXPECT_EQ(
      minfilt("run" + job + "--algorithm direct --weight-format " + found.json("/design/formats/weight/width")).status,
      1);
  EXPECT_EQ(minfilt("run best.toml --json").json("/response"), found.json("/response"));
  EXPECT_THAT(folder.read("page.html"), HasSubstr(R"("style":"mask")"));
  const Finished beyond = minfilt("optimize --attenuation 90 --taps 9 --weights lowpass:0.3 --stopband 0.4..1");
  EXPECT_EQ(beyond.status, 1);
  EXPECT_THAT(beyond.err, HasSubstr("unrounded, your weights have an attenuation of"));
}

TEST_F(Filters, TheOptimiserSaysWhatAnInputLeavesUntried) {
  const std::string job =
      "optimize --taps 15 --weights lowpass:0.3 --outputs 1 --algorithm symmetric --min-sqnr 40 --product-format exact "
      "--sum-format exact --input ";
  const Finished found = minfilt(job + "sine:1024");
  EXPECT_THAT(found.err, HasSubstr("next to no power at 0.11..1.00"));
  EXPECT_THAT(found.out, HasSubstr("Its frequency response moved by up to"));
  for (const char* input : {"noise:1024", "chirp:1024"}) EXPECT_EQ(minfilt(job + input).err, "");
}

TEST_F(Filters, TheOptimiserChoosesMultipliersForBakedWeightsAndSearchesWithinARate) {
  const std::string exact =
      " --min-sqnr 200 --input noise:100 --input-format int12 --device xc7 --json --preadd-format exact "
      "--product-format exact --sum-format exact --output-format exact ";
  const std::string baked = fmt::format("optimize --bake-weights {} {}", kHalfBand, exact);
  const Finished found = minfilt(baked);
  EXPECT_EQ(found.json("/options/multipliers"), R"("shift-add")");
  EXPECT_LT(found.number("/cost/area"), minfilt(baked + "--multipliers dsp").number("/cost/area"));
  const Finished at_a_rate = minfilt(
      "optimize --taps 12 --weight-format 8 --coeff-format exact --clock 60MHz --sample-rate 30MHz --minimize "
      "multipliers" +
      exact);
  EXPECT_EQ(at_a_rate.json("/baseline/resources/multipliers"), "6");
  EXPECT_LE(at_a_rate.number("/resources/multipliers"), 4);
  EXPECT_LE(at_a_rate.number("/design/fold"), 2 * at_a_rate.number("/design/outputs"));
}

TEST_F(Filters, TheControlOfPacketsAndOfVideoMeetsTheUsualClocks) {
  EXPECT_EQ(minfilt("show --taps 9 --algorithm direct --outputs 3 --continuous --device xc7 --clock 250MHz").status, 0);
  EXPECT_EQ(minfilt(fmt::format("show {} --weights '1,2,1;2,4,2;1,2,1' --input-format uint8 --image 1080x1920 --video "
                                "--padding same --device ice40hx --clock 148.5MHz",
                                kShifts))
                .status,
            0);
}

TEST_F(Filters, AnIce40SubtractsBehindAnInverter) {
  const auto inverters = [this](int weight) {
    return minfilt(fmt::format("show {} --weights {} --pipeline none --device ice40hx --json", kShifts, weight))
        .number("/cost/arcs/inverter");
  };
  EXPECT_EQ(inverters(17), 0);
  EXPECT_EQ(inverters(15), 1);
}

TEST_F(Filters, TheHeaderRefusesWeightsThatTheHardwareCannotTake) {
  minfilt("export verilog --weights 3,-7,7,-3 --weight-format int5 --convolve --algorithm symmetric --name fir --to .");
  folder.write("main.c", R"(#include "coefficients.h"
int main(void) {
  const int64_t good[] = {2, 9, -9, -2}, lopsided[] = {2, 9, 9, -2}, large[] = {16, 0, 0, -16};
  fir_word words[FIR_WORDS];
  return fir_words(lopsided, words) != -1 || fir_words(large, words) != -1 || fir_words(good, words) != 0 || words[0] != -2;
})");
  EXPECT_EQ(folder.run("cc main.c && ./a.out && make -s header").out,
            "PASS: the words for 5 sets of weights equal the model's\n");
}

TEST_F(Filters, WhatDoesNotGoTogetherIsRefusedByName) {
  for (const auto& [options, reason] :
       {std::pair("--fold 2 --multipliers shift-add", "--multipliers shift-add gives each product"),
        {"--fold 2 --form transposed", "--form transposed gives each product"},
        {"--fold 2 --pack --device xc7", "--pack gives each product"},
        {"--fold 0", "from 1 to 65536"},
        {"--fold 9 --clock 4MHz --sample-rate 1MHz --outputs 2", "take --fold 8"},
        {"--algorithm minimal --clock 4MHz --sample-rate 9MHz", "more --outputs"},
        {"--sample-rate fast", "is no rate"},
        {"--sample-rate 48 kHz", "such as 48kHz"},
        {"--clock 1MHz --sample-rate 2MS/s --outputs 1", "the rate is 2000000"},
        {"--clock 1kHz --sample-rate 48k --outputs 1", "the rate is 48000"},
        {"--continuous --video", "keep one"},
        {"--continuous --padding same", "which is causal"},
        {"--continuous --taps 3x3", "give --video"},
        {"--continuous --form transposed", "give --bake-weights"},
        {"--video", "--video is for images"},
        {"--video --taps 3x3 --outputs 2x2", "give --outputs 1x2"},
        {"--ripple 1", "such as --passband"},
        {"--stopband 0.3..1 --attenuation -60", "without a sign"},
        {"--passband 0.2", "is no band"},
        {"--passband 0..4000", "for hertz, give a unit"},
        {"--passband 0..4kHz", "give --sample-rate too"},
        {"--passband 1..4kHz --sample-rate 48kHz", "at one end only"},
        {"--passband 0..0.4 --stopband 0.3..1", "touches a pass band"},
        {"--passband 0..0.4 --taps 3x3", "this is an image's"},
        {"--move-weights 7:1", "there is no tap 7"},
        {"--move-weights 1:100000", "would leave the weight format"}}) {
    EXPECT_THAT(minfilt(std::string("show --taps 5 ") + options).refusal(), HasSubstr(reason));
  }
}

}  // namespace
}  // namespace minfilt::test
