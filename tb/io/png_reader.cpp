#include <fmt/core.h>

#include <algorithm>
#include <new>
#include <vector>

#include "tb/io/lookahead.h"
#include "tb/io/png_guard.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {
namespace {

constexpr uint64_t kMaxPngWidth = 1 << 24;
constexpr uint64_t kMaxInterlacedBytes = 1 << 28;

struct ReadStructs {
  png_structp png = nullptr;
  png_infop info = nullptr;

  explicit ReadStructs(PngGuard& guard)
      : png(png_create_read_struct(PNG_LIBPNG_VER_STRING, &guard, PngGuard::on_error, PngGuard::on_warning)),
        info(png_create_info_struct(png)) {}
  ReadStructs(const ReadStructs&) = delete;
  ReadStructs& operator=(const ReadStructs&) = delete;
  ~ReadStructs() { png_destroy_read_struct(&png, &info, nullptr); }
};

/// One channel, as the integers that the file stores: no gamma, and no scaling to another depth.
class PngReader : public ValueReader {
 public:
  PngReader(InputFile& file, const ReadOptions& options) : file_(file), structs_(guard_) {
    if (info_ == nullptr) throw std::bad_alloc();
    png_set_read_fn(png_, this, read_bytes);
    png_set_user_limits(png_, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    guarded([this] { png_read_info(png_, info_); });
    shape_ = {png_get_image_height(png_, info_), png_get_image_width(png_, info_)};
    if (shape_.columns > kMaxPngWidth) refuse_size(fmt::format("{} pixels in a row", kMaxPngWidth));

    const bool has_palette = png_get_color_type(png_, info_) == PNG_COLOR_TYPE_PALETTE;
    bits_ = has_palette ? 8 : png_get_bit_depth(png_, info_);
    guarded([this] {
      png_set_packing(png_);
      passes_ = png_set_interlace_handling(png_);
      png_read_update_info(png_, info_);
    });
    channels_ = png_get_channels(png_, info_);
    if (has_palette) png_get_PLTE(png_, info_, &palette_, &palette_size_);
    const bool is_grey =
        has_palette && !options.column && std::all_of(palette_, palette_ + palette_size_, [](png_color colour) {
          return colour.red == colour.green && colour.green == colour.blue;
        });
    if (!is_grey) channel_ = chosen_signal(file.name(), options, has_palette ? 3 : channels_, "channel");
    row_bytes_ = png_get_rowbytes(png_, info_);
    if (passes_ > 1 && row_bytes_ * shape_.rows > kMaxInterlacedBytes) refuse_size("256 MiB for an interlaced image");
  }

  bool next(Number& value) override {
    if (index_ == shape_.rows * shape_.columns) return false;
    const uint64_t column = index_ % shape_.columns;
    if (column == 0) read_row(index_ / shape_.columns);
    ++index_;
    value.assign(false, palette_ != nullptr ? from_palette(row_[column]) : stored(column));
    return true;
  }

  Doubles ahead() override {
    const uint64_t column = index_ % shape_.columns;
    if (column == 0 || palette_ != nullptr) return {};
    return lookahead_.from(index_, shape_.columns - column, [&](std::vector<double>& values) {
      for (size_t i = 0; i < values.size(); ++i) values[i] = stored(column + i);
    });
  }

  void skip(size_t count) override { index_ += count; }

  std::string place() const override {
    return fmt::format("{}: row {}, column {}", file_.name(), (index_ - 1) / shape_.columns,
                       (index_ - 1) % shape_.columns);
  }

  FileFacts facts() const override {
    FileFacts facts;
    facts.format = {bits_, 0, false};
    facts.format_holds_all = true;
    facts.length = shape_.rows * shape_.columns;
    facts.shape = shape_;
    if (channels_ > 1) facts.part = fmt::format("channel {}", channel_);
    return facts;
  }

 private:
  static void read_bytes(png_structp png, png_bytep bytes, size_t count) {
    auto& reader = *static_cast<PngReader*>(png_get_io_ptr(png));
    PngGuard::call_back(png, [&] {
      const size_t found = reader.file_.read(reader.offset_, reinterpret_cast<char*>(bytes), count);
      reader.offset_ += found;
      if (found == count) return;
      throw Error(fmt::format("{}: byte {}: the image is truncated; copy or save it again", reader.file_.name(),
                              reader.offset_));
    });
  }

  template <class Action>
  void guarded(const Action& action) {
    if (guard_.succeeds(png_, action)) return;
    throw Error(fmt::format("{}: byte {}: this is no whole PNG image ({}); copy or save it again", file_.name(),
                            offset_, guard_.message()));
  }

  [[noreturn]] void refuse_size(const std::string& limit) const {
    throw Error(
        fmt::format("{}: header: the image has {} x {} pixels, and the limit is {}; save a part of it, or as .npy",
                    file_.name(), shape_.rows, shape_.columns, limit));
  }

  /// An interlaced image has no whole row before its last pass, so all of it is kept.
  void read_row(uint64_t row) {
    const uint64_t held = passes_ > 1 ? shape_.rows : 1;
    bytes_.resize(held * row_bytes_);
    row_ = &bytes_[row % held * row_bytes_];
    if (row % held != 0) return;
    guarded([&] {
      for (uint64_t i = 0; i < held * passes_; ++i) png_read_row(png_, &bytes_[i % held * row_bytes_], nullptr);
      if (row + held == shape_.rows) png_read_end(png_, nullptr);
    });
  }

  int stored(uint64_t column) const {
    const png_byte* sample = row_ + (column * channels_ + channel_) * (bits_ == 16 ? 2 : 1);
    return bits_ == 16 ? sample[0] << 8 | sample[1] : sample[0];
  }

  png_byte from_palette(int entry) const {
    if (entry >= palette_size_)
      throw Error(place() + ": the pixel's colour is not in the palette; save the image again");
    const png_color& colour = palette_[entry];
    return channel_ == 0 ? colour.red : (channel_ == 1 ? colour.green : colour.blue);
  }

  InputFile& file_;
  PngGuard guard_;
  ReadStructs structs_;
  png_structp png_ = structs_.png;
  png_infop info_ = structs_.info;
  uint64_t offset_ = 0;
  Shape shape_;
  int bits_ = 8;
  int passes_ = 1;
  size_t channels_ = 1;
  size_t channel_ = 0;
  png_colorp palette_ = nullptr;
  int palette_size_ = 0;
  size_t row_bytes_ = 0;
  std::vector<png_byte> bytes_;
  const png_byte* row_ = nullptr;
  uint64_t index_ = 0;
  Lookahead lookahead_;
};

}  // namespace

std::unique_ptr<ValueReader> open_png(InputFile& file, const ReadOptions& options) {
  return std::make_unique<PngReader>(file, options);
}

}  // namespace minfilt::tb
