// Names the notations that are not read, with advice that keeps their signs, widths and order.

#include <fmt/format.h>

#include <regex>

#include "models/numeric/text.h"
#include "tb/io/table.h"

namespace minfilt::tb {

void refuse_foreign_text(std::string_view line, const std::string& place, const ReadOptions& options) {
  constexpr size_t kEnoughToTell = 200;
  static const std::regex vhdl(
      R"((^|[\s(,])([xb]"[\da-f_]+"|"[01]+"\s*[,)]\s*;?$|=>)|to_(un)?signed\s*\(|conv_std_logic_vector)");
  static const std::regex verilog(R"((=\s*|^)-?\d*'s?[bdho][\da-f])");
  static const std::regex complex(R"(\d\.?\*?[ij]($|[\s,;)\]}])|complex\s*\()");
  const std::string text = detail::lower_case(detail::trim(line).substr(0, kEnoughToTell));
  const auto refuse = [&](const std::regex& notation, const char* what, const std::string& remedy) {
    if (std::regex_search(text, notation))
      throw Error(fmt::format("{}: {} is {}, which minfilt does not read; {}", place, detail::quote(detail::trim(line)),
                              what, remedy));
  };
  const std::string as_words = fmt::format(
      "list the values alone, one a line from index 0: signed decimals, or words with {} 16 or 2 and their width in {}",
      options.radix_option, options.format_option);
  refuse(vhdl, "a VHDL table", as_words);
  refuse(verilog, "a Verilog table", as_words);
  refuse(complex, "a list of complex numbers", "save the real and the imaginary parts as two signals");
}

}  // namespace minfilt::tb
