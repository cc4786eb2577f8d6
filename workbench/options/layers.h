#pragma once

#include <optional>
#include <vector>

#include "workbench/options/request.h"

namespace minfilt::workbench {

// How the options of `net` reach its layers. Each function throws an Error that names the setting at fault.

/// The settings that one convolution has for itself. Later ones win.
using OwnSettings = std::vector<const LayerSettings*>;

/// Finds each convolution's own settings. A layer is found by its name, or else by its number or a pattern.
std::vector<OwnSettings> settings_by_layer(const Settings& settings, const std::vector<std::string>& names);

/// Returns the index of a convolution, by its name or its number. `place` is for the message.
size_t layer_named(const std::string& name, const std::string& place, const std::vector<std::string>& names);

/// Lays a layer's own settings over a point's, and spells out the shorthands. The network's inputs are left out.
Settings settings_of_a_layer(const Settings& point, const OwnSettings& own = {});

LayerRequest layer_request_from(const Settings& point, const OwnSettings& own = {});

/// Gives the shapes for a run with no input, for one image: as the model declares them, or as the user has `stated`.
std::vector<GivenInput> shapes_alone(const std::vector<ModelInput>& inputs, std::vector<Dimensions> stated);

}  // namespace minfilt::workbench
