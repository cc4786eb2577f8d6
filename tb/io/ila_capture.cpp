// Vivado's logic analyser saves CSV: a row of probes, perhaps a row of their radices, and a row for each sample.

#include "models/numeric/text.h"
#include "tb/io/table.h"
#include "tb/io/words.h"

namespace minfilt::tb {
namespace {

/// A probe named "data[15:0]" has 16 bits.
std::optional<int> bits_of_probe(std::string_view name) {
  name.remove_prefix(std::min(name.rfind('['), name.size()));
  const auto high = detail::to_integer<int16_t>(take_word(name, "[:]"));
  const auto low = detail::to_integer<int16_t>(take_word(name, "[:]"));
  if (!high || !low || std::abs(*high - *low) >= kMaxWordBits) return std::nullopt;
  return std::abs(*high - *low) + 1;
}

/// With no row of radices, only the padding tells words from decimals.
void check_unstated_radix(const TextTable& table) {
  table.check_radix();
  const auto is_padded = [&table](const SampledRow& row) {
    const std::string_view cell = *table.column < row.cells.size() ? row.cells[*table.column] : "";
    const auto digits = static_cast<int>(cell.size());
    return is_hexadecimal(cell) && (digits == table.word_bits || digits == (*table.word_bits + 3) / 4);
  };
  if (table.word_bits <= 4 || !std::all_of(table.data.begin(), table.data.end(), is_padded)) return;
  table.warnings.add(table.name + ": the probe is read as decimal, though its digits may be hexadecimal or binary; " +
                     table.options.radix_option + " 10, 16 or 2 decides");
}

}  // namespace

bool describe_ila_capture(TextTable& table) {
  const auto& lines = table.lines;
  const auto says = [&lines](size_t line, std::string_view text) {
    return line + 1 < lines.size() && detail::lower_case(lines[line].text).find(text) != std::string::npos;
  };
  constexpr size_t kMostTitles = 8;
  size_t header = 0;
  while (!says(header, "sample in buffer") && (header > 0 || !says(1, "radix - "))) {
    if (++header > kMostTitles) return false;
  }
  const bool states_radices = says(header + 1, "radix - ");
  if (const size_t at = lines[header].text.find_first_of(",;\t"); at != std::string::npos)
    table.delimiter = lines[header].text[at];
  table.title_lines = header + (states_radices ? 2 : 1);
  for (size_t i = header; i < lines.size(); ++i)
    (i < table.title_lines ? table.titles : table.data)
        .emplace_back(lines[i].number, lines[i].text, table.delimiter, false);
  table.columns = table.least_cells = table.titles.front().cells.size();
  const SampledRow& radices = table.titles.back();
  if (radices.cells.size() != table.columns || table.columns == 0)
    table.fail(radices.line, "the probes and their radices differ in number; export the capture again");
  table.column = table.chosen_column();
  table.word_bits = bits_of_probe(table.titles.front().cells[*table.column]);
  if (states_radices) {
    std::string_view radix = radices.cells[*table.column];
    detail::skip_prefix(radix, "Radix - ");
    if (radix != "HEX" && radix != "BINARY" && radix != "OCTAL" && radix != "SIGNED" && radix != "UNSIGNED")
      table.fail(radices.line, "the column's radix is " + detail::quote(radix) + "; export it as signed or hex");
    table.radix = radix == "HEX" ? 16 : radix == "BINARY" ? 2 : radix == "OCTAL" ? 8 : 10;
  } else if (!table.options.radix) {
    check_unstated_radix(table);
  }
  return true;
}

}  // namespace minfilt::tb
