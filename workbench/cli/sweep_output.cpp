#include "workbench/cli/sweep_output.h"

#include "workbench/cli/commands.h"
#include "workbench/render/json_report.h"
#include "workbench/render/page.h"
#include "workbench/render/sweep_table.h"

namespace minfilt::workbench {
namespace {

void write_sweep_page(const Sweep& sweep, const SweepOrigin& origin, OutputFile& file, Workspace& workspace) {
  Page page = page_of_sweep(sweep);
  page.commands = origin.commands;
  page.warnings = workspace.warnings.given();
  if (const std::optional<size_t> featured = featured_point(sweep)) {
    try {
      page.breakdown = break_down(origin.job_at(sweep.values_of(*featured)), workspace);
    } catch (const Error& error) {
      page.breakdown_note =
          std::string("Its stages, frequency response and diagram are left out: ") + error.what() + ".";
      workspace.warnings.add("the page has no close look at a design: " + std::string(error.what()));
    }
  }
  write_page(page, file);
}

}  // namespace

int report_sweep(Sweep sweep, const SweepOrigin& origin, ResultFiles& files, Context& context) {
  require_an_outcome(sweep);
  for (Point& point : sweep.points) {
    if (point.outcome)
      point.outcome->summary.costing.is_asked_for = origin.reports_cost || depends_on_device(sweep.goal.measure);
  }
  if (OutputFile* csv = files.csv()) write_csv(sweep, *csv);
  if (OutputFile* html = files.html()) write_sweep_page(sweep, origin, *html, context.workspace);
  context.watch.check();
  OutputFile& report = files.commit_and_report();
  if (context.settings.flag("json")) {
    write_sweep_json(sweep, report);
  } else {
    report.write(describe_sweep(sweep));
  }
  report.commit();
  for (const Point& point : sweep.points) {
    if (point.outcome && point.outcome->measured.check_failed())
      return context.report_fault(point.outcome->measured.failure());
  }
  const bool misses_budget = sweep.goal.min_sqnr && sweep.shard.count == 1 && cheapest_within_budget(sweep).empty();
  return misses_budget ? kExitCheckFailed : kExitDone;
}

}  // namespace minfilt::workbench
