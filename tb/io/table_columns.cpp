// Finds a table's column by its name or its number.

#include <fmt/format.h>

#include "models/numeric/text.h"
#include "tb/io/table.h"

namespace minfilt::tb {
namespace {

using detail::quote;

/// Returns a header cell as the user would type it.
std::string name_in(std::string_view cell) {
  std::string name(cell);
  for (size_t at = name.find("\"\""); at != std::string::npos; at = name.find("\"\"", at + 1)) name.erase(at, 1);
  return name;
}

/// Picks the header that reads most like names: "time,volts" rather than "rate,48000" above it.
std::vector<std::string> names_of(const TextTable& table) {
  const std::vector<const SampledRow*> rows = table.headers();
  if (rows.empty()) return {};
  const auto header = std::find_if(rows.begin(), rows.end() - 1, [](auto* row) { return row->values() == 0; });
  std::vector<std::string> names(table.columns);
  for (size_t i = 0; i < names.size(); ++i) names[i] = name_in((*header)->cells[i]);
  return names;
}

std::string column_list(const TextTable& table) {
  constexpr size_t kMostListed = 20;
  std::vector<std::string> labels(std::min(table.columns, kMostListed));
  for (size_t i = 0; i < labels.size(); ++i) labels[i] = table.label(i);
  if (table.columns > kMostListed) labels.push_back("any up to " + std::to_string(table.columns - 1));
  return detail::list_choices(labels);
}

}  // namespace

std::vector<const SampledRow*> TextTable::headers() const {
  std::vector<const SampledRow*> rows;
  for (auto row = titles.rbegin(); row != titles.rend(); ++row) {
    const bool may_be_longer = delimiter != kBlanks && row->line != 0;
    const bool fits = row->cells.size() == columns || (row->cells.size() > columns && may_be_longer);
    if (!fits && !rows.empty()) break;
    if (fits) rows.insert(rows.begin(), &*row);
  }
  return rows;
}

std::optional<size_t> TextTable::named_column(const std::string& wanted) const {
  const std::string plain = with_plain_punctuation(detail::trim(wanted));
  for (const bool any_case : {false, true}) {
    for (const SampledRow* header : headers()) {
      std::vector<size_t> matches;
      for (size_t i = 0; i < columns; ++i) {
        const std::string found = name_in(header->cells[i]);
        if (any_case ? detail::lower_case(found) == detail::lower_case(plain) : found == plain) matches.push_back(i);
      }
      if (matches.size() == 1) return matches.front();
      if (matches.size() > 1 && !detail::to_integer<size_t>(wanted)) {
        fail(header->line, fmt::format("columns {} and {} are both named {}; give {} the number", matches[0],
                                       matches[1], quote(wanted), options.column_option));
      }
    }
  }
  return std::nullopt;
}

std::string TextTable::label(size_t index) const {
  const std::vector<std::string> names = names_of(*this);
  return std::to_string(index) + (names.empty() || names[index].empty() ? "" : " (" + quote(names[index]) + ")");
}

size_t TextTable::chosen_column() const {
  if (!options.column) {
    if (columns == 1) return 0;
    const char* other_way = headers().empty() ? "; or put [ ] around the values to read them all in order" : "";
    fail<ColumnNeeded>(data.front().line, fmt::format("the table has {} columns; choose with {}: {}{}", columns,
                                                      options.column_option, column_list(*this), other_way));
  }
  const std::optional<size_t> named = named_column(*options.column);
  const std::optional<size_t> number = detail::to_integer<size_t>(*options.column);
  if (number && *number < columns) {
    if (named && named != number) {
      warnings.add(fmt::format("{}: reading column number {}; the column named {} is number {}", name, *number,
                               quote(*options.column), *named));
    }
    return *number;
  }
  if (named) return *named;
  throw Error(fmt::format("{}: it has no column {}; choose {}{}", name, quote(*options.column), column_list(*this),
                          number ? "" : detail::suggestion(*options.column, names_of(*this))));
}

}  // namespace minfilt::tb
