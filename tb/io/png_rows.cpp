#include "tb/io/png_rows.h"

#include <fmt/format.h>

#include <algorithm>
#include <new>

namespace minfilt::tb {
namespace {

constexpr uint64_t kMaxPngWidth = 1 << 24;
constexpr uint64_t kMaxInterlacedBytes = 1 << 28;

}  // namespace

PngRows::Structs::Structs(PngGuard& guard)
    : png(png_create_read_struct(PNG_LIBPNG_VER_STRING, &guard, PngGuard::on_error, PngGuard::on_warning)),
      info(png_create_info_struct(png)) {}

template <class Action>
void PngRows::guarded(const Action& action) {
  if (guard_.succeeds(png_, action)) return;
  throw Error(fmt::format("{}: byte {}: this is no whole PNG image ({}); copy or save it again", file_.name(), offset_,
                          guard_.message()));
}

PngRows::PngRows(InputFile& file) : file_(file), structs_(guard_) {
  if (info_ == nullptr) throw std::bad_alloc();
  png_set_read_fn(png_, this, read_bytes);
  png_set_user_limits(png_, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  guarded([this] { png_read_info(png_, info_); });
  shape_ = {png_get_image_height(png_, info_), png_get_image_width(png_, info_)};
  if (shape_.columns > kMaxPngWidth) refuse_size(fmt::format("{} pixels in a row", kMaxPngWidth));
  packed_bytes_ = static_cast<long double>(png_get_rowbytes(png_, info_)) * static_cast<long double>(shape_.rows);

  const bool is_indexed = png_get_color_type(png_, info_) == PNG_COLOR_TYPE_PALETTE;
  bits_ = is_indexed ? 8 : png_get_bit_depth(png_, info_);
  guarded([this] {
    png_set_packing(png_);
    passes_ = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
  });
  samples_in_pixel_ = png_get_channels(png_, info_);
  if (is_indexed) png_get_PLTE(png_, info_, &palette_, &palette_size_);
  row_bytes_ = png_get_rowbytes(png_, info_);
  if (passes_ > 1 && row_bytes_ * shape_.rows > kMaxInterlacedBytes) refuse_size("256 MiB for an interlaced image");
}

bool PngRows::has_grey_palette() const {
  return has_palette() && std::all_of(palette_, palette_ + palette_size_, [](png_color colour) {
           return colour.red == colour.green && colour.green == colour.blue;
         });
}

void PngRows::read_row(uint64_t row) {
  // An interlaced image has no whole row before its last pass, so all of it is kept.
  const uint64_t held = passes_ > 1 ? shape_.rows : 1;
  bytes_.resize(held * row_bytes_);
  row_ = &bytes_[row % held * row_bytes_];
  row_number_ = row;
  if (row % held != 0) return;
  guarded([&] {
    for (uint64_t i = 0; i < held * passes_; ++i) png_read_row(png_, &bytes_[i % held * row_bytes_], nullptr);
    if (row + held == shape_.rows) png_read_end(png_, nullptr);
  });
}

std::string PngRows::place(uint64_t row, uint64_t column) const {
  return fmt::format("{}: row {}, column {}", file_.name(), row, column);
}

void PngRows::read_bytes(png_structp png, png_bytep bytes, size_t count) {
  auto& rows = *static_cast<PngRows*>(png_get_io_ptr(png));
  PngGuard::call_back(png, [&] {
    const size_t found = rows.file_.read(rows.offset_, reinterpret_cast<char*>(bytes), count);
    rows.offset_ += found;
    if (found == count) return;
    throw Error(
        fmt::format("{}: byte {}: the image is truncated; copy or save it again", rows.file_.name(), rows.offset_));
  });
}

void PngRows::refuse_size(const std::string& limit) const {
  throw Error(
      fmt::format("{}: header: the image has {} x {} pixels, and the limit is {}; save a part of it, or as .npy",
                  file_.name(), shape_.rows, shape_.columns, limit));
}

int PngRows::from_palette(uint64_t column, size_t channel) const {
  const int entry = row_[column];
  if (entry >= palette_size_)
    throw Error(place(row_number_, column) + ": the pixel's colour is not in the palette; save the image again");
  const png_color& colour = palette_[entry];
  return channel == 0 ? colour.red : (channel == 1 ? colour.green : colour.blue);
}

}  // namespace minfilt::tb
