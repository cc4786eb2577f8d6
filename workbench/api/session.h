#pragma once

#include <memory>
#include <string>
#include <vector>

#include "tb/job/workspace.h"
#include "workbench/api/api.h"
#include "workbench/api/file_watch.h"

namespace minfilt::workbench {

/// What every command works with. It refers to the call and the host. Its functions throw Error.
struct Session {
  /// Reads the config, and lets the call's settings override it.
  Session(const Call& called, const Host& around);

  /// Lists whatever the call names that may be a file to read.
  std::vector<NamedPath> files_read() const;

  /// Gives `goal`, with what --minimize and --min-sqnr say.
  Goal stated_goal(Goal goal) const;

  /// The default device has no DSP blocks, so counting them takes another. This refuses a user's that has none.
  void choose_a_device_for(Measure measure);

  /// Refuses --no-reference.
  void require_the_reference() const;

  /// Marks a result as showing a fault of minfilt's own, unless a changed file may be the cause.
  Result with_fault(Result result, const std::string& failure) const;

  /// Spells the call as a shell would take it again.
  std::string command() const;

  const Call& call;
  const Host& host;
  Workspace workspace;
  Settings settings;
  CommandOptions options;
  FileWatch watch;
};

/// Runs the session's command. A caller that deals out a study's shards itself may change the options first.
Result execute(Session& session);

/// Wraps the record of a command that builds one design.
inline Study study_of(Record record, const Job& job) {
  Study study;
  study.reports_cost = job.reports_cost;
  study.points = {{std::move(record), true}};
  return study;
}

// The commands, each in a file of its own; `sweep` and `net` are in study_command.h.
Result run_command(Session& session);
Result show_command(Session& session);
Result export_command(Session& session);
Result optimize_command(Session& session);
Result optimize_network_command(Session& session);
Result merge_command(Session& session);

}  // namespace minfilt::workbench
