#pragma once

#include <map>

#include "models/circuit/components.h"
#include "models/layer/banks.h"

namespace minfilt::circuit {

/// A position that moves along one direction of the image, block by block or tile by tile.
struct AxisMotion {
  int positions = 1;
  Net phase;
  Net steps;
  Net restarts;  ///< It wins over `steps`.
};

/// The tile that is read, along one direction.
struct TilePosition : AxisMotion {
  Net inside;  ///< A flag for each place of AxisBanks::places(), which is clear in the padding.
};

struct LayerControl {
  Net in_ready, out_valid, out_last;
  Net advance;  ///< The enable of the registers behind the window.
  Net slot;     ///< The same from the line buffers' memories to the window. A folded layer has one in each fold.
  Net step, starts_fold;  ///< These are for a folded layer. The second has a flag for each level.
  Net may_load;

  Net writes, write_pass;
  Net last_inputs, last_groups;  ///< The beat is for the last, partly idle set of input channels, or of groups.
  AxisMotion write_row, write_column;

  Net read_pass;
  TilePosition row, column;

  Net starts_sum;  ///< A flag for each level. It and the next two arrive with the data that they are for.
  Net coefficient_address, bias_address;

  Net out_rows, out_columns;  ///< A flag for each of a tile's rows and columns that has outputs.
  Net out_last_outputs, out_last_groups;
};

/// The pipeline levels at which a column needs its coefficients, last accumulates, and needs the bias.
struct ColumnLevels {
  int window = 1;  ///< The stage of level 0, where a step enters stage 0.
  int coefficients = 0;
  int accumulators = 0;
  int bias = 0;
  int outputs = 0;
};

/// Adds the module that drives the handshakes and follows the schedule.
LayerControl add_controller(const Layer& layer, const detail::LayerBanks& banks, const ColumnLevels& levels,
                            const TopInputs& top, Net weights_wait);

/// Adds the module of the line buffers. Returns, by position, each place of the window for all parallel channels.
std::map<int, Net> add_line_buffers(const Layer& layer, const detail::LayerBanks& banks, const TopInputs& top,
                                    const LayerControl& control);

/// Tells apart the memories of the output channels that share a column.
inline std::string memory_suffix(int channel) {
  return channel == 0 ? "" : "_o" + std::to_string(channel);
}

/// What the coefficient port writes into the columns' memories.
struct CoefficientWrites {
  Net ready;
  Net selected;  ///< A flag for each column.
  Net stores_kernels, kernels_address;
  std::vector<Net> kernels;  ///< Each coefficient of a kernel, with a lane for each parallel input channel.
  Net stores_bias, bias_address, bias;
};

/// Returns constants in their place, for memories that are read-only.
CoefficientWrites no_writes(Builder& builder, const Layer& layer);

/// The module that gathers the port's coefficients into words. The controller stands between its two halves.
class Loader {
 public:
  Loader(const Layer& layer, TopInputs& top);

  Net weights_wait() const { return weights_wait_; }
  CoefficientWrites connect(Net may_load);

 private:
  Builder& b_;
  const Layer& layer_;
  const TopInputs& top_;
  std::vector<const Node*> coefficients_;
  ModuleId module_;
  Net valid_, is_loading_, weights_wait_;
};

}  // namespace minfilt::circuit
