#include "tb/io/value_writer.h"

#include <fmt/format.h>

#include <cmath>

#include "tb/io/float_bits.h"
#include "tb/io/npy_tensor_writer.h"

namespace minfilt::tb {
namespace {

constexpr int kMantissaBits = 53;

class TextWriter : public ValueWriter {
 public:
  TextWriter(OutputFile& file, const Format& format, uint64_t columns, char separator)
      : file_(file), format_(format), columns_(columns), separator_(separator) {}

  void write(const std::vector<Int128>& codes) override {
    for (const Int128 code : codes) {
      if (++in_row_ >= columns_) in_row_ = 0;
      file_.write(to_decimal(code, format_));
      file_.write({in_row_ == 0 ? "\n" : &separator_, 1});
    }
  }

 private:
  OutputFile& file_;
  Format format_;
  uint64_t columns_;
  char separator_;
  uint64_t in_row_ = 0;
};

/// Writes two's complement words for $readmemh.
class MemWriter : public ValueWriter {
 public:
  MemWriter(OutputFile& file, int width) : file_(file), width_(width) {}

  void write(const std::vector<Int128>& codes) override {
    const UInt128 mask = ~UInt128{0} >> (kMaxWireBits - width_);
    for (const Int128 code : codes)
      file_.write(fmt::format("{:0{}x}\n", static_cast<UInt128>(code) & mask, (width_ + 3) / 4));
  }

 private:
  OutputFile& file_;
  int width_;
};

/// Hands codes to the .npy writer, as 64-bit integers if the format has no fraction and otherwise as float64.
class NpyCodeWriter : public ValueWriter {
 public:
  NpyCodeWriter(OutputFile& file, const Format& format, int64_t columns)
      : file_(file),
        format_(format),
        is_unsigned_(!format.is_signed && format.width - format.fraction >= 64),
        array_(file, columns == 0 ? Dimensions{0} : Dimensions{0, columns},
               {format.fraction > 0 ? 'f' : (is_unsigned_ ? 'u' : 'i'), 8}) {}

  void write(const std::vector<Int128>& codes) override {
    const uint64_t first = array_.written();
    const double step = std::ldexp(1.0, -format_.fraction);
    array_.write_bits(codes.size(), [&](size_t i) {
      if (format_.fraction <= 0) return integer_bits_of(codes[i], first + i);
      return bit_cast<uint64_t>(format_.width <= kMantissaBits
                                    ? static_cast<double>(static_cast<int64_t>(codes[i])) * step
                                    : exact_double(codes[i], format_, file_, first + i));
    });
  }

  void finish() override { array_.fit_first_axis(); }

 private:
  uint64_t integer_bits_of(Int128 code, uint64_t index) const {
    if (code == 0) return 0;
    const int room = (is_unsigned_ ? 64 : 63) + format_.fraction;
    const bool fits = room >= 0 && (code >> room == 0 || (format_.is_signed && code >> room == -1));
    if (!fits) {
      throw Error(
          fmt::format("{}: output {} is {}, which 64 bits cannot hold; write .txt or .mem, or narrow "
                      "--output-format",
                      file_.name(), index, to_decimal(code, format_)));
    }
    return static_cast<uint64_t>(code) << -format_.fraction;
  }

  OutputFile& file_;
  Format format_;
  bool is_unsigned_;
  NpyTensorWriter array_;
};

}  // namespace

double exact_double(Int128 code, const Format& format, const OutputFile& file, uint64_t index) {
  const bool negative = format.is_signed && code < 0;
  const UInt128 magnitude = negative ? -static_cast<UInt128>(code) : static_cast<UInt128>(code);
  if (magnitude >> kMantissaBits != 0 && (magnitude / (magnitude & -magnitude)) >> kMantissaBits != 0) {
    throw Error(
        fmt::format("{}: output {} has more than the 53 significant bits of a float64; write .txt or .mem, or "
                    "give --raw-output or a narrower --output-format",
                    file.name(), index));
  }
  const double value = std::ldexp(static_cast<double>(magnitude), -format.fraction);
  return negative ? -value : value;
}

std::unique_ptr<ValueWriter> open_writer(OutputFile& file, const WriteOptions& options, Warnings& warnings) {
  const std::string extension = extension_of(file.name());
  const uint64_t columns = options.shape ? options.shape->columns : 0;
  if (extension == (options.shape ? ".wav" : ".png")) {
    throw Error(fmt::format("{}: the outputs are {}; write {}, .npy or .txt", file.name(),
                            options.shape ? "an image, not a sound" : "a signal, not an image",
                            options.shape ? ".png" : ".wav"));
  }
  if (extension == ".npy") return std::make_unique<NpyCodeWriter>(file, options.written_format(), columns);
  if (extension == ".wav") return open_wav_writer(file, options, warnings);
  if (extension == ".png") return open_png_writer(file, options.written_format(), options.shape.value_or(Shape{}));
  if (extension == ".mem" || extension == ".hex") return std::make_unique<MemWriter>(file, options.format.width);
  return std::make_unique<TextWriter>(file, options.written_format(), columns, extension == ".csv" ? ',' : ' ');
}

}  // namespace minfilt::tb
