#include <gmock/gmock.h>

#include <cmath>

#include "tb/run/shared_stimuli.h"
#include "tests/support/draw.h"
#include "tests/support/scratch.h"
#include "workbench/explore/breakdown.h"
#include "workbench/options/request.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

/// What a script beside this file sees of page.html in Chromium, which can reach no host.
Finished browse(const Scratch& folder, const std::string& script = "probe.js") {
  std::string page = folder.read("page.html");
  // Without a screen no frames are drawn, and Chart.js waits for one before it follows the pointer.
  page.insert(page.find("<style>"),
              "<script>errors = []; onerror = (text) => errors.push(text); requestAnimationFrame = (step) => "
              "setTimeout(step);</script>");
  folder.write("probed.html",
               page + "<script>" + read_file(MINFILT_SOURCE_DIR "/tests/workbench/render/" + script) + "</script>");
  return folder.run(
      R"(timeout 120 "${CHROMIUM:-chromium}" --headless $( ((EUID == 0)) && echo --no-sandbox) --disable-gpu --disable-quic --no-first-run \
      --disable-background-networking --disable-component-update --disable-sync --host-resolver-rules='MAP * ~NOTFOUND' \
      --user-data-dir=profile --window-size=1200,900 --virtual-time-budget=5000 --dump-dom "file://$PWD/probed.html" | sed -n 's/^SEEN //p')");
}

void expect_a_whole_page(const Finished& seen) {
  EXPECT_EQ(seen.json("/errors"), "[]");
  EXPECT_EQ(seen.json("/requests"), "0");
  EXPECT_EQ(seen.json("/sections"),
            R"(["answer","pareto","word-length","shares","response","diagram","designs","command"])");
  EXPECT_GE(seen.size("/charts"), 4);
  EXPECT_THAT(seen.json("/charts"), testing::Not(HasSubstr(R"("is_drawn":false)")));
  EXPECT_EQ(seen.json("/was_sorted") + seen.json("/sorts_up") + seen.json("/sorts_down"), "falsetruetrue");
}

TEST(Browser, ASweepsPageWorksAndKeepsAUsersTextAsText) {
  const Scratch folder;
  const std::string name = "<b>\"&amp;<img src=x onerror=alert(1)>\\<!--<script>.txt";
  folder.write(name, "5\n-3\n70\n2\n-90\n11\n");
  folder.run(
      "minfilt sweep --weights 3,1,-2 --vary input=\"$(echo *.txt)\" --vary 'points=[0,1,-1]' --vary "
      "algorithm=toom-cook,direct --vary product-format=exact,5..7 --html page.html");
  const Finished seen = browse(folder);
  expect_a_whole_page(seen);
  EXPECT_EQ(seen.json("/rows"), "8");
  EXPECT_EQ(seen.json("/foreign_elements"), "0");
  const std::string as_json = R"(<b>\"&amp;<img src=x onerror=alert(1)>\\<!--<script>.txt)";
  EXPECT_THAT(seen.json("/hover"),
              testing::AllOf(HasSubstr("input: " + as_json), HasSubstr("product-format: 5"), HasSubstr("an SQNR of")));
  EXPECT_THAT(seen.json("/text"), testing::AllOf(HasSubstr(as_json), HasSubstr("not built: points belong")));
}

TEST(Browser, ASearchsPageGivesTheAnswerFirst) {
  const Scratch folder;
  const Finished found = folder.run(
      "minfilt optimize --weights 0.2,-0.7,0.4 --input chirp:300 --min-sqnr 40 --algorithm minimal --block 3 --html "
      "page.html");
  const Finished seen = browse(folder);
  expect_a_whole_page(seen);
  EXPECT_THAT(seen.json("/text"), testing::StartsWith('"' + found.out.substr(0, found.out.find(".\n"))));
  EXPECT_EQ(seen.json("/charts/0/series"),
            R"(["minimal","direct","Pareto front","featured","best conventional","budget"])");
}

TEST(Browser, ANetworksPagePlotsAccuracyAgainstWordLengthByAlgorithm) {
  const Scratch folder;
  folder.run(
      "cp \"$SOURCE\"/examples/lenet5-fashion.onnx '<b>.onnx' && minfilt net '<b>.onnx' "
      "\"$SOURCE\"/configs/lenet5-word-length.toml --vary word-length=8,3,5 --limit 10 --html page.html");
  const Finished seen = browse(folder);
  EXPECT_EQ(seen.json("/errors") + seen.json("/requests") + seen.json("/foreign_elements"), "[]00");
  EXPECT_EQ(seen.json("/sections"),
            R"(["answer","word-length","pareto","designs","layers","costs","schedule","formats","command"])");
  EXPECT_EQ(seen.json("/charts/0/series"), R"(["direct","minimal","toom-cook","floating point"])");
  EXPECT_THAT(seen.json("/charts"), testing::Not(HasSubstr(R"("is_drawn":false)")));
  EXPECT_THAT(seen.json("/hover"), testing::AllOf(HasSubstr("word-length=3"), HasSubstr("accuracy (%)")));
  EXPECT_EQ(seen.json("/was_sorted") + seen.json("/sorts_up") + seen.json("/sorts_down"), "falsetruetrue");
}

TEST(Browser, ARunsPageComesFromAPipedImageToo) {
  const Scratch folder;
  folder.run(
      "seq 400 | xargs -n 20 | minfilt run --taps 2x2 --weights lowpass:0.4 --input - --coeff-format 6 --html "
      "page.html");
  expect_a_whole_page(browse(folder));
}

TEST(Browser, ADiagramsLabelsFitInAFontWiderThanTimes) {
  for (const std::string design : {"--taps 5 --product-format 12:rnd:sat", "--algorithm ffa --taps 4",
                                   "--algorithm toom-cook --taps 3 --outputs 3"}) {
    const Scratch folder;
    folder.write("page.html", "<style>text { font-family: 'DejaVu Serif' }</style>" +
                                  folder.run("minfilt export svg --to - " + design).out);
    const Finished seen = browse(folder, "labels.js");
    EXPECT_GT(seen.number("/labels"), 20) << design;
    EXPECT_EQ(seen.json("/faults"), "[]") << design;
  }
}

TEST(Page, ItsCommandReproducesTheResult) {
  const Scratch folder;
  const Finished run =
      folder.run("minfilt run --weights '3, 1, 1' --product-format 'sc_fixed<8,3>' --json --html page.html");
  EXPECT_EQ(folder.run(R"(sed -n 's|^<pre>\(.*\)</pre>|\1|p' page.html | sed 's/&lt;/</; s/&gt;/>/' | bash)").figures(),
            run.figures());
}

TEST(Page, CarriesTheWarningsOfASweepThroughAMerge) {
  const Scratch folder;
  EXPECT_THAT(folder
                  .run("minfilt sweep --taps 3 --input noise:9 --vary input-format=2,9 --results r >/dev/null; minfilt "
                       "merge r --html -")
                  .out,
              HasSubstr("Warning: noise is drawn from each input-format"));
}

TEST(Page, AMergeLooksIntoADesignOnlyWithTheSweepsOwnInput) {
  const Scratch folder;
  folder.run(
      "seq 99 >x.txt; minfilt sweep --weights 3,1,1 --input x.txt --vary sum-format=4..6 --results r; mkdir far; mv r "
      "x.txt far");
  EXPECT_THAT(folder.run("minfilt merge far/r --html -").out, HasSubstr("<svg"));
  const Finished changed = folder.run("seq 98 >far/x.txt; minfilt merge far/r --html -");
  EXPECT_EQ(changed.status, 0);
  EXPECT_THAT(changed.out, HasSubstr("left out: the file of --input, 'x.txt', is not here as the sweep read it"));
}

workbench::Breakdown breakdown_of(const std::map<std::string, std::string>& keys) {
  workbench::Settings settings;
  for (const auto& [key, value] : keys) settings.fixed[key] = {value, {}};
  tb::Workspace workspace;
  tb::share_stimuli(workspace);
  return workbench::break_down(workbench::job_from(settings), workspace);
}

TEST(Breakdown, EachStagesShareOfTheErrorIsWhatTheoryGives) {
  // Rounding to a step q adds q^2/12: once for the output, and for each of four products.
  const workbench::Breakdown breakdown = breakdown_of({{"algorithm", "direct"},
                                                       {"taps", "4"},
                                                       {"input", "noise:50000"},
                                                       {"product-format", "Q2.14:rnd_conv"},
                                                       {"output-format", "Q4.12:rnd_conv"}});
  ASSERT_TRUE(breakdown.error_shares);
  EXPECT_NEAR((*breakdown.error_shares)[Stage::Product], 4.0 / (4 + 18),
              0.01);  // Dropping just two bits adds 18/16 as much.
  EXPECT_NEAR((*breakdown.error_shares)[Stage::Product] + (*breakdown.error_shares)[Stage::Output], 1, 1e-12);

  const workbench::Breakdown read = breakdown_of(
      {{"weights", "0.3,0.4"}, {"weight-format", "Q1.3"}, {"input", "chirp:999"}, {"input-format", "Q1.15"}});
  EXPECT_GT((*read.error_shares)[Stage::Input], 0);
  EXPECT_GT((*read.error_shares)[Stage::Weight], 0.999);
}

TEST(Breakdown, HexadecimalWeightsKeepTheirValuesAtOtherWidths) {
  const Scratch folder;
  folder.write("w.mem", "0b31\nd2f7\n1a05\n");
  const workbench::Breakdown breakdown =
      breakdown_of({{"weights", folder.path("w.mem")}, {"weight-format", "int16"}, {"input", "noise:99"}});
  const workbench::Breakdown::Variant& narrowest = breakdown.variants.front();
  EXPECT_EQ(std::pair(narrowest.stage, narrowest.width), std::pair(Stage::Weight, 8));
  EXPECT_EQ(workbench::sqnr_of(narrowest.outcome.measured),
            folder.run("minfilt run --weights 2865,-11529,6661 --weight-format 8 --input noise:99 --json")
                .number("/error/sqnr_db"));
}

TEST(Breakdown, TheStagesAreasLeaveOnlyTheControl) {
  for (const char* taps : {"7", "3x3"}) {
    const workbench::Breakdown breakdown = breakdown_of({{"taps", taps}, {"input", "noise:100"}});
    double sum = 0;
    for (const Stage stage : kStages) sum += breakdown.areas[stage];
    EXPECT_THAT(sum / static_cast<double>(breakdown.outcome.summary.costing.estimate.usage.area),
                testing::AllOf(testing::Gt(0.98), testing::Lt(1)));
    EXPECT_GT(breakdown.areas[Stage::Product], sum / 2);
  }
}

TEST(Response, OfWideCoefficientsIsThatOfTheWeightsForEveryOutputOfAnyDesign) {
  Draw draw(11);
  for (int i = 0; i < 60; ++i) {
    Design design = draw.any_design(8);
    design.coeff = parse_format("50:rnd");
    tb::Weights weights;
    weights.codes = draw.weights(design);
    weights.residuals.resize(weights.codes.size());
    if (design.vertical) weights.rows = design.vertical->taps;
    const std::vector<workbench::Filter> filters = workbench::filters_of(build_netlist(design), weights, 3);
    ASSERT_GT(filters.size(), 2);
    const double tolerance = std::ldexp(1e-4, -design.weight.fraction);
    for (const workbench::Filter& filter : filters) {
      for (const bool is_vertical : {false, true})
        ASSERT_THAT(magnitudes_of(filter, is_vertical, 9),
                    testing::Pointwise(testing::DoubleNear(tolerance), magnitudes_of(filters[0], is_vertical, 9)))
            << i;
    }
  }
  EXPECT_EQ(workbench::telling_cut({"", 3, {1, 0, -1, 2, 0, -2, 1, 0, -1}}, true), 0.5);
  EXPECT_THAT(workbench::magnitudes_of({"", 3, {1, 2, 1}}, false, 3),
              testing::Pointwise(testing::DoubleNear(1e-12), {4.0, 2.0, 0.0}));
}

}  // namespace
}  // namespace minfilt::test
