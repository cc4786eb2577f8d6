#include "workbench/cli/commands.h"

#include <new>

#include "models/numeric/text.h"
#include "tb/run/measure.h"
#include "tb/run/shared_stimuli.h"
#include "tb/run/testbench.h"
#include "workbench/cli/context.h"
#include "workbench/cli/export_command.h"
#include "workbench/cli/job_settings.h"
#include "workbench/cli/process_setup.h"
#include "workbench/cli/result_files.h"
#include "workbench/render/cost_report.h"
#include "workbench/render/json_report.h"
#include "workbench/render/page.h"
#include "workbench/render/sweep_table.h"
#include "workbench/render/text_report.h"

namespace minfilt::workbench {
namespace {

int show_command(Context& context) {
  const Settings& settings = context.settings;
  const Job job = job_from(settings);
  ResultFiles files(settings, context.invocation.config_path);
  const Testbench bench(job, context.workspace);
  context.console.clear_progress();
  warn_of_a_cliff(job, bench, context.workspace.warnings);
  OutputFile& report = files.commit_and_report();
  if (settings.flag("json")) {
    write_design_json(bench, report);
  } else {
    report.write(describe_design(job, bench));
    if (settings.flag("netlist")) report.write("\n" + to_string(bench.netlist()));
  }
  report.commit();
  const std::optional<WidthCheck> widths = bench.summary().widths;
  return widths && !widths->first_failure.empty() ? context.report_fault(widths->first_failure) : kExitDone;
}

int run_command(Context& context) {
  const Settings& settings = context.settings;
  Workspace& workspace = context.workspace;
  const Job job = job_from(settings);
  if (const Setting* waveform = settings.find("vcd")) waveform->from.blame([&] { check_waveform(job.engine); });
  if (job.threads > 1 && job.engine != Engine::Fast)
    workspace.warnings.add(settings.find("threads")->from.place + ": the " +
                           (job.engine == Engine::Tlm ? "TLM" : "SystemC") +
                           " engine runs on one thread; add --engine fast");
  ResultFiles files(settings, context.invocation.config_path);
  const bool makes_a_page = settings.find("html") != nullptr;
  if (makes_a_page) share_stimuli(workspace);
  // Any other run opens each file once, and may go on with what it has read.
  if (makes_a_page || job.engine == Engine::Tlm) context.watch.add(settings);
  Testbench bench(job, workspace);
  std::unique_ptr<ValueWriter> writer;
  if (OutputFile* output = files.output()) {
    writer = open_writer(*output,
                         {bench.netlist().output_format, settings.flag("raw-output"), bench.input_facts().sample_rate,
                          bench.output_shape(), bench.output_count()},
                         workspace.warnings);
  }
  const Measurements measured = bench.run(writer.get(), files.waveform());
  if (writer) writer->finish();
  context.warn_of_overflows(measured);
  context.console.clear_progress();

  const Outcome outcome{bench.summary(), measured};
  if (OutputFile* csv = files.csv()) write_csv({{}, {{outcome, {}, true}}}, *csv);
  if (OutputFile* html = files.html()) {
    workspace.copy_pipes();
    Page page = page_of_run(outcome, break_down(job, workspace));
    page.commands = {context.command()};
    page.warnings = workspace.warnings.given();
    write_page(page, *html);
  }
  context.watch.check();
  // Wrong outputs must not replace an earlier file. The waveform stays, to find the fault with.
  if (measured.check_failed()) files.discard_output();
  OutputFile& report = files.commit_and_report();
  if (settings.flag("json")) {
    write_run_json(bench, measured, report);
  } else {
    report.write(describe_run(job, bench, measured));
  }
  report.commit();
  return measured.check_failed() ? context.report_fault(measured.failure()) : kExitDone;
}

int execute(Context& context) {
  switch (context.invocation.command) {
    case Command::Run: return run_command(context);
    case Command::Show: return show_command(context);
    case Command::Sweep: return sweep_command(context);
    case Command::Merge: return merge_command(context);
    case Command::Optimize: return optimize_command(context);
    case Command::Net: return net_command(context);
    case Command::Export: break;
  }
  refuse_overwriting(files_read(context.settings, context.invocation.config_path), {{"standard output", "-"}});
  export_design(context.invocation, context.settings, context.workspace, context.console);
  return kExitDone;
}

int execute_watched(Context& context) {
  try {
    return execute(context);
  } catch (const std::exception&) {
    // Whatever a half-written file has led to, the change is the cause to name.
    context.watch.check();
    throw;
  }
}

}  // namespace

int run_program(const std::vector<std::string>& arguments) {
  set_up_process();
  Console console;
  try {
    const Invocation invocation = parse_command_line(arguments);
    if (!invocation.reply) {
      Context context(invocation, console);
      return execute_watched(context);
    }
    OutputFile standard_output("-");
    standard_output.write(*invocation.reply);
    standard_output.commit();
    return kExitDone;
  } catch (const Error& error) {
    console.message("error", error.what());
    return kExitBadInput;
  } catch (const std::bad_alloc&) {
    console.message("error", "out of memory; try fewer taps, outputs or points, or --threads 1");
    return kExitBadInput;
  } catch (const std::exception& error) {
    // oneTBB has no type of exception for a thread that cannot start.
    if (detail::starts_with(error.what(), "pthread_create")) {
      console.message("error", "the system refuses another thread; give --threads 1");
      return kExitBadInput;
    }
    console.message("internal error", std::string(error.what()) + "; please report the command");
    return kExitCheckFailed;
  }
}

}  // namespace minfilt::workbench
