#include <fmt/format.h>

#include "models/numeric/text.h"
#include "tb/io/image.h"

namespace minfilt::tb {
namespace {

/// Reads PGM or PPM: a signature, the columns, the rows and the highest value, then samples as text or as bytes.
/// No library is used, because they scale the samples to 8 or 16 bits, or know only the binary form.
class NetpbmImage : public Image {
 public:
  explicit NetpbmImage(InputFile& file) : file_(file) {
    const int form = take_byte() == 'P' ? take_byte() - '0' : 0;
    if (form == 1 || form == 4) refuse("this is a PBM bitmap, whose 1 is black");
    if (form < 2 || form > 6) refuse("it lacks the signature of a PGM or PPM image");
    is_text_ = form <= 3;
    channels = form % 3 == 0 ? 3 : 1;
    shape.columns = take_number();
    shape.rows = take_number();
    highest_ = take_number();
    if (highest_ == 0 || highest_ > UINT16_MAX) refuse("its highest value must be 1 to 65535");
    bits = 64 - __builtin_clzll(highest_);
    check_size(file, false);
  }

  void read_row(uint64_t row, std::vector<uint16_t>& samples) override {
    for (uint16_t& sample : samples) {
      uint64_t value = is_text_ ? take_number() : take_byte();
      if (!is_text_ && bits > 8) value = value << 8 | take_byte();
      if (value > highest_) refuse(fmt::format("the sample {} is above the header's highest, {}", value, highest_));
      sample = static_cast<uint16_t>(value);
    }
    if (row + 1 == shape.rows && skip_blanks()) refuse("more follows than the pixels that its header promises");
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw Error(
        fmt::format("{}: byte {}: {}; save it again, as PGM or PNG", file_.name(), offset_ - rest_.size(), cause));
  }

  bool has_byte() {
    if (!rest_.empty()) return true;
    rest_ = {chunk_.data(), file_.read(offset_, chunk_.data(), chunk_.size())};
    offset_ += rest_.size();
    return !rest_.empty();
  }

  unsigned char take_byte() {
    if (!has_byte()) refuse("the image is truncated");
    const auto byte = static_cast<unsigned char>(rest_.front());
    rest_.remove_prefix(1);
    return byte;
  }

  /// Passes blanks and comments, and returns false at the end.
  bool skip_blanks() {
    for (bool in_comment = false; has_byte(); take_byte()) {
      in_comment = rest_.front() == '#' || (in_comment && !detail::contains("\r\n", rest_.front()));
      if (!in_comment && !detail::contains(" \t\r\n", rest_.front())) return true;
    }
    return false;
  }

  /// Takes a number and the one blank behind the number, after which a binary file's samples start.
  uint64_t take_number() {
    if (!skip_blanks()) refuse("the image is truncated");
    uint64_t number = 0;
    while (has_byte() && detail::is_digit(rest_.front()) && number <= INT32_MAX)
      number = number * 10 + (take_byte() - '0');
    if (number > INT32_MAX || (has_byte() && !detail::contains(" \t\r\n", static_cast<char>(take_byte()))))
      refuse("expected a whole number below 2^31");
    return number;
  }

  InputFile& file_;
  std::string chunk_ = std::string(1 << 16, 0);
  std::string_view rest_;
  uint64_t offset_ = 0;  ///< The end of the chunk, in the file.
  bool is_text_ = false;
  uint64_t highest_ = 0;
};

}  // namespace

std::unique_ptr<Image> open_netpbm(InputFile& file) {
  return std::make_unique<NetpbmImage>(file);
}

}  // namespace minfilt::tb
