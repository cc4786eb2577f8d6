#include "models/numeric/text.h"
#include "tb/io/table.h"
#include "tb/io/text_reader.h"

namespace minfilt::tb {
namespace {

/// Reads what GNU Radio's filter designer saves: a row for each setting, such as "ntaps,5", and the row "taps".
class GnuRadioReader : public TextReader {
 public:
  GnuRadioReader(InputFile& file, const ReadOptions& options) : TextReader(file) {
    for (std::string_view key; key != "taps";) {
      if (!lines_.next(rest_)) lines_.fail("this GNU Radio filter file has no row of taps; save it again");
      const size_t delimiter_at = rest_.find_first_of(",;\t");
      row_ = CellCursor(rest_, delimiter_at == std::string_view::npos ? ',' : rest_[delimiter_at]);
      std::string_view setting;
      if (row_.next(key) && key != "taps") row_.next(setting);
      if (key == "restype" && setting == "iir") lines_.fail(std::string("this is an IIR filter") + kFirOnly);
      if (key == "ntaps") promised_ = detail::to_integer<uint64_t>(setting);
    }
    refuse_foreign_text(rest_, place(), options);
  }

  bool next(Number& value) override {
    std::string_view cell;
    if (row_.next(cell) && !cell.empty()) {
      parse_decimal(cell, value);
      return ++count_ > 0;
    }
    while (row_.next(cell)) {
      if (!cell.empty()) lines_.fail("the row has an empty cell before " + detail::quote(cell) + "; fill it in");
    }
    check_count();
    return false;
  }

 private:
  CellCursor row_;
};

}  // namespace

std::unique_ptr<ValueReader> open_gnuradio(InputFile& file, const ReadOptions& options, Warnings& /*warnings*/) {
  return std::make_unique<GnuRadioReader>(file, options);
}

}  // namespace minfilt::tb
