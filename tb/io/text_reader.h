#pragma once

#include <algorithm>
#include <vector>

#include "tb/io/comments.h"
#include "tb/io/line_reader.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {

constexpr const char* kFirOnly = ", and minfilt models FIR filters only; design an FIR filter";

/// The reader of a text format that has a grammar of its own.
class TextReader : public ValueReader {
 public:
  explicit TextReader(InputFile& file) : lines_(file) {}
  std::string place() const override { return lines_.place(); }

 protected:
  /// Where a format has no use for commas, a comma is a decimal mark.
  void parse_decimal(std::string_view word, Number& value) {
    const NumberStatus status = parse_number(word, word.find(',') == std::string_view::npos ? '.' : ',', value);
    if (status != NumberStatus::Ok) lines_.fail(explain(status, detail::quote(word)));
  }

  /// Throws Error if the header promises another number of values than `count_`.
  void check_count() const {
    if (promised_.value_or(count_) == count_) return;
    throw Error(lines_.name() + ": its header promises " + std::to_string(*promised_) + " taps, and it holds " +
                std::to_string(count_) + "; export it again, or correct the header");
  }

  LineReader lines_;
  std::string_view rest_;  ///< What is left of the current line.
  std::optional<uint64_t> promised_;
  uint64_t count_ = 0;
};

/// The reader of a memory's content, whose words may come in any order.
class MemoryReader : public TextReader {
 public:
  using TextReader::TextReader;
  std::string place() const override { return place_in(lines_.name(), line_); }

  bool next(Number& value) override {
    if (count_ == words_.size()) return false;
    const Word& word = words_[count_++];
    value.assign(word.negative, word.magnitude);
    if (word.line != 0) line_ = word.line;
    return true;
  }

 protected:
  struct Word {
    uint64_t magnitude = 0;
    uint64_t line = 0;  ///< It is 0 while the address has no word.
    bool negative = false;
  };

  /// Returns the first address with no word, or the number of words if there is none.
  uint64_t first_gap() const {
    return std::find_if(words_.begin(), words_.end(), [](const Word& word) { return word.line == 0; }) - words_.begin();
  }

  std::vector<Word> words_;
  uint64_t line_ = 0;
};

}  // namespace minfilt::tb
