#include <fmt/format.h>

#include <map>

#include "models/numeric/text.h"
#include "tb/io/stored_array.h"

namespace minfilt::tb {
namespace {

/// The type of the I/Q pairs that a radio's software saves under this name; empty for any other name.
std::string type_of_pairs(const InputFile& file) {
  static const std::map<std::string, std::string> by_extension{
      {".cs8", "int8"},     {".cu8", "offset8"},  {".cs16", "int16"},   {".sc16", "int16"},
      {".cf32", "float32"}, {".fc32", "float32"}, {".cfile", "float32"}};
  const auto found = by_extension.find(extension_of(file.name()));
  return found == by_extension.end() ? "" : found->second;
}

}  // namespace

std::unique_ptr<ValueReader> open_raw(InputFile& file, const ReadOptions& options, Warnings& warnings) {
  // Bytes can be printable by chance, but not lines of digits. Nor is a JPEG's short signature enough.
  const FileKind kind = kind_by_content(file);
  const bool is_text = kind == FileKind::Text && detail::contains(file.head(), '\n');
  if (is_text || (kind != FileKind::Text && kind != FileKind::Unknown && kind != FileKind::Jpeg)) {
    throw Error(fmt::format("{}: this {}, so it holds no raw samples; leave --input-type out", file.name(),
                            is_text ? "is text" : "file has a header"));
  }
  if (options.as_matrix) throw Error(file.name() + ": raw samples have no rows; save the image as PGM, PNG or .npy");
  if (!options.raw_channels && !type_of_pairs(file).empty())
    warnings.add(file.name() + ": its name says I/Q pairs, but it is read as one signal; give --input-channels 2");
  file.copy_whole();
  NpyHeader header = *options.raw_type;
  const uint64_t channels = options.raw_channels.value_or(1);
  header.shape = {*file.size() / (channels * header.item_bytes), channels};
  if (*file.size() % (channels * header.item_bytes) == 0) return open_array(file, header, options, warnings);
  throw Error(
      fmt::format("{}: byte {}: the file ends inside a sample, whose channels take {} bytes; check --input-type "
                  "and --input-channels, or whether the file is truncated",
                  file.name(), *file.size(), channels * header.item_bytes));
}

void refuse_unknown_bytes(const InputFile& file, const ReadOptions& options, const std::string& remark) {
  const std::string pairs = type_of_pairs(file);
  const std::string remedy =
      !options.may_be_raw ? "save the values as text or .npy"
      : pairs.empty()
          ? "if it holds raw samples with no header, give --input-type, such as int16, and any --input-channels"
          : "its name says raw I/Q pairs, so give --input-type " + pairs + " --input-channels 2";
  throw Error(fmt::format("{}: header: it is not text, .npy, an image or audio{}; {}", file.name(), remark, remedy));
}

}  // namespace minfilt::tb
