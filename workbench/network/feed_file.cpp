#include "workbench/network/feed_file.h"

#include <fmt/format.h>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/encoding.h"
#include "tb/io/file_kind.h"
#include "workbench/onnx/model.h"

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

}  // namespace minfilt::workbench
