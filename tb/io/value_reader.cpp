#include "tb/io/value_reader.h"

#include <fmt/format.h>

#include <filesystem>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/encoding.h"

namespace minfilt::tb {
namespace {

using detail::starts_with;

/// Whether a line of the head starts with one of `keywords`, followed by `then`.
bool has_keyword(std::string_view head, std::initializer_list<std::string_view> keywords, std::string_view then) {
  detail::skip_prefix(head, "\xEF\xBB\xBF");
  const std::string lowered = detail::lower_case(head.substr(0, 4096));
  for (std::string_view line : detail::split(lowered, '\n')) {
    for (const std::string_view keyword : keywords) {
      if (detail::skip_prefix(line, keyword) && starts_with(detail::trim(line), then)) return true;
    }
  }
  return false;
}

/// A header such as "data", which no dump of words begins with.
bool starts_with_a_name(std::string_view head) {
  const std::string_view word = head.substr(0, head.find_first_of(" \t\r\n/"));
  return detail::is_letter(head.front()) &&
         word.find_first_not_of("0123456789abcdefABCDEF_xXzZ") != std::string_view::npos;
}

void refuse_known_containers(const InputFile& file) {
  const auto refuse = [&file](const char* kind, const char* remedy) {
    throw Error(fmt::format("{}: this is {}, which minfilt does not read; {}", file.name(), kind, remedy));
  };
  if (starts_with(file.head(), "PK\3\4") || starts_with(file.head(), "\xD0\xCF\x11\xE0")) {
    refuse("a workbook or a zip archive", "save the sheet as CSV, or the array as .npy");
  }
  if (starts_with(file.head(), "\x1F\x8B")) refuse("a gzip archive", "unpack it, or pipe it in through zcat");
  if (starts_with(file.head(), "\xFF\xD8\xFF") || starts_with(file.head(), "GIF8") ||
      starts_with(file.head(), std::string_view("II*\0", 4)) ||
      starts_with(file.head(), std::string_view("MM\0*", 4))) {
    refuse("a JPEG, GIF or TIFF image", "save it as PNG or .npy");
  }
}

}  // namespace

bool ReadOptions::column_is_a_name() const {
  return column && !detail::to_integer<size_t>(*column);
}

std::string extension_of(const std::string& path) {
  return detail::lower_case(std::filesystem::path(path).extension().string());
}

std::unique_ptr<ValueReader> open_values(InputFile& file, const ReadOptions& options, Warnings& warnings) {
  const std::string_view head = file.head();
  if (head.empty()) throw Error(file.name() + ": the file is empty; it needs at least one value");
  refuse_known_containers(file);

  const std::string extension = extension_of(file.name());
  if (is_png(file)) {
    if (options.as_matrix) return open_png(file, options);
    throw Error(file.name() +
                ": this is an image, which takes a kernel of rows and columns; give --taps RxC, such as 3x3");
  }
  if (starts_with(head, "\x93NUMPY") || extension == ".npy") return open_npy(file, options, warnings);
  if (!detect_encoding(head) || extension == ".wav" || starts_with(head, "NIST_1A")) {
    if (options.as_matrix) {
      throw Error(file.name() +
                  ": two dimensions need a PNG, a .npy or a text matrix, and this is audio or other binary data");
    }
    file.make_seekable();
    return open_sound(file, options, warnings);
  }

  auto* open = open_text;
  const bool is_matrix_of_words = options.as_matrix && extension != ".mem" && extension != ".hex";
  if (extension == ".coe" || has_keyword(head, {"radix", "memory_initialization_radix"}, "=")) {
    open = open_coe;
  } else if (extension == ".fcf" || has_keyword(head, {"% coefficient format", "sos matrix", "denominator"}, ":")) {
    open = open_fcf;
  } else if (options.radix ? options.radix != 10 && !options.column && !starts_with_a_name(head) && !is_matrix_of_words
                           : extension == ".mem" || extension == ".hex") {
    open = open_mem;
  }
  if (open != open_text) chosen_signal(file.name(), options, 1, "column");
  return open(file, options, warnings);
}

bool is_png(const InputFile& file) {
  return starts_with(file.head(), "\x89PNG") || extension_of(file.name()) == ".png";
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
