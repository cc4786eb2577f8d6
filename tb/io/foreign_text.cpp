// Names the notations that are not read, with advice that keeps their signs, widths and order.

#include <fmt/format.h>

#include <regex>

#include "models/numeric/text.h"
#include "tb/io/table.h"

namespace minfilt::tb {

void refuse_foreign_text(std::string_view line, const std::string& place, const ReadOptions& options) {
  constexpr size_t kEnoughToTell = 200;
  constexpr const char* kAsWords =
      "list the values alone, one a line from index 0: signed decimals, or words with {0} 16 or 2 and their width in "
      "{1}";
  static const std::vector<std::tuple<std::regex, const char*, const char*>> notations{
      {std::regex(R"((^|[\s(,])([xb]"[\da-f_]+"|"[01]+"\s*[,)]\s*;?$|=>|\d+#\w+#)|to_(un)?signed\s*\(|conv_std_logic)"),
       "a VHDL table", kAsWords},
      {std::regex(R"((=\s*|^)-?\d*'s?[bdho][\da-f]|\[\s*\d+\s*\]\s*<?=\s*-?\d+\s*;)"), "a Verilog table", kAsWords},
      {std::regex(R"((^|[^\w.])[\d.]+(e[-+]?\d+)?\*?[ij]($|[\s,;)\]}])|complex\s*\()"), "a list of complex numbers",
       "save the real and the imaginary parts as two signals"},
      {std::regex(R"(^#include|(^|\{\s*)[a-z_]\w*\(-?\d*\.\d)"), "work for a compiler", "write out the final values"}};
  const std::string text = detail::lower_case(detail::trim(line).substr(0, kEnoughToTell));
  for (const auto& [notation, what, remedy] : notations) {
    if (!std::regex_search(text, notation)) continue;
    throw Error(
        fmt::format("{}: {} is {}, which minfilt does not read; ", place, detail::quote(detail::trim(line)), what) +
        fmt::format(fmt::runtime(remedy), options.radix_option, options.format_option));
  }
}

}  // namespace minfilt::tb
