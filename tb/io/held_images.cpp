// JPEG and BMP files are held in memory, because their libraries decode them whole.

#include <stb/stb_image.h>
#include <turbojpeg.h>

#include <algorithm>

#include "tb/io/image.h"

namespace minfilt::tb {
namespace {

struct HeldImage : Image {
  HeldImage(InputFile& file, const char* format) : failure(file.name() + ": this " + format + " image cannot be read") {
    constexpr uint64_t kMostBytes = 2 * kMaxHeldImageBytes;
    file.copy_whole(kMostBytes);
    if (file.size().value_or(UINT64_MAX) > kMostBytes) refuse("it is over 512 MiB");
    bytes.resize(*file.size());
    file.read(0, reinterpret_cast<char*>(bytes.data()), bytes.size());
  }

  void read_row(uint64_t row, std::vector<uint16_t>& samples) override {
    std::copy_n(&pixels[row * samples.size()], samples.size(), samples.begin());
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw Error(failure + " (" + cause + "); copy it again, or save it as PNG");
  }

  void allocate(const InputFile& file, int rows, int columns, int stored_channels) {
    shape = {static_cast<uint64_t>(std::abs(int64_t{rows})), static_cast<uint64_t>(std::max(columns, 0))};
    channels = stored_channels;
    check_size(file, true);
    pixels.resize(shape.rows * shape.columns * channels);
  }

  /// Reads a little-endian field of the header.
  uint64_t field(size_t offset, size_t size) const {
    return size == 0 ? 0 : bytes[offset] | field(offset + 1, size - 1) << 8;
  }

  std::string failure;
  std::vector<unsigned char> bytes;
  std::vector<unsigned char> pixels;
};

}  // namespace

// libjpeg-turbo gives the very pixels that Pillow and OpenCV do, which other decoders only come near.
std::unique_ptr<Image> open_jpeg(InputFile& file) {
  auto image = std::make_unique<HeldImage>(file, "JPEG");
  const std::vector<unsigned char>& bytes = image->bytes;
  const std::unique_ptr<void, int (*)(tjhandle)> decoder(tjInitDecompress(), tjDestroy);
  int columns = 0, rows = 0, sampling = 0, colours = 0;
  if (tjDecompressHeader3(decoder.get(), bytes.data(), bytes.size(), &columns, &rows, &sampling, &colours) == 0) {
    image->allocate(file, rows, columns, colours == TJCS_GRAY ? 1 : 3);
    constexpr int kFlags = TJFLAG_ACCURATEDCT | TJFLAG_STOPONWARNING | TJFLAG_LIMITSCANS;
    const int format = colours == TJCS_GRAY ? TJPF_GRAY : TJPF_RGB;
    if (tjDecompress2(decoder.get(), bytes.data(), bytes.size(), image->pixels.data(), columns, 0, rows, format,
                      kFlags) == 0)
      return image;
  }
  image->refuse(tjGetErrorStr2(decoder.get()));
}

// stb knows other formats too, and fills a truncated file up with zeros, so both are checked first.
std::unique_ptr<Image> open_bmp(InputFile& file) {
  auto image = std::make_unique<HeldImage>(file, "BMP");
  const std::vector<unsigned char>& bytes = image->bytes;
  const auto length = static_cast<int>(bytes.size());
  constexpr int kHeaderBytes = 54;
  if (kind_by_content(file) != FileKind::Bmp || length < kHeaderBytes || bytes[14] < 40)
    image->refuse("it lacks the header of a Windows bitmap");
  int columns = 0, rows = 0, channels = 0;
  if (stbi_info_from_memory(bytes.data(), length, &columns, &rows, &channels) == 0)
    image->refuse("it is compressed or damaged");
  image->allocate(file, rows, columns, channels);
  const uint64_t pixel_bits = image->field(28, 2);
  if (image->field(10, 4) + (columns * pixel_bits + 31) / 32 * 4 * image->shape.rows > bytes.size())
    image->refuse("it is truncated");
  const std::unique_ptr<stbi_uc, void (*)(void*)> pixels(
      stbi_load_from_memory(bytes.data(), length, &columns, &rows, nullptr, channels), stbi_image_free);
  if (!pixels) image->refuse(stbi_failure_reason());
  std::copy_n(pixels.get(), image->pixels.size(), image->pixels.begin());
  bool& is_grey = image->has_grey_palette = pixel_bits <= 8 && channels == 3;
  for (size_t i = 0; is_grey && i < image->pixels.size(); ++i) is_grey = image->pixels[i] == image->pixels[i - i % 3];
  return image;
}

}  // namespace minfilt::tb
