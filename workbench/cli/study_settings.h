#pragma once

#include "tb/io/output_file.h"
#include "workbench/cli/settings.h"
#include "workbench/explore/study.h"
#include "workbench/render/results_file.h"

// Between a sweep's settings and the description that its results carry.
namespace minfilt::workbench {

std::vector<Axis> axes_of(const Settings& settings);

/// The job at each point. It refers to the settings.
JobAt jobs_of(const Settings& settings);

/// It reads every file that they name, for its digest. The workspace's pipes must be copied.
Study study_of(const Settings& settings, const Workspace& workspace);

/// The job of one point of a recorded study. Its files are sought where they were, in `folder`, and here.
/// Throws Error unless they are there and unchanged.
Job recorded_job(const Study& study, const std::vector<std::string>& values, const std::string& folder);

/// The files here that a recorded study may have read: those where recorded_job() seeks them, and any of `suspects`
/// with the same content. The latter finds a file that was moved, or that came through a pipe.
std::vector<NamedPath> recorded_files(const Results& results, const std::string& folder,
                                      const std::vector<std::string>& suspects);

/// The arguments, less those that say where the sweep runs and what it writes.
std::vector<std::string> arguments_of_the_study(const std::vector<std::string>& arguments);

}  // namespace minfilt::workbench
