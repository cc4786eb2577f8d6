#include <fmt/format.h>

#include <map>

#include "models/numeric/text.h"
#include "tb/io/text_reader.h"
#include "tb/io/words.h"

namespace minfilt::tb {
namespace {

constexpr uint64_t kMaxMifDepth = 1 << 22;

/// Reads Quartus's memory file: "NAME = value;" settings, then "CONTENT BEGIN", "address : words;" and "END;".
class MifReader : public MemoryReader {
 public:
  MifReader(InputFile& file, const ReadOptions& options, Warnings& warnings) : MemoryReader(file), options_(options) {
    read_settings();
    while (token_ != "end") read_entry();
    if (first_gap() < words_.size())
      warnings.add(fmt::format("{}: the addresses that have no word, from {} on, are 0", file.name(), first_gap()));
  }

  FileFacts facts() const override { return {format_, data_radix_ != 10, {}, words_.size()}; }

 private:
  /// Moves to the next token, past "--" and "% %" comments, and returns the one before.
  std::string take() {
    for (bool in_comment = false;; rest_.remove_prefix(1)) {
      while (rest_.empty() || (!in_comment && detail::starts_with(rest_, "--"))) {
        if (!lines_.next(rest_)) lines_.fail("this Quartus .mif file ends before its END; is it cut off?");
      }
      if (rest_.front() == '%') in_comment = !in_comment;
      if (!in_comment && !detail::contains(" \t%,", rest_.front())) break;
    }
    const size_t end = std::min({rest_.find_first_of(" \t%,=;:[].-", 1), rest_.size()});
    const size_t length = detail::contains("=;:[].", rest_.front()) ? 1 : end;
    std::string before = std::exchange(token_, detail::lower_case(rest_.substr(0, length)));
    rest_.remove_prefix(length);
    return before;
  }

  void expect(const std::string& wanted) {
    if (token_ != wanted)
      lines_.fail("expected '" + wanted + "' in this Quartus .mif file, and found " + detail::quote(token_));
    take();
  }

  uint64_t take_number(const char* what, int radix, uint64_t lowest, uint64_t highest) {
    const std::optional<uint64_t> number = detail::to_integer<uint64_t>(token_, radix);
    if (number < lowest || number > highest)
      lines_.fail(
          fmt::format("the {} {} must be {} to {}, in radix {}", what, detail::quote(token_), lowest, highest, radix));
    take();
    return *number;
  }

  void read_settings() {
    static const std::map<std::string, int> radices{{"bin", 2}, {"oct", 8}, {"dec", 10}, {"uns", 10}, {"hex", 16}};
    for (take(); token_ != "content"; expect(";")) {
      const std::string name = take();
      expect("=");
      if (name == "width") {
        format_.width = static_cast<int>(take_number("width", 10, 1, kMaxWordBits));
      } else if (name == "depth") {
        depth_ = take_number("depth", 10, 1, kMaxMifDepth);
      } else if ((name == "address_radix" || name == "data_radix") && radices.count(token_) != 0) {
        if (name == "data_radix") format_.is_signed = token_ != "uns";
        (name == "data_radix" ? data_radix_ : address_radix_) = radices.at(take());
      } else {
        lines_.fail("a .mif file sets WIDTH, DEPTH, and ADDRESS_RADIX and DATA_RADIX to BIN, OCT, DEC, UNS or HEX");
      }
    }
    if (format_.width == 0 || depth_ == 0) lines_.fail("WIDTH and DEPTH must be stated above the content; add them");
    words_.resize(depth_);
    if (data_radix_ != 10 && options_.word_format) format_.is_signed = options_.word_format->is_signed;
    expect("content");
    expect("begin");
  }

  /// "A : D0 D1;" fills the addresses from A on, and "[A..B] : D0 D1;" repeats its words up to B.
  void read_entry() {
    const bool is_range = token_ == "[" && !take().empty();
    const uint64_t first = take_number("address", address_radix_, 0, depth_ - 1);
    for (int dots = 0; is_range && dots < 2; ++dots) expect(".");
    const uint64_t room = (is_range ? take_number("address", address_radix_, first, depth_ - 1) + 1 : depth_) - first;
    if (is_range) expect("]");
    expect(":");
    uint64_t given = 0;
    for (; given == 0 || token_ != ";"; take()) {
      if (given == room) lines_.fail("this entry has more words than addresses; end it with ; or raise the DEPTH");
      words_[first + given++] = decoded();
    }
    for (uint64_t i = given; is_range && i < room; ++i) words_[first + i] = words_[first + i - given];
    filled_ += is_range ? room : 0;
    if (filled_ > 4 * kMaxMifDepth) lines_.fail("the ranges overlap too often; give each address once");
    take();
  }

  Word decoded() {
    Number value;
    if (data_radix_ != 10) {
      WordDecoder(data_radix_, format_.width, options_).decode(token_, lines_, value);
      return {value.digits, lines_.line_number(), value.negative};
    }
    const bool negative = token_.front() == '-';
    const std::optional<uint64_t> magnitude = detail::to_integer<uint64_t>(std::string_view(token_).substr(negative));
    const UInt128 half = UInt128{1} << (format_.width - 1);
    if (!magnitude || *magnitude > (negative ? half : 2 * half - 1))
      lines_.fail(fmt::format("{} is no decimal word of {} bits; correct it", detail::quote(token_), format_.width));
    // A memory holds only bits, so a signed format of their width turns the upper half negative.
    const std::optional<Format>& wanted = options_.word_format;
    const bool wraps = !negative && *magnitude >= half && wanted && wanted->is_signed && wanted->width == format_.width;
    return {static_cast<uint64_t>(wraps ? 2 * half - *magnitude : *magnitude), lines_.line_number(), negative || wraps};
  }

  const ReadOptions& options_;
  std::string token_;
  Format format_{0, 0, true};
  uint64_t depth_ = 0;
  int address_radix_ = 16;
  int data_radix_ = 16;
  uint64_t filled_ = 0;
};

}  // namespace

std::unique_ptr<ValueReader> open_mif(InputFile& file, const ReadOptions& options, Warnings& warnings) {
  return std::make_unique<MifReader>(file, options, warnings);
}

}  // namespace minfilt::tb
