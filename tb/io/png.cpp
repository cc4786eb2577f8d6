// Reads and writes PNG files through libpng.

#include <fmt/format.h>
#include <png.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <new>
#include <vector>

#include "tb/io/image.h"
#include "tb/io/value_writer.h"

namespace minfilt::tb {
namespace {

/// Owns libpng's state. `refuse` gets libpng's message and must throw, since libpng cannot go on after an error.
struct PngState {
  PngState(bool for_reading, std::function<void(const char*)> on_error)
      : reads(for_reading), refuse(std::move(on_error)) {
    const auto fail = [](png_structp state, const char* message) {
      static_cast<PngState*>(png_get_error_ptr(state))->refuse(message);
    };
    // Warnings concern colour profiles and the like, never the pixels.
    png = (reads ? png_create_read_struct : png_create_write_struct)(PNG_LIBPNG_VER_STRING, this, fail,
                                                                     [](png_structp, const char*) {});
    info = png_create_info_struct(png);
    if (info == nullptr) throw std::bad_alloc();
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  }
  PngState(const PngState&) = delete;
  PngState& operator=(const PngState&) = delete;
  ~PngState() { reads ? png_destroy_read_struct(&png, &info, nullptr) : png_destroy_write_struct(&png, &info); }

  bool reads;
  std::function<void(const char*)> refuse;
  png_structp png = nullptr;
  png_infop info = nullptr;
};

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

/// Writes a grey image, with 8 bits if the format stays below 256 and otherwise with 16.
class PngWriter : public ValueWriter {
 public:
  PngWriter(OutputFile& file, const Format& format, const Shape& shape)
      : file_(file), format_(format), shape_(shape), bits_(format.signed_width() - 1 - format.fraction <= 8 ? 8 : 16) {
    png_set_write_fn(png_, &file, write_bytes, [](png_structp) {});
    png_set_IHDR(png_, state_.info, static_cast<png_uint_32>(shape_.columns), static_cast<png_uint_32>(shape_.rows),
                 bits_, PNG_COLOR_TYPE_GRAY, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png_, state_.info);
  }

  void write(const std::vector<Int128>& codes) override {
    for (const Int128 code : codes) {
      const unsigned pixel = to_pixel(code);
      if (bits_ == 16) row_.push_back(static_cast<png_byte>(pixel >> 8));
      row_.push_back(static_cast<png_byte>(pixel));
      if (++count_ % shape_.columns != 0) continue;
      png_write_row(png_, row_.data());
      row_.clear();
    }
  }

  void finish() override { png_write_end(png_, nullptr); }

 private:
  static void write_bytes(png_structp png, png_bytep bytes, size_t count) {
    auto& file = *static_cast<OutputFile*>(png_get_io_ptr(png));
    file.write({reinterpret_cast<const char*>(bytes), count});
  }

  unsigned to_pixel(Int128 code) const {
    const double nearest = std::ldexp(static_cast<double>(static_cast<UInt128>(code)), -format_.fraction);
    const int dropped = std::clamp(format_.fraction, 0, kMaxWireBits - 1);
    const bool is_whole =
        code == 0 || (nearest >= 1 && (static_cast<UInt128>(code) & ((UInt128{1} << dropped) - 1)) == 0);
    if (is_whole && nearest < 1 << bits_ && (code >= 0 || !format_.is_signed)) return static_cast<unsigned>(nearest);
    throw Error(
        fmt::format("{}: the output at row {}, column {} is {}, and a PNG holds whole numbers from 0 to 65535; give "
                    "--output-format uint8:rnd:sat, or write .npy or .txt",
                    file_.name(), count_ / shape_.columns, count_ % shape_.columns, to_decimal(code, format_)));
  }

  OutputFile& file_;
  Format format_;
  Shape shape_;
  int bits_;
  PngState state_{false,
                  [this](const char* message) { throw Error(file_.name() + ": cannot write the image: " + message); }};
  png_structp png_ = state_.png;
  std::vector<png_byte> row_;
  uint64_t count_ = 0;
};

}  // namespace

std::unique_ptr<Image> open_png(InputFile& file) {
  return std::make_unique<PngImage>(file);
}

std::unique_ptr<ValueWriter> open_png_writer(OutputFile& file, const Format& format, const Shape& shape) {
  return std::make_unique<PngWriter>(file, format, shape);
}

}  // namespace minfilt::tb
