#include "tb/io/value_reader.h"

#include <fmt/format.h>

#include "models/numeric/text.h"
#include "tb/io/text_reader.h"

namespace minfilt::tb {
namespace {

/// Tells whether a line of the text starts with one of `keywords`, followed by `then`.
bool has_keyword(std::string_view text, std::initializer_list<std::string_view> keywords, std::string_view then) {
  while (!text.empty()) {
    std::string_view line = detail::trim(take_word(text, "\r\n"));
    for (const std::string_view keyword : keywords) {
      if (detail::skip_prefix(line, keyword) && detail::starts_with(detail::trim(line), then)) return true;
    }
  }
  return false;
}

/// No dump of words begins with a header such as "data".
bool starts_with_a_name(std::string_view head) {
  const std::string_view word = head.substr(0, head.find_first_of(" \t\r\n/"));
  return !word.empty() && detail::is_letter(word.front()) &&
         word.find_first_not_of("0123456789abcdef_xz") != std::string_view::npos;
}

/// A text format is known by its name or its signature. All other text is a table or a list.
OpenReader* reader_of_text(const InputFile& file, const ReadOptions& options) {
  const std::string head = detail::lower_case(as_text(file.head()).value_or(""));
  const std::string extension = extension_of(file.name());
  const auto says = [&head](std::string_view phrase) { return head.find(phrase) != std::string::npos; };
  if (extension == ".coe" || has_keyword(head, {"radix", "memory_initialization_radix"}, "=")) return open_coe;
  if (extension == ".fcf" || has_keyword(head, {"% coefficient format", "sos matrix", "denominator"}, ":"))
    return open_fcf;
  // A Xilinx .mif file holds plain words, and is no Quartus file.
  if (extension == ".mif" && (says("--") || says(";"))) return open_mif;
  if (has_keyword(head, {"depth", "width"}, "=") && (says("data_radix") || (says("content") && says("begin"))))
    return open_mif;
  if (has_keyword(head, {"restype", "\"restype\""}, "") && (says("fir") || says("iir"))) return open_gnuradio;
  if (says("impulse response data saved by rew") || says("// peak index")) return open_rew;
  if (says("* discrete-time iir")) throw Error(file.name() + ": header: it says that this is an IIR filter" + kFirOnly);
  const bool is_named_for_words = extension == ".mem" || extension == ".hex";
  if (!options.radix) return is_named_for_words ? open_mem : open_text;
  const bool is_table =
      options.radix == 10 || options.column || starts_with_a_name(head) || (options.as_matrix && !is_named_for_words);
  return is_table ? open_text : open_mem;
}

}  // namespace

std::unique_ptr<ValueReader> open_values(InputFile& file, const ReadOptions& options, Warnings& warnings) {
  if (file.head().empty()) throw Error(file.name() + ": the file is empty; it needs at least one value");
  refuse_foreign_kinds(file);
  if (options.raw_type) return open_raw(file, options, warnings);
  const FileKind kind = kind_of(file);
  if (kind == FileKind::Npy) return open_npy(file, options, warnings);
  if (kind == FileKind::Text) {
    OpenReader* open = reader_of_text(file, options);
    if (open != open_text) chosen_signal(file.name(), options, 1, "column");
    return open(file, options, warnings);
  }
  if (options.as_matrix == is_image(file))
    return options.as_matrix ? open_image_channel(file, options, warnings) : open_sound(file, options, warnings);
  if (options.as_matrix)
    throw Error(file.name() +
                ": two dimensions need an image, a .npy or a text matrix, and this is audio or other binary data");
  throw Error(file.name() +
              ": this is an image, which takes a kernel of rows and columns; give --taps RxC, such as 3x3");
}

void ShapeFinder::add(const ValueReader& reader) {
  if (reader.started_row()) {
    if (rows_ == 1) columns_ = in_row_;
    if (in_row_ != columns_) refuse_row(row_place_);
    row_place_ = reader.place();
    ++rows_;
    in_row_ = 0;
  }
  if (++in_row_ > columns_ && rows_ > 1) refuse_row(reader.place());
}

Shape ShapeFinder::finish(const ValueReader& reader) const {
  if (rows_ == 1) return reader.facts().shape.value_or(Shape{1, in_row_});
  if (in_row_ != columns_) refuse_row(reader.place());
  return {rows_, columns_};
}

void ShapeFinder::refuse_row(const std::string& place) const {
  throw Error(fmt::format("{}: row {} of the matrix has {} values than the first, which has {}; make all rows as long",
                          place, rows_, in_row_ > columns_ ? "more" : "fewer", columns_));
}

size_t chosen_signal(const std::string& file_name, const ReadOptions& options, uint64_t count,
                     const std::string& noun) {
  const std::string& option = noun == "channel" ? options.channel_option : options.column_option;
  if (!options.column) {
    if (count == 1) return 0;
    throw ColumnNeeded(
        fmt::format("{}: it has {} {}s; choose one with {} 0 to {}", file_name, count, noun, option, count - 1));
  }
  const auto index = detail::to_integer<uint64_t>(*options.column);
  if (index && *index < count) return *index;
  throw Error(fmt::format("{}: it has no {} {}; {}", file_name, noun, detail::quote(*options.column),
                          count == 1 ? "it holds one signal, so leave " + option + " out"
                                     : fmt::format("its {}s have the numbers 0 to {}", noun, count - 1)));
}

}  // namespace minfilt::tb
