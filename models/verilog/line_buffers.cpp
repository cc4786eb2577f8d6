#include <fmt/format.h>

#include <algorithm>

#include "models/netlist/raster.h"
#include "models/verilog/modules.h"

namespace minfilt::verilog {
namespace {

constexpr const char* kComment =
    R"(The line buffers turn an image in raster order into one stream for each row of tiles.
The rows under such a row are a band. It is read from left to right in slabs, as wide as the window's step.
Each line is a memory whose word is one beat of pixels, with one port to write and one to read.)";

/// Writes the SystemC LineBuffers and their RasterSchedule as Verilog, with columns counted in words of memory.
class LineBuffersText {
 public:
  explicit LineBuffersText(const Hardware& hardware)
      : hardware_(hardware),
        design_(hardware.netlist.design),
        down_(design_.down()),
        layout_(design_),
        columns_(design_.across().advance()),
        part_bits_(columns_ * design_.input.width),
        row_bits_(counter_bits(int64_t{design_.image.rows} + down_.span() + 2 * int64_t{down_.advance()})),
        word_bits_(counter_bits(layout_.words - 1)),
        line_bits_(counter_bits(layout_.lines - 1)),
        slab_bits_(counter_bits(down_.advance() - 1)) {}

  std::string text(const std::string& name) {
    add_ports();
    add_permissions();
    add_steps();
    add_memories();
    add_slab();
    return text_.finish(name, kComment);
  }

 private:
  std::string row(int64_t value) const { return number(row_bits_, value); }
  std::string word(int value) const { return number(word_bits_, value); }
  std::string line(int value) const { return number(line_bits_, value); }
  std::string part(int value) const { return number(slab_bits_, value); }
  int last_top() const { return (layout_.bands - 1) * down_.advance(); }

  void add_ports() {
    for (const char* name : {"clock", "reset", "pixels_valid", "pixels_empty"}) text_.flag_input(name);
    text_.flag_output("pixels_ready");
    text_.input("pixels_data", part_bits_ * down_.advance());
    text_.flag_output("slabs_valid");
    text_.flag_input("slabs_ready");
    text_.flag_output("slabs_last");
    text_.output("slabs_keep", columns_);
    text_.output("slabs_data", part_bits_ * down_.span());
    if (layout_.has_short_band) text_.flag_output("last_band");
    if (!hardware_.is_loadable()) return;
    text_.flag_input("weights_wait");
    text_.flag_output("image_under_way");
  }

  void add_permissions() {
    const int last_slab = (design_.image.columns - 1) / columns_;
    text_.add(fmt::format(R"(reg {} write_row, read_row;  // The band's top row.
reg {} write_word, read_word;
reg {} write_line, read_line;  // The memories that hold those rows.
reg {} read_part;  // The slab's place in its word.)",
                          range(row_bits_), range(word_bits_), range(line_bits_), range(slab_bits_)));
    text_.section(
        "The reader follows the writer along the band's last row; the writer follows the reader along the oldest.");
    std::string bottom = down_.span() == 1 ? "read_row" : "read_row + " + row(down_.span() - 1);
    if (layout_.has_short_band) {
      text_.add(fmt::format("assign last_band = read_row == {};", row(last_top())));
      bottom =
          fmt::format("last_band ? {} : {}", row(std::min(last_top() + down_.span(), design_.image.rows) - 1), bottom);
    }
    text_.add(fmt::format(
        R"(wire all_read = read_row == {end};
wire {rows} bottom_row = {bottom};
wire may_read = !all_read && (write_row > bottom_row || (write_row == bottom_row && write_word > read_word));
wire may_write = write_row != {height} && (all_read || write_row < read_row + {lines} || write_word < read_word);
assign slabs_valid = !reset && may_read;
assign slabs_last = read_word == {last_word} && read_part == {last_part};)",
        fmt::arg("end", row(last_top() + down_.advance())), fmt::arg("rows", range(row_bits_)),
        fmt::arg("bottom", bottom), fmt::arg("height", row(design_.image.rows)), fmt::arg("lines", row(layout_.lines)),
        fmt::arg("last_word", word(layout_.words - 1)), fmt::arg("last_part", part(last_slab % down_.advance()))));
    if (hardware_.is_loadable())
      text_.add(fmt::format("assign image_under_way = write_row != {} || write_word != {};", row(0), word(0)));
    text_.add(fmt::format("assign pixels_ready = !reset && may_write{};",
                          hardware_.is_loadable() ? " && (image_under_way || !weights_wait)" : ""));
    const int kept = design_.image.columns - last_slab * columns_;
    const std::string ones = fmt::format("{{{}{{1'b1}}}}", kept);
    text_.add(fmt::format("assign slabs_keep = {};  // Of a last slab.",
                          kept == columns_ ? ones : concatenation({number(columns_ - kept, 0), ones})));
  }

  /// Returns the expression for a memory's number, `step` lines on.
  std::string line_after(const char* name, int step) const {
    const int left = layout_.lines - step % layout_.lines;
    if (left == layout_.lines) return name;
    std::string ahead = counted_on(name, line_bits_, step % layout_.lines);
    if (layout_.lines == 1 << line_bits_) return ahead;
    return fmt::format("{} < {} ? {} : {}", name, line(left), ahead, counted_on(name, line_bits_, -left));
  }

  void add_steps() {
    text_.section("When the whole image is written and read, the next begins.");
    text_.add(fmt::format(
        R"(// An empty beat can only follow a whole row, so a source that ties tkeep low loses no pixel.
wire writes = pixels_valid && pixels_ready && !(pixels_empty && write_word == {no_word});
wire reads = slabs_valid && slabs_ready;
wire ends_row = writes && write_word == {last_word};
wire ends_band = reads && slabs_last;
wire ends_word = reads && read_part == {last_part};
wire {rows} write_row_d = ends_row ? write_row + {one_row} : write_row;
wire {rows} read_row_d = ends_band ? read_row + {band} : read_row;
wire restarts = reset || (write_row_d == {height} && read_row_d == {end});
wire {words} read_word_d = reset || ends_band ? {no_word} : ends_word ? {next_read_word} : read_word;
always @(posedge clock) begin
  write_row <= restarts ? {no_row} : write_row_d;
  read_row <= restarts ? {no_row} : read_row_d;
  read_word <= read_word_d;
  if (reset || ends_row) write_word <= {no_word};
  else if (writes) write_word <= {next_write_word};
  if (reset || ends_band || ends_word) read_part <= {no_part};
  else if (reads) read_part <= {next_part};
  if (restarts) write_line <= {no_line};
  else if (ends_row) write_line <= {next_write_line};
  if (restarts) read_line <= {no_line};
  else if (ends_band) read_line <= {next_read_line};
end)",
        fmt::arg("last_word", word(layout_.words - 1)), fmt::arg("last_part", part(down_.advance() - 1)),
        fmt::arg("rows", range(row_bits_)), fmt::arg("words", range(word_bits_)), fmt::arg("one_row", row(1)),
        fmt::arg("band", row(down_.advance())), fmt::arg("height", row(design_.image.rows)),
        fmt::arg("end", row(last_top() + down_.advance())), fmt::arg("no_row", row(0)), fmt::arg("no_word", word(0)),
        fmt::arg("next_read_word", counted_on("read_word", word_bits_)),
        fmt::arg("next_write_word", counted_on("write_word", word_bits_)), fmt::arg("no_part", part(0)),
        fmt::arg("next_part", counted_on("read_part", slab_bits_)), fmt::arg("no_line", line(0)),
        fmt::arg("next_write_line", line_after("write_line", 1)),
        fmt::arg("next_read_line", line_after("read_line", down_.advance()))));
  }

  void add_memories() {
    text_.section(
        "A read address with a register of its own lets synthesis use block RAM. A new word can be read at once.");
    text_.add(
        fmt::format("reg {} read_address;\nalways @(posedge clock) read_address <= read_word_d;", range(word_bits_)));
    const Format word_format = unsigned_bits(part_bits_ * down_.advance());
    for (int index = 0; index < layout_.lines; ++index) {
      text_.add(
          fmt::format("reg {1} line{0} [0:{2}];\nalways @(posedge clock) if (writes && write_line == {3}) "
                      "line{0}[write_word] <= {4};",
                      index, range(word_format.width), layout_.words - 1, line(index), text_.whole("pixels_data")));
      const std::string name = fmt::format("word{}", index);
      text_.wire(name, word_format, fmt::format("line{}[read_address]", index));
      text_.wire(fmt::format("part{}", index), unsigned_bits(part_bits_), chosen_part(name, 0, slab_bits_));
    }
  }

  /// Returns a tree of 2-way choices, by the low `bits` of `read_part`, among the parts from `first` on.
  std::string chosen_part(const std::string& name, int first, int bits) {
    if (bits == 0) return text_.bits(name, first * part_bits_, part_bits_);
    const int upper = first + (1 << (bits - 1));
    std::string lower = chosen_part(name, first, bits - 1);
    if (upper >= down_.advance()) return lower;
    return fmt::format("(read_part[{}] ? {} :{}{})", bits - 1, chosen_part(name, upper, bits - 1),
                       bits > 1 ? "\n    " : " ", lower);
  }

  void add_slab() {
    text_.section("Turn the lines until the band's top row comes first.");
    const int width = part_bits_ * layout_.lines;
    std::vector<std::string> parts;
    for (int index = layout_.lines; index-- > 0;) parts.push_back(text_.whole(fmt::format("part{}", index)));
    std::string turned = "lines";
    text_.wire(turned, unsigned_bits(width), concatenation(parts));
    for (const int bit : layout_.turning_bits) {
      const int low = part_bits_ << bit;
      const std::string next = fmt::format("turned_by_{}", 1 << bit);
      text_.wire(next, unsigned_bits(width),
                 fmt::format("read_line[{}] ? {{{}, {}}} : {}", bit, text_.bits(turned, 0, low),
                             text_.bits(turned, low, width - low), turned));
      turned = next;
    }
    const int inside = part_bits_ * std::min(design_.image.rows - last_top(), down_.span());
    const int below = part_bits_ * down_.span() - inside;
    std::vector<std::string> slab{text_.bits(turned, 0, inside)};
    if (below > 0) {
      text_.add("// Rows below the image are zeros.");
      slab.insert(slab.begin(),
                  fmt::format("last_band ? {} : {}", number(below, 0), text_.bits(turned, inside, below)));
    }
    text_.add(fmt::format("assign slabs_data = {};", concatenation(slab)));
  }

  const Hardware& hardware_;
  const Design& design_;
  Direction down_;
  detail::RasterLayout layout_;
  int columns_;    ///< A slab's columns.
  int part_bits_;  ///< The bits in one row of a slab.
  int row_bits_;   ///< A row counter's bits, with room for the sums that it is compared with.
  int word_bits_;
  int line_bits_;
  int slab_bits_;
  ModuleText text_;
};

}  // namespace

File line_buffers_file(const Hardware& hardware) {
  const std::string name = hardware.name + "_line_buffers";
  return {"rtl/" + name + ".v", LineBuffersText(hardware).text(name)};
}

}  // namespace minfilt::verilog
