#include <fmt/format.h>

#include <algorithm>

#include "tb/io/image.h"
#include "tb/io/png_state.h"

namespace minfilt::tb {
namespace {

class PngImage : public Image {
 public:
  explicit PngImage(InputFile& file) : file_(file) {
    png_set_read_fn(png_, this, read_bytes);
    png_read_info(png_, info_);
    shape = {png_get_image_height(png_, info_), png_get_image_width(png_, info_)};
    if (png_get_color_type(png_, info_) == PNG_COLOR_TYPE_PALETTE) png_get_PLTE(png_, info_, &palette_, &colours_);
    bits = palette_ != nullptr ? 8 : png_get_bit_depth(png_, info_);
    channels = palette_ != nullptr ? 3 : png_get_channels(png_, info_);
    has_grey_palette = palette_ != nullptr && std::all_of(palette_, palette_ + colours_, [](png_color colour) {
                         return colour.red == colour.green && colour.green == colour.blue;
                       });
    check_size(file, png_get_interlace_type(png_, info_) != PNG_INTERLACE_NONE);
    constexpr uint64_t kGreatestDeflateRatio = 1032;
    if (file.size() && png_get_rowbytes(png_, info_) * shape.rows / kGreatestDeflateRatio > *file.size()) {
      throw Error(
          fmt::format("{}: header: it promises {} x {} pixels, more than a PNG of {} bytes can hold; the file is "
                      "truncated or damaged, so copy or save it again",
                      file.name(), shape.rows, shape.columns, *file.size()));
    }
    png_set_packing(png_);
    passes_ = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
  }

  void read_row(uint64_t row, std::vector<uint16_t>& samples) override {
    // An interlaced image has no whole row before its last pass, so all of it is kept.
    const uint64_t held = passes_ > 1 ? shape.rows : 1;
    const size_t row_bytes = png_get_rowbytes(png_, info_);
    bytes_.resize(held * row_bytes);
    if (row % held == 0) {
      for (uint64_t i = 0; i < held * passes_; ++i) png_read_row(png_, &bytes_[i % held * row_bytes], nullptr);
      if (row + held == shape.rows) png_read_end(png_, nullptr);
    }
    const png_byte* bytes = &bytes_[row % held * row_bytes];
    if (palette_ == nullptr && bits <= 8) return void(std::copy_n(bytes, samples.size(), samples.begin()));
    for (size_t i = 0; i < samples.size(); ++i)
      samples[i] = palette_ == nullptr ? static_cast<uint16_t>(bytes[2 * i] << 8 | bytes[2 * i + 1])
                                       : colour(bytes[i / 3], i % 3);
  }

 private:
  static void read_bytes(png_structp png, png_bytep bytes, size_t count) {
    auto& image = *static_cast<PngImage*>(png_get_io_ptr(png));
    const size_t found = image.file_.read(image.offset_, reinterpret_cast<char*>(bytes), count);
    image.offset_ += found;
    if (found < count) image.refuse("it is truncated");
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw Error(fmt::format("{}: byte {}: this is no whole PNG image ({}); copy or save it again", file_.name(),
                            offset_, cause));
  }

  uint16_t colour(int entry, size_t channel) const {
    if (entry >= colours_) refuse("a pixel's colour is not in the palette");
    return channel == 0 ? palette_[entry].red : (channel == 1 ? palette_[entry].green : palette_[entry].blue);
  }

  InputFile& file_;
  PngState state_{true, [this](const char* message) { refuse(message); }};
  png_structp png_ = state_.png;
  png_infop info_ = state_.info;
  uint64_t offset_ = 0;
  int passes_ = 1;
  png_colorp palette_ = nullptr;
  int colours_ = 0;
  std::vector<png_byte> bytes_;
};

}  // namespace

std::unique_ptr<Image> open_png(InputFile& file) {
  return std::make_unique<PngImage>(file);
}

}  // namespace minfilt::tb
