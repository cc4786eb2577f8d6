#include "workbench/network/feed_file.h"

#include <fmt/format.h>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/encoding.h"
#include "tb/io/file_kind.h"
#include "workbench/network/feed_shapes.h"

namespace minfilt::workbench {
namespace {

/// A TensorProto has no signature, but its writers begin with the dimensions, plain or packed, or else the type.
bool may_be_tensor_proto(std::string_view head) {
  return detail::contains("\x08\x0A\x10", head.front());
}

std::unique_ptr<TensorReader> open_tensor_proto(InputFile& file) {
  constexpr uint64_t kLongestMessage = INT32_MAX;
  file.copy_whole(kLongestMessage);
  if (!file.size()) refuse_feed_file(file, "it is longer than the 2 GiB that a .pb tensor can have");
  return std::make_unique<TensorReader>(file.name(), read_onnx_tensor(file));
}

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

std::unique_ptr<TensorReader> open_feed_file(InputFile& file, Warnings& warnings) {
  if (file.head().empty()) refuse_feed_file(file, "the file is empty");
  if (auto reader = open_tensor(file, warnings)) return reader;
  const std::string extension = extension_of(file.name());
  if (extension == ".pb") return open_tensor_proto(file);
  if (as_text(file.head())) return nullptr;
  if (detail::starts_with(file.head(), "PK\3\4")) refuse_feed_file(file, "this is a zip archive, such as .npz or .pt");
  if (extension == ".onnx") refuse_feed_file(file, "this is a model, not a tensor");
  if (!may_be_tensor_proto(file.head())) refuse_feed_file(file, "its first bytes are of no kind that is read");
  try {
    return open_tensor_proto(file);
  } catch (const Error& error) {
    throw Error(fmt::format("{} (it was read as a .pb tensor, because it is not .npy, IDX or an image)", error.what()));
  }
}

void refuse_feed_file(const InputFile& file, const std::string& cause) {
  throw Error(
      fmt::format("{}: {}; give a .npy, IDX, PNG or ONNX .pb file, or a JPEG, BMP or PGM image", file.name(), cause));
}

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
