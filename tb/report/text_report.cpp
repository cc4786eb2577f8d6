#include "tb/report/text_report.h"

#include <fmt/core.h>

#include "tb/report/matrices.h"
#include "tb/report/table.h"

namespace minfilt::tb {
namespace {

constexpr size_t kLongestListShown = 16;

std::string counted(uint64_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string design_line(const DesignSummary& summary) {
  const Design& design = summary.design;
  std::string blocks;
  if (design.split.size() > 1) {
    blocks = " (" +
             (design.split.size() <= kLongestListShown ? split_to_string(design.split)
                                                       : counted(design.split.size(), "block")) +
             ")";
  }
  return fmt::format("{}, {}{}, {} a cycle", design.algorithm, counted(design.taps, "tap"), blocks,
                     counted(design.outputs, "output"));
}

std::string source_name(const SignalRequest& request, const FileFacts& facts) {
  constexpr size_t kLongestList = 60;
  if (request.origin == Origin::List && request.text.size() > kLongestList) return "a list";
  return (request.text == "-" ? "standard input" : request.text) + (facts.part.empty() ? "" : ": " + facts.part);
}

void add_design(Table& table, const Job& job, const DesignSummary& summary, const Weights& weights) {
  table.add_row({"design", design_line(summary)});
  table.add_row({"pipeline",
                 fmt::format("{}, multiplier latency {}: {} behind the window", to_string(summary.design.pipeline),
                             summary.design.multiplier_latency.value_or(0), counted(summary.depth, "register stage"))});
  table.add_row(
      {"weights", source_name(job.weights, weights.facts) + (job.convolve ? ", reversed (convolution)" : "")});
}

void add_resources(Table& table, const DesignSummary& summary) {
  const Resources& resources = summary.resources;
  const int direct = summary.design.taps * summary.design.outputs;
  const std::string saving =
      fmt::format("; direct has {}, so {:.1f}% are saved", direct, 100.0 * (direct - resources.multipliers) / direct);
  table.add_row(
      {"multipliers",
       fmt::format("{}, of up to {} x {} bits{}", resources.multipliers, summary.stages[Stage::Preadd].format.width,
                   summary.stages[Stage::Coeff].format.width, summary.design.algorithm == "direct" ? "" : saving)});
  table.add_row(
      {"adders", fmt::format("{} ({} as 2-input adders)", describe_adders(resources), resources.two_input_adders)});
  table.add_row(
      {"register bits", fmt::format("{} (window {}, coefficients {}, pipeline {})", resources.register_bits(),
                                    resources.window_bits, resources.coefficient_bits, resources.pipeline_bits)});
}

/// The overflows that a run counted or, without one, whether any can happen.
std::string stage_table(const DesignSummary& summary, const Measurements* measured) {
  Table table({Align::Left, Align::Left, Align::Right, Align::Left, Align::Right, Align::Left});
  table.add_row({"stage", "format", "bits", "modes", "overflows", ""});
  for (const Stage stage : kStages) {
    const StageSummary& each = summary.stages[stage];
    if (each.narrowest == 0) continue;
    const int widest = each.format.width;
    std::string overflows = each.may_overflow ? "possible" : "impossible";
    if (stage == Stage::Input || stage == Stage::Weight) overflows.clear();
    if (measured != nullptr) overflows = std::to_string(measured->overflows[stage]);
    table.add_row({to_string(stage), to_string(each.format),
                   each.narrowest == widest ? std::to_string(widest) : fmt::format("{} to {}", each.narrowest, widest),
                   each.modes ? to_string(each.modes->rounding) + ", " + to_string(each.modes->overflow) : "exact",
                   overflows, each.reason});
  }
  return table.to_string();
}

std::string matrix_table(const std::string& title, const MatrixText& matrix) {
  Table table(std::vector<Align>(matrix.front().size(), Align::Right));
  for (const std::vector<std::string>& row : matrix) table.add_row(row);
  return "\n" + title + "\n" + table.to_string();
}

std::string short_list(const std::vector<std::string>& values) {
  std::string text;
  for (size_t i = 0; i < std::min(values.size(), kLongestListShown); ++i) text += (i == 0 ? "" : ", ") + values[i];
  return values.size() > kLongestListShown ? text + ", ... (--json lists all)" : text;
}

void add_accuracy(Table& table, const Accuracy& accuracy) {
  table.add_row({"largest error", fmt::format("{:.6g}", accuracy.max_abs)});
  table.add_row({"SQNR", describe_sqnr(accuracy) + (accuracy.sqnr_db ? " dB" : "")});
  if (accuracy.mismatches > 0) {
    table.add_row({"bit check", "FAILED: " + accuracy.first_mismatch});
  } else if (accuracy.bits_checked) {
    table.add_row({"bit check", "passed: every output follows from the exact correlation of the quantised values"});
  } else {
    table.add_row({"bit check", "does not apply: an inner stage rounds or can overflow"});
  }
}

}  // namespace

std::string describe_adders(const Resources& resources) {
  std::string text;
  for (const auto& [inputs, count] : resources.adders)
    text += fmt::format("{}{} x {}-input", text.empty() ? "" : ", ", count, inputs);
  return text.empty() ? "none" : text;
}

std::string describe_sqnr(const Accuracy& accuracy) {
  return accuracy.sqnr_db ? fmt::format("{:.1f}", *accuracy.sqnr_db) : "no error";
}

std::string describe_design(const Job& job, const Testbench& bench) {
  const DesignSummary summary = bench.summary();
  Table table({Align::Left, Align::Left});
  add_design(table, job, summary, bench.weights());
  if (job.weights.origin != Origin::Noise) {
    table.add_row({"  quantised", short_list(bench.weights().values())});
    table.add_row({"  G * w", short_list(bench.coefficients())});
  }
  add_resources(table, summary);
  std::string text = table.to_string() + "\n" + stage_table(summary, nullptr);
  const std::optional<MatricesText> matrices = matrices_of(summary);
  if (!matrices)
    return text + fmt::format("\nMatrices are printed for up to {} multipliers.\n", kMostMultipliersPrinted);
  return text + "\ny = A * diag(G * w) * B * x\n" + matrix_table("B (pre-adders)", matrices->b) +
         matrix_table("G (coefficients)", matrices->g) + matrix_table("A (post-adders)", matrices->a);
}

std::string describe_run(const Job& job, const Testbench& bench, const Measurements& measured) {
  const DesignSummary summary = bench.summary();
  Table design({Align::Left, Align::Left});
  add_design(design, job, summary, bench.weights());
  design.add_row({"input", source_name(job.input, bench.input_facts())});
  add_resources(design, summary);

  Table results({Align::Left, Align::Left});
  const Cycles& cycles = measured.cycles;
  results.add_row({"samples", fmt::format("{} in, {} out, checksum {}", measured.samples_in, measured.samples_out,
                                          measured.checksum)});
  results.add_row({"cycles", fmt::format("{} (latency {}, source idle {}, stalled {})", cycles.total, cycles.latency,
                                         cycles.idle, cycles.stalled)});
  if (measured.accuracy) add_accuracy(results, *measured.accuracy);
  results.add_row({"simulated in", fmt::format("{:.3f} s by SystemC", measured.seconds)});
  return design.to_string() + "\n" + stage_table(summary, &measured) + "\n" + results.to_string();
}

}  // namespace minfilt::tb
