#include <fmt/format.h>

#include "models/numeric/text.h"
#include "tb/io/text_reader.h"
#include "tb/io/words.h"

namespace minfilt::tb {
namespace {

/// Addresses below this may come in any order. The rest of a longer file streams, so its addresses must run on.
constexpr uint64_t kRandomAccessWords = 1 << 16;

/// Reads the files of Verilog's $readmemh and $readmemb: words, @addresses and comments.
class MemReader : public MemoryReader {
 public:
  MemReader(InputFile& file, const ReadOptions& options, Warnings& warnings)
      : MemoryReader(file), decoder_(options.radix.value_or(16), std::nullopt, options), warnings_(warnings) {
    for (Number value; address_ != kRandomAccessWords && read_word(value);) {
      if (address_ >= words_.size()) words_.resize(address_ + 1);
      words_[address_++] = {value.digits, lines_.line_number(), value.negative};
    }
    streaming_ = true;
    for (uint64_t after = first_gap(); after < words_.size(); ++after) {
      if (words_[after].line != 0) refuse_gap(words_[after].line, first_gap());
    }
  }

  bool next(Number& value) override {
    if (MemoryReader::next(value)) return true;
    if (!read_word(value)) {
      decoder_.finish(lines_.name(), warnings_);
      return false;
    }
    ++address_;
    line_ = lines_.line_number();
    return true;
  }

 private:
  [[noreturn]] void refuse_gap(uint64_t line, uint64_t address) const {
    throw Error(fmt::format("{}: the addresses skip @{:x}, which would stay unknown; give every address from 0 a word",
                            place_in(lines_.name(), line), address));
  }

  bool read_word(Number& value) {
    while (true) {
      std::string_view word = take_word(rest_, " \t\f");
      if (word.empty()) {
        if (!lines_.next(rest_)) break;
        rest_ = comments_.strip(rest_, lines_.line_number());
      } else if (detail::skip_prefix(word, "@")) {
        jump(word);
      } else {
        if (word.front() == ':') lines_.fail("this is an Intel HEX record; write plain words, as $readmemh reads them");
        decoder_.decode(word, lines_, value);
        return true;
      }
    }
    comments_.check_closed(lines_.name());
    return false;
  }

  void jump(std::string_view text) {
    std::string digits(text);
    digits.erase(std::remove(digits.begin(), digits.end(), '_'), digits.end());
    const auto address = detail::to_integer<uint64_t>(digits, 16);
    if (!address) lines_.fail("the address " + detail::quote(text) + " is not a hexadecimal number; correct it");
    if (streaming_ && *address != address_) {
      lines_.fail(fmt::format("expected the address @{:x}; past {} words, addresses must be in order", address_,
                              kRandomAccessWords));
    }
    if (!streaming_ && *address >= kRandomAccessWords) refuse_gap(lines_.line_number(), words_.size());
    address_ = *address;
  }

  SlashComments comments_;
  WordDecoder decoder_;
  Warnings& warnings_;
  uint64_t address_ = 0;
  bool streaming_ = false;
};

}  // namespace

std::unique_ptr<ValueReader> open_mem(InputFile& file, const ReadOptions& options, Warnings& warnings) {
  return std::make_unique<MemReader>(file, options, warnings);
}

}  // namespace minfilt::tb
