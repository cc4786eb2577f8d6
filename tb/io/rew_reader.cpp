#include "models/numeric/text.h"
#include "tb/io/text_reader.h"

namespace minfilt::tb {
namespace {

/// Reads Room EQ Wizard's impulse response: "*" remarks, settings such as "4 // Response length", and a value a line.
class RewReader : public TextReader {
 public:
  using TextReader::TextReader;

  bool next(Number& value) override {
    while (lines_.next(rest_)) {
      const size_t label_at = std::min(rest_.find("//"), rest_.size());
      const std::string_view word = detail::trim(rest_.substr(0, label_at));
      if (word.empty() || detail::contains("*#%", word.front())) continue;
      if (count_ > 0 || label_at == rest_.size()) {
        parse_decimal(word, value);
        return ++count_ > 0;
      }
      if (detail::trim(rest_.substr(label_at + 2)) == "Response length") promised_ = detail::to_integer<uint64_t>(word);
    }
    check_count();
    return false;
  }
};

}  // namespace

std::unique_ptr<ValueReader> open_rew(InputFile& file, const ReadOptions& /*options*/, Warnings& /*warnings*/) {
  return std::make_unique<RewReader>(file);
}

}  // namespace minfilt::tb
