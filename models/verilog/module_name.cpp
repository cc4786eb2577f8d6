#include <fmt/format.h>

#include <algorithm>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "models/verilog/modules.h"

namespace minfilt::verilog {
namespace {

constexpr size_t kLongestName = 100;

/// The keywords of IEEE 1800-2017, which most tools apply to .v files too, and those of Icarus and Verilator.
constexpr std::string_view kKeywords =
    " accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind"
    " bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config"
    " const constraint context continue cover covergroup coverpoint cross deassign default defparam design disable"
    " dist do edge else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup"
    " endinterface endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask"
    " enum event eventually expect export extends extern final first_match for force foreach forever fork forkjoin"
    " function generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import"
    " incdir include initial inout input inside instance int integer interconnect interface intersect join join_any"
    " join_none large let liblist library local localparam logic longint macromodule matches medium modport module"
    " nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed"
    " parameter pmos posedge primitive priority program property protected pull0 pull1 pulldown pullup"
    " pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg"
    " reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime"
    " s_until s_until_with scalared sequence shortint shortreal showcancelled signed small soft solve specify"
    " specparam static string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table"
    " tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg"
    " type typedef union unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait"
    " wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor"
    " bool mailbox process semaphore std wone wreal TOP ";

bool is_name_letter(char letter) {
  return detail::is_letter(letter) || detail::is_digit(letter) || letter == '_';
}

/// Counts the word's occurrences outside comments.
int count_word(std::string_view text, std::string_view word) {
  int count = 0;
  for (size_t start = 0; start < text.size();) {
    size_t end = start;
    while (end < text.size() && (is_name_letter(text[end]) || text[end] == '\'')) ++end;
    if (text.substr(start, end - start) == word) ++count;
    start = detail::starts_with(text.substr(end), "//") ? text.find('\n', end) : end + 1;
  }
  return count;
}

}  // namespace

void check_module_name(std::string_view name) {
  const std::string quoted = detail::quote(name);
  if (name.empty() || name.size() > kLongestName || !detail::is_letter(name.front()) ||
      !std::all_of(name.begin(), name.end(), is_name_letter)) {
    throw Error(
        fmt::format("{} cannot name a module; start with a letter, and use up to {} letters, digits and underscores",
                    quoted, kLongestName));
  }
  if (kKeywords.find(fmt::format(" {} ", name)) != std::string_view::npos)
    throw Error(fmt::format("{} is a reserved word in Verilog tools; take another name, such as my_{}", quoted, name));
}

void check_name_is_free(const std::string& name, const std::vector<File>& files) {
  int uses = 0;
  for (const File& file : files) uses += count_word(file.text, name);
  if (uses > 1)
    throw Error(fmt::format("'{0}' names a signal of this design; give --name another, such as my_{0}", name));
}

}  // namespace minfilt::verilog
