// JPEG and BMP files, which a library decodes whole.

#include <fmt/format.h>
#include <stb/stb_image.h>
#include <turbojpeg.h>

#include <algorithm>

#include "tb/io/image.h"

namespace minfilt::tb {
namespace {

class HeldImage : public Image {
 public:
  void read_row(uint64_t row, std::vector<uint16_t>& samples) override {
    std::copy_n(&pixels_[row * samples.size()], samples.size(), samples.begin());
  }

 protected:
  HeldImage(InputFile& file, const char* format) : file_(file), format_(format) {
    constexpr uint64_t kMostBytes = 2 * kMaxHeldImageBytes;
    file.copy_whole(kMostBytes);
    if (file.size().value_or(UINT64_MAX) > kMostBytes) refuse("it is over 512 MiB");
    bytes_.resize(*file.size());
    file.read(0, reinterpret_cast<char*>(bytes_.data()), bytes_.size());
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw Error(fmt::format("{}: this {} image cannot be read ({}); copy it again, or save it as PNG", file_.name(),
                            format_, cause));
  }

  void set_size(int rows, int columns, int stored_channels) {
    shape = {static_cast<uint64_t>(std::abs(int64_t{rows})), static_cast<uint64_t>(std::max(columns, 0))};
    channels = stored_channels;
    check_size(file_, true);
  }

  InputFile& file_;
  const char* format_;
  std::vector<unsigned char> bytes_;
  std::vector<unsigned char> pixels_;
};

/// libjpeg-turbo gives the very pixels that Pillow and OpenCV do, which other decoders only come near.
class JpegImage : public HeldImage {
 public:
  explicit JpegImage(InputFile& file) : HeldImage(file, "JPEG") {
    const std::unique_ptr<void, int (*)(tjhandle)> decoder(tjInitDecompress(), tjDestroy);
    const auto check = [&](int status) { status == 0 ? void() : refuse(tjGetErrorStr2(decoder.get())); };
    int columns = 0;
    int rows = 0;
    int sampling = 0;
    int colours = 0;
    check(tjDecompressHeader3(decoder.get(), bytes_.data(), bytes_.size(), &columns, &rows, &sampling, &colours));
    set_size(rows, columns, colours == TJCS_GRAY ? 1 : 3);
    pixels_.resize(shape.rows * shape.columns * channels);
    check(tjDecompress2(decoder.get(), bytes_.data(), bytes_.size(), pixels_.data(), columns, 0, rows,
                        channels == 1 ? TJPF_GRAY : TJPF_RGB,
                        TJFLAG_ACCURATEDCT | TJFLAG_STOPONWARNING | TJFLAG_LIMITSCANS));
  }
};

class BmpImage : public HeldImage {
 public:
  explicit BmpImage(InputFile& file) : HeldImage(file, "BMP") {
    // stb knows other formats too, and fills a truncated file up with zeros.
    constexpr size_t kHeaderBytes = 54;
    if (kind_by_content(file) != FileKind::Bmp || bytes_.size() < kHeaderBytes || bytes_[14] < 40)
      refuse("it lacks the header of a Windows bitmap");
    const auto length = static_cast<int>(bytes_.size());
    int columns = 0;
    int rows = 0;
    int stored_channels = 0;
    if (stbi_info_from_memory(bytes_.data(), length, &columns, &rows, &stored_channels) == 0)
      refuse("it is compressed or damaged");
    set_size(rows, columns, stored_channels);
    const uint64_t pixel_bits = field(28, 2);
    if (field(10, 4) + (shape.columns * pixel_bits + 31) / 32 * 4 * shape.rows > bytes_.size())
      refuse("it is truncated");
    const std::unique_ptr<stbi_uc, void (*)(void*)> pixels(
        stbi_load_from_memory(bytes_.data(), length, &columns, &rows, nullptr, stored_channels), stbi_image_free);
    if (!pixels) refuse(stbi_failure_reason());
    pixels_.assign(pixels.get(), pixels.get() + shape.rows * shape.columns * channels);
    has_grey_palette = pixel_bits <= 8 && channels == 3;
    for (size_t i = 0; has_grey_palette && i < pixels_.size(); ++i) has_grey_palette = pixels_[i] == pixels_[i - i % 3];
  }

 private:
  uint64_t field(size_t offset, size_t size) const {
    return size == 0 ? 0 : bytes_[offset] | field(offset + 1, size - 1) << 8;
  }
};

}  // namespace

std::unique_ptr<Image> open_jpeg(InputFile& file) {
  return std::make_unique<JpegImage>(file);
}

std::unique_ptr<Image> open_bmp(InputFile& file) {
  return std::make_unique<BmpImage>(file);
}

}  // namespace minfilt::tb
