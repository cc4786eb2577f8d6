#pragma once

#include <vector>

#include "models/network/dataflow.h"

// A timetable has the cycle of each beat of one image, while images follow each other at a steady interval. Each unit
// is timed as if its buffers had no limit. Buffers that hold what then waits in them let the hardware keep that pace.
namespace minfilt::detail {

using Timetable = std::vector<double>;

/// Delays beats until they lie `spacing` apart, from the previous image's last one too.
Timetable paced(Timetable times, double spacing, double interval);

struct LayerTimetable {
  Timetable taken;
  Timetable given;
};

/// A tile takes `tile_cycles`, and the beats of the input can be had from `offered` on.
LayerTimetable time_layer(const Layer& layer, double tile_cycles, const Timetable& offered, double interval);

/// Counts a layer's cycles from one image to the next, if its input never makes it wait.
int64_t layer_interval(const LayerSchedule& schedule, int fold, double tile_cycles);

/// Counts the pages that a ring needs, so that it never makes its writer wait. `read` has the times of the beats that
/// its reader takes, which may be several for each of the ring's: `needs` then says how many of those each one needs.
int64_t pages_needed(const PageRing& ring, const Timetable& written, const Timetable& read,
                     const std::vector<int64_t>& needs, double interval);

}  // namespace minfilt::detail
