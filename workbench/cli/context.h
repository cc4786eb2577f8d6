#pragma once

#include "tb/job/workspace.h"
#include "workbench/cli/command_line.h"
#include "workbench/cli/file_watch.h"
#include "workbench/explore/goal.h"
#include "workbench/render/console.h"

namespace minfilt::workbench {

/// What every command works with.
struct Context {
  /// Reads the config, and lets the command line override it. Throws Error.
  Context(const Invocation& called, Console& terminal);

  /// Says that minfilt is at fault, and gives the exit status. Throws Error if a changed file may be the cause.
  int report_fault(const std::string& failure);

  /// The input and weight stages warn as they read.
  void warn_of_overflows(const Measurements& measured);

  void warn_of_fixed_and_varied_keys();

  /// `goal`, with what --minimize and --min-sqnr say. Throws Error.
  Goal stated_goal(Goal goal) const;

  /// The default device has no DSP blocks, so counting them takes another. Throws Error if the user's has none.
  void choose_a_device_for(Measure measure);

  /// Throws Error under --no-reference.
  void require_the_reference() const;

  /// As a shell would take it again.
  std::string command() const;

  const Invocation& invocation;
  Console& console;
  Workspace workspace;
  Settings settings;
  FileWatch watch;
};

// The commands that have files of their own. Each gives the exit status, and throws Error.
int sweep_command(Context& context);
int merge_command(Context& context);
int optimize_command(Context& context);
int net_command(Context& context);

}  // namespace minfilt::workbench
