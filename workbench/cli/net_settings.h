#pragma once

#include <optional>
#include <vector>

#include "workbench/cli/settings.h"
#include "workbench/network/feed.h"
#include "workbench/network/layer_fit.h"

// What the options of `net` mean. Each function throws an Error that names the setting at fault.
namespace minfilt::workbench {

/// The request of a point's fixed settings, and of those `own` to a layer, which win.
LayerRequest layer_request_from(const Settings& point, const std::vector<const LayerSettings*>& own = {});

/// The settings that each convolution has for itself. A layer is found by its name, or else by its number.
std::vector<std::vector<const LayerSettings*>> settings_by_layer(const Settings& settings,
                                                                 const std::vector<Convolution>& convolutions);

/// False if more particular settings win over it in every layer.
bool reaches_a_layer(const Settings& settings, const VariedSetting& varied,
                     const std::vector<std::vector<const LayerSettings*>>& by_layer);

/// It has no paths if the user gave no input.
FeedRequest feed_request_from(const Settings& settings);

/// The shapes for a run with no input: as declared or as --input-shape says, for one image.
std::vector<GivenInput> shapes_alone(const std::vector<ModelInput>& inputs, const Settings& settings);

}  // namespace minfilt::workbench
