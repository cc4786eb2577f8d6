// One signal or matrix of an array file: a column of a .npy file, or a channel of raw samples or of an image.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "models/numeric/text.h"
#include "tb/io/array.h"
#include "tb/io/image.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {
namespace {

/// Reads an array exactly, also where a double cannot hold its items.
class SignalView : public BlockReader {
 public:
  /// The facts must state the length, and the shape of a matrix.
  SignalView(const InputFile& file, std::unique_ptr<Array> array, FileFacts facts, bool has_pixels)
      : file_(file), array_(std::move(array)), facts_(std::move(facts)), has_pixels_(has_pixels) {}

  std::string place() const override {
    const uint64_t index = given() - 1;
    if (!facts_.shape) return fmt::format("{}: index {}", file_.name(), index);
    return fmt::format(fmt::runtime(has_pixels_ ? "{}: row {}, column {}" : "{}: index [{}, {}]"), file_.name(),
                       index / facts_.shape->columns, index % facts_.shape->columns);
  }

  FileFacts facts() const override { return facts_; }

 private:
  Doubles read_block() override {
    constexpr size_t kValuesInCache = 1024;
    if (given() == facts_.length) return {};
    items_.count -= values_.size();
    if (items_.count > 0) {
      items_.first += values_.size() * items_.stride;
    } else {
      items_ = array_->items(given(), facts_.length.value_or(0) - given());
    }
    values_.resize(std::min(items_.count, kValuesInCache));
    items_.to_doubles(values_.data(), values_.size());
    return {values_.data(), values_.size()};
  }

  /// Gathers `count` bytes of an item, from its `lowest` byte up.
  uint64_t bits_of(const char* item, size_t lowest, size_t count) const {
    uint64_t bits = 0;
    for (size_t i = lowest + count; i > lowest; --i) {
      bits = bits << 8 | static_cast<unsigned char>(item[items_.big_endian ? items_.type.bytes - i : i - 1]);
    }
    return bits;
  }

  NumberStatus decode(size_t in_block, Number& value) const override {
    const size_t bytes = items_.type.bytes;
    if (!std::isnan(values_[in_block]) || (items_.type.kind == 'f' && bytes <= 8))
      return assign_double(values_[in_block], value);
    const char* item = items_.first + in_block * items_.stride;
    const uint64_t low = bits_of(item, 0, std::min<size_t>(bytes, 8));
    if (items_.type.kind != 'f') {
      const size_t unused_bits = (64 - 8 * bytes) % 64;
      items_.type.kind == 'i' ? value.assign(static_cast<int64_t>(low << unused_bits) >> unused_bits)
                              : value.assign(false, low);
      return NumberStatus::Ok;
    }
    // NumPy's longdouble differs by platform. Only x86's is read, which stores its leading mantissa bit.
    const uint64_t sign_and_exponent = bits_of(item, 8, 2);
    const int exponent = static_cast<int>(sign_and_exponent & 0x7FFF);
    // ARM's quadruple precision has its exponent where x86 has padding, and zeros below it for short values.
    const bool is_quadruple =
        low == 0 && sign_and_exponent == 0 && bytes == 16 && (bits_of(item, 14, 2) & 0x7F80) - 0x3F80 <= 0x80;
    if (is_quadruple || (exponent != 0) != (low >> 63 != 0))
      throw Error(place() + ": this longdouble is not in x86's format; convert the array to float64");
    if (exponent == 0x7FFF) return NumberStatus::NotFinite;
    value.assign(sign_and_exponent >> 15 != 0, low, low == 0 ? 0 : std::max(exponent, 1) - 16383 - 63);
    return std::abs(value.approximate()) < 1e100L ? NumberStatus::Ok : NumberStatus::TooLarge;
  }

  const InputFile& file_;
  std::unique_ptr<Array> array_;
  FileFacts facts_;
  bool has_pixels_;
  Items items_;  ///< They start at the current block.
  std::vector<double> values_;
};

/// Views the chosen entry of the last axis. The header has two axes for a signal, and three for a matrix.
std::unique_ptr<ValueReader> view_slice(InputFile& file, const NpyHeader& header, const ReadOptions& options,
                                        const std::string& noun) {
  const std::vector<uint64_t>& axes = header.shape;
  FileFacts facts{{}, true, {}, axes[0]};
  if (axes.size() == 3) {
    facts.shape = {axes[0], axes[1]};
    facts.length = axes[0] * axes[1];
  }
  if (header.kind != 'f')
    facts.format = {header.kind == 'b' ? 1 : header.type().bytes * 8, 0, header.kind == 'i' || header.kind == 'o'};
  const uint64_t entry = chosen_signal(file.name(), options, axes.back(), noun);
  return std::make_unique<SignalView>(file, open_stored_slice(file, header, entry), facts, false);
}

/// Returns the rows, columns and channels of an array. Axes of length 1 count only in an array of two axes.
std::vector<uint64_t> matrix_axes(const InputFile& file, std::vector<uint64_t> axes) {
  constexpr uint64_t kMostChannels = 4;
  if (axes.size() != 2) axes = without_unit_axes(axes);
  if (axes.size() > 3 || (axes.size() == 3 && axes[2] > kMostChannels)) {
    throw Error(
        fmt::format("{}: header: the array has {} dimensions; save one matrix, or rows, columns and up to {} channels",
                    file.name(), axes.size(), kMostChannels));
  }
  if (axes.size() < 2) axes.insert(axes.begin(), 1);
  axes.resize(3, 1);
  return axes;
}

/// Returns the samples and the columns of an array. Axes of length 1 do not count.
std::vector<uint64_t> signal_axes(const InputFile& file, std::vector<uint64_t> axes) {
  axes = without_unit_axes(axes);
  if (axes.size() > 2) {
    throw Error(
        fmt::format("{}: header: the array has {} dimensions; save one signal or a column for each, or give --taps "
                    "RxC for an image",
                    file.name(), axes.size()));
  }
  axes.resize(2, 1);
  return axes;
}

/// Radio software names a file for the type of its I/Q pairs. The result is empty for any other name.
std::string type_of_pairs(const InputFile& file) {
  static const std::map<std::string, std::string> by_extension{
      {".cs8", "int8"},     {".cu8", "offset8"},  {".cs16", "int16"},   {".sc16", "int16"},
      {".cf32", "float32"}, {".fc32", "float32"}, {".cfile", "float32"}};
  const auto found = by_extension.find(extension_of(file.name()));
  return found == by_extension.end() ? "" : found->second;
}

}  // namespace

std::unique_ptr<ValueReader> open_npy(InputFile& file, const ReadOptions& options, Warnings& warnings) {
  NpyHeader header = read_npy_header(file);
  if (promised_values(header) == 0)
    throw Error(file.name() + ": header: the array is empty; it needs at least one value");
  check_array_size(file, header, warnings);
  header.shape = options.as_matrix ? matrix_axes(file, header.shape) : signal_axes(file, header.shape);
  auto view = view_slice(file, header, options, options.as_matrix ? "channel" : "column");
  if (!options.as_matrix && header.shape[1] > header.shape[0]) {
    warnings.add(fmt::format("{}: a column of {} values is read; if each row of {} is a signal, save the transpose",
                             file.name(), header.shape[0], header.shape[1]));
  }
  return view;
}

std::unique_ptr<ValueReader> open_image_channel(InputFile& file, const ReadOptions& options, Warnings& /*warnings*/) {
  std::unique_ptr<Image> image = open_image(file);
  const bool is_colour = image->channels > 1 && !image->has_grey_palette;
  const size_t channel =
      is_colour || options.column ? chosen_signal(file.name(), options, image->channels, "channel") : 0;
  FileFacts facts{Format{image->bits, 0, false}, true, {}, image->shape.rows * image->shape.columns};
  facts.shape = image->shape;
  if (is_colour) facts.part = fmt::format("channel {}", channel);
  return std::make_unique<SignalView>(file, stream_channel(std::move(image), channel), facts, true);
}

std::unique_ptr<ValueReader> open_raw(InputFile& file, const ReadOptions& options, Warnings& warnings) {
  // Samples can be printable by chance, or start with JPEG's short signature, but they do not form lines of text.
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
  if (*file.size() % (channels * header.item_bytes) == 0) return view_slice(file, header, options, "channel");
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
