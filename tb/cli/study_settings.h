#pragma once

#include "tb/cli/settings.h"
#include "tb/explore/study.h"

// Between a sweep's settings and the description that its results carry.
namespace minfilt::tb {

std::vector<Axis> axes_of(const Settings& settings);

/// The job at each point. It refers to the settings.
JobAt jobs_of(const Settings& settings);

/// It reads every file that they name, for its digest. The workspace's pipes must be copied.
Study study_of(const Settings& settings, const Workspace& workspace);

/// The job of one point of a recorded study. Its files are sought where they were, in `folder`, and here.
/// Throws Error unless they are there and unchanged.
Job recorded_job(const Study& study, const std::vector<std::string>& values, const std::string& folder);

/// The arguments, less those that say where the sweep runs and what it writes.
std::vector<std::string> arguments_of_the_study(const std::vector<std::string>& arguments);

}  // namespace minfilt::tb
