#include <fmt/format.h>

#include "models/circuit/filter.h"
#include "tb/run/measure.h"
#include "tb/run/shared_stimuli.h"
#include "tb/run/testbench.h"
#include "workbench/api/result_files.h"
#include "workbench/render/cost_report.h"
#include "workbench/render/csv_report.h"
#include "workbench/render/json_report.h"
#include "workbench/render/phrases.h"
#include "workbench/render/text_report.h"

namespace minfilt::workbench {
namespace {

/// Keeps a filter's outputs for the caller, and passes them on to any file.
class OutputKeeper : public ValueWriter {
 public:
  OutputKeeper(const Testbench& bench, std::unique_ptr<ValueWriter> file, Warnings& warnings)
      : file_(std::move(file)), warnings_(warnings), kept_(Outputs{{}, bench.netlist().output_format}) {
    if (const std::optional<Shape> shape = bench.output_shape())
      kept_->shape = {static_cast<int64_t>(shape->rows), static_cast<int64_t>(shape->columns)};
    const uint64_t count = bench.output_count().value_or(0);
    if (has_room_for(count)) kept_->codes.reserve(count * (kept_->is_wide() ? 2 : 1));
  }

  void write(const std::vector<Int128>& codes) override {
    if (file_) file_->write(codes);
    count_ += codes.size();
    if (!has_room_for(count_)) return;
    std::vector<int64_t>& words = kept_->codes;
    if (!kept_->is_wide()) {
      words.insert(words.end(), codes.begin(), codes.end());
      return;
    }
    for (const Int128 code : codes)
      words.insert(words.end(), {static_cast<int64_t>(code), static_cast<int64_t>(code >> 64)});
  }

  void finish() override {
    if (file_) file_->finish();
    if (kept_ && kept_->shape.empty()) kept_->shape = {static_cast<int64_t>(count_)};
  }

  std::optional<Outputs> take() { return std::move(kept_); }

 private:
  bool has_room_for(uint64_t count) {
    if (kept_ && count > kMaxKeptOutputs) {
      kept_.reset();
      if (!file_)
        warnings_.add(fmt::format("a result keeps at most {} outputs; give --output a file for more", kMaxKeptOutputs));
    }
    return kept_.has_value();
  }

  std::unique_ptr<ValueWriter> file_;
  Warnings& warnings_;
  std::optional<Outputs> kept_;
  uint64_t count_ = 0;
};

/// The input and weight stages warn as they read.
void warn_of_overflows(const Measurements& measured, Warnings& warnings) {
  for (const Stage stage : kComputedStages) {
    if (measured.overflows[stage] == 0) continue;
    warnings.add(
        fmt::format("the {0} format overflowed, {1} in all; give --{0}-format more integer bits, or a bare width",
                    to_string(stage), measured.overflows[stage]));
  }
}

}  // namespace

Result show_command(Session& session) {
  const Job job = job_from(session.settings);
  ResultFiles files(session);
  const Testbench bench(job, session.workspace);
  warn_of_a_cliff(job, bench, session.workspace.warnings);

  const DesignSummary summary = bench.summary();
  Result result{study_of(Record(summary), job), design_json(bench), describe_design(job, bench)};
  if (session.options.netlist) result.text += "\n" + to_string(bench.netlist().hardware());
  if (session.options.circuit) result.text += "\n" + to_string(circuit::build_circuit(bench.netlist()));
  files.commit();
  if (!summary.widths || summary.widths->first_failure.empty()) return result;
  return session.with_fault(std::move(result), summary.widths->first_failure);
}

Result run_command(Session& session) {
  const Settings& settings = session.settings;
  const CommandOptions& options = session.options;
  Workspace& workspace = session.workspace;
  const Job job = job_from(settings);
  if (options.min_sqnr) session.require_the_reference();
  if (options.vcd) settings.find("vcd")->from.blame([&] { check_waveform(job.engine); });
  if (job.threads > 1 && job.engine != Engine::Fast)
    workspace.warnings.add(fmt::format("{}: the {} engine runs on one thread; add --engine fast",
                                       settings.find("threads")->from.place,
                                       job.engine == Engine::Tlm ? "TLM" : "SystemC"));
  ResultFiles files(session);
  if (options.html) share_stimuli(workspace);
  // Any other run opens each file once, and may go on with what it has read.
  if (options.html || job.engine == Engine::Tlm) session.watch.add(settings);

  Testbench bench(job, workspace);
  std::unique_ptr<ValueWriter> writer;
  if (OutputFile* output = files.output()) {
    writer = open_writer(*output,
                         {bench.netlist().output_format, options.raw_output, bench.input_facts().sample_rate,
                          bench.output_shape(), bench.output_count()},
                         workspace.warnings);
  }
  std::optional<OutputKeeper> keeper;
  if (session.call.keeps_outputs) keeper.emplace(bench, std::exchange(writer, nullptr), workspace.warnings);
  ValueWriter* const sink = keeper ? &*keeper : writer.get();
  const Measurements measured = bench.run(sink, files.waveform());
  if (sink != nullptr) sink->finish();
  warn_of_overflows(measured, workspace.warnings);

  const Outcome outcome{bench.summary(), measured};
  const Record record(outcome);
  Result result{study_of(record, job), run_json(record, bench.weights()), describe_run(job, bench, measured)};
  warn_of_aliasing(outcome.summary.response, workspace.warnings);
  if (!record.meets(options.min_sqnr)) {
    result.status = Result::Status::BudgetMissed;
    result.complaint = record.meets(std::nullopt)
                           ? fmt::format("the design misses --min-sqnr, with {}", describe_error(record))
                           : "the design misses the mask, with " + describe_response(record);
    const std::string more_bits = "give it more bits, or let 'optimize' find them";
    result.complaint += "; " + (record.meets(std::nullopt) ? more_bits : remedy_for_mask(job, bench, more_bits));
  }
  if (keeper) result.outputs = keeper->take();
  if (OutputFile* csv = files.csv()) write_csv(result.study, *csv);
  if (options.html) {
    workspace.copy_pipes();
    files.write_page(page_of_run(outcome, {break_down(job, workspace)}));
  }
  // Wrong outputs must not replace an earlier file. The waveform stays, to find the fault with.
  if (measured.check_failed()) files.discard_output();
  files.commit();
  return measured.check_failed() ? session.with_fault(std::move(result), measured.failure()) : std::move(result);
}

}  // namespace minfilt::workbench
