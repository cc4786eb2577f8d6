#include "workbench/network/feed_image.h"

#include <fmt/format.h>

#include "models/numeric/error.h"
#include "workbench/network/feed_shapes.h"

namespace minfilt::workbench {
namespace {

/// Tells whether the axis at one end of an image may be its channels, given the size at the other end.
bool may_hold_channels(int64_t size, int64_t opposite) {
  const auto is_channel_count = [](int64_t count) { return count >= 1 && count <= 4; };
  return is_channel_count(size) || (size < 0 && !is_channel_count(opposite));
}

/// Returns the shape of a batch of this one image, if the model takes the image in this layout.
std::optional<Dimensions> declared_image_shape(int64_t channels, int64_t rows, int64_t columns, bool channels_last,
                                               const Dimensions& declared) {
  const Dimensions shape = channels_last ? Dimensions{rows, columns, channels} : Dimensions{channels, rows, columns};
  const bool is_grey = channels == 1;
  if (declared == shape || (is_grey && declared == Dimensions{rows, columns})) return declared;

  Dimensions batch;
  if (declared.size() == 4) {
    const bool has_channels_there =
        channels_last ? may_hold_channels(declared[3], declared[1]) : may_hold_channels(declared[1], declared[3]);
    if (has_channels_there) batch = {1, shape[0], shape[1], shape[2]};
  } else if (is_grey && declared.size() == 3) {
    batch = {1, rows, columns};
  } else if (is_grey && declared.size() == 2 && declared[1] > 0) {
    batch = {1, rows * columns};
  }
  if (batch.empty() || !suits_declared({batch.begin() + 1, batch.end()}, {declared.begin() + 1, declared.end()}))
    return std::nullopt;
  return batch;
}

}  // namespace

Dimensions lay_out_image(TensorReader& image, const ModelInput& input, Warnings& warnings) {
  const Dimensions stored = image.shape();
  const int64_t channels = stored[0];
  const bool has_alpha = channels % 2 == 0;
  const int64_t colours = channels - (has_alpha ? 1 : 0);
  for (int64_t kept = channels; kept >= colours; --kept) {
    for (const bool channels_last : {false, true}) {
      const auto shape =
          declared_image_shape(kept, stored[1], stored[2], channels_last, input.shape.value_or(Dimensions(4, -1)));
      if (!shape) continue;
      image.arrange_image(kept, channels_last);
      if (kept < channels) {
        warnings.add(fmt::format("{}: its alpha channel is dropped, because the model's input {} has no room for it",
                                 image.name(), name_with_shape(input)));
      }
      return *shape;
    }
  }
  throw Error(
      fmt::format("{}: a {} image{} of {} (channels, rows, columns) does not suit the model's input {}; "
                  "convert or resize the image",
                  image.name(), colours == 1 ? "grey" : "colour", has_alpha ? " with alpha" : "", to_string(stored),
                  name_with_shape(input)));
}

}  // namespace minfilt::workbench
