#pragma once

#include <cstdint>
#include <vector>

#include "tb/io/number_quantizer.h"
#include "workbench/network/layer_fit.h"

namespace minfilt::workbench {

constexpr int kWidestBias = 60;

/// `limits` with as many of its fraction bits as keep what was seen from overflowing. Throws Error.
Format fitted_format(const fast::Extremes& seen, const Format& limits, Modes modes);

/// Does the same, and then lets rare values saturate where the histogram shows that this lowers the error.
Format fitted_format(const fast::Histogram& seen, const Format& limits, Modes modes);

/// Returns the fewest bits, up to `widest`, that hold what was seen at this binary point.
Format narrowest_format(const fast::Extremes& seen, int fraction, bool is_signed, int widest, Modes modes);

/// Returns the format that the request gives real samples. Throws Error.
Format sample_format_for(const LayerRequest& request, const std::optional<fast::Histogram>& samples);

/// Sets the formats of the samples and of the weights, and quantises the weights. Throws Error.
void quantize_layer(const Convolution& convolution, const LayerRequest& request,
                    const std::optional<fast::Histogram>& samples, FittedLayer& fitted);

/// Lowers each output channel's shift until its share of the values still fits the format.
void limit_shifts(const std::vector<double>& values, const Format& format, std::vector<int>& shifts);

/// Shifts each output channel's weights up as far as their format and the layer's `shifts` allow. No format changes, so
/// no channel loses by it.
void shift_up_channels(FittedLayer& fitted);

/// Quantises the bias, which is added to sums of `sum_fraction` fraction bits, and packs it with any shift and gain.
void pack_channel_words(int sum_fraction, FittedLayer& fitted);

/// Brings doubles to a format of up to 62 bits.
class TensorQuantizer {
 public:
  TensorQuantizer(const Format& format, Modes modes) : quantize_(format, modes) {}

  /// Gives the number of overflows. Throws Error at a value that is not finite.
  uint64_t operator()(const double* values, size_t count, std::vector<int64_t>& codes) const;

  /// Does the same for the codes' low 32 bits.
  uint64_t operator()(const double* values, size_t count, int32_t* codes) const;

 private:
  /// `block` quantises from a value on, until one is awkward, and returns how many it has done.
  template <class Code, class Block>
  uint64_t in_blocks(const double* values, size_t count, Code* codes, const Block& block) const;

  NumberQuantizer quantize_;
};

/// Throws Error at a value that is not finite.
fast::Extremes extremes_of(const double* values, size_t count);

/// Unless it `counts_values`, it has their extremes alone, and so nothing is clipped.
fast::Histogram histogram_of(const double* values, size_t count, bool counts_values);

}  // namespace minfilt::workbench
