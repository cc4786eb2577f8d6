#include <algorithm>

#include "models/circuit/filter_parts.h"

namespace minfilt::circuit {
namespace {

constexpr const char* kLineBuffersComment =
    R"(The line buffers turn an image in raster order into one stream for each row of tiles.
The rows under such a row are a band. It is read from left to right in slabs, as wide as the window's step.
Each line is a memory whose word is one beat of pixels, with one port to write and one to read.)";

/// Returns a register that reaches `highest`, or the constant 0.
Net position_register(Builder& b, const char* name, int64_t highest) {
  return highest == 0 ? b.flag(false) : b.reg(name, unsigned_bits(counter_bits(highest)));
}

void drive_position(Net reg, Net next, Net enable, Net reset) {
  if (!reg.constant()) reg.builder->drive(reg, next, enable, reset);
}

}  // namespace

LineBuffers::LineBuffers(const Netlist& netlist, const TopInputs& top)
    : b_(*top.reset.builder),
      design_(netlist.design),
      top_(top),
      down_(design_.down()),
      layout_(design_),
      module_(b_.add_module("line_buffers", "line_buffers", kLineBuffersComment)) {
  b_.heading("The line buffers count the pixels, and only a last beat may have none.");
  pixels_empty_ = b_.wire("pixels_empty", top.in_last && !b_.lane(top.in_keep, 0));

  const Builder::Scope scope(b_, module_, Stage::Input);
  b_.heading(
      "The writer's row and the band's top row; their words; the memories that hold them; the slab's place in its "
      "word.");
  // A row counter has room for the sums that it is compared with.
  const int64_t rows = int64_t{design_.image.rows} + down_.span() + 2 * int64_t{down_.advance()};
  write_row_ = position_register(b_, "write_row", rows);
  read_row_ = position_register(b_, "read_row", rows);
  write_word_ = position_register(b_, "write_word", layout_.words - 1);
  read_word_ = position_register(b_, "read_word", layout_.words - 1);
  write_line_ = position_register(b_, "write_line", layout_.lines - 1);
  read_line_ = position_register(b_, "read_line", layout_.turning_bits.empty() ? 0 : layout_.lines - 1);
  read_part_ = position_register(b_, "read_part", down_.advance() - 1);
  add_permissions();
}

void LineBuffers::add_permissions() {
  b_.heading(
      "The reader follows the writer along the band's last row; the writer follows the reader along the oldest.");
  const auto [rows, image_columns] = design_.image;
  slabs_.last_band = layout_.has_short_band ? b_.wire("last_band", read_row_ == last_top()) : b_.flag(false);
  const Net all_read = b_.wire("all_read", read_row_ == last_top() + down_.advance());
  const Net lowest = b_.constant(read_row_.format(), std::min(last_top() + down_.span(), rows) - 1);
  const Net bottom = b_.wire("bottom_row", b_.mux(slabs_.last_band, lowest, read_row_ + (down_.span() - 1)));
  const Net may_read =
      b_.wire("may_read", !all_read && (write_row_ > bottom || (write_row_ == bottom && write_word_ > read_word_)));
  may_write_ = b_.wire("may_write", write_row_ != rows && (all_read || write_row_ < read_row_ + layout_.lines ||
                                                           write_word_ < read_word_));

  const int columns = design_.across().advance();
  const int last_slab = (image_columns - 1) / columns;
  slabs_.valid = b_.wire("slabs_valid", !top_.reset && may_read);
  slabs_.last = b_.wire("slabs_last", read_word_ == layout_.words - 1 && read_part_ == last_slab % down_.advance());
  slabs_.image_under_way = b_.wire("image_under_way", write_row_ != 0 || write_word_ != 0);
  std::vector<Net> keep(columns, b_.flag(false));
  std::fill_n(keep.begin(), image_columns - last_slab * columns, b_.flag(true));
  slabs_.keep = b_.wire("slabs_keep", b_.gather(keep));
}

Net LineBuffers::connect(const FilterControl& control) {
  const Builder::Scope scope(b_, module_, Stage::Input);
  pixels_ready_ =
      b_.wire("pixels_ready", !top_.reset && may_write_ && (slabs_.image_under_way || !control.weights_wait));
  return add_slab(add_memories(add_steps(b_.input("slabs_ready", control.in_ready))));
}

/// Returns the word that is read in the next cycle.
Net LineBuffers::add_steps(Net slabs_ready) {
  b_.heading("An empty beat can only follow a whole row, so a source that ties tkeep low loses no pixel.");
  const Net valid = b_.input("pixels_valid", top_.in_valid);
  writes_ = b_.wire("writes", valid && pixels_ready_ && !(pixels_empty_ && write_word_ == 0));
  const Net reads = b_.wire("reads", slabs_.valid && slabs_ready);
  const Net ends_row = b_.wire("ends_row", writes_ && write_word_ == layout_.words - 1);
  const Net ends_band = b_.wire("ends_band", reads && slabs_.last);
  const Net ends_word = b_.wire("ends_word", reads && read_part_ == down_.advance() - 1);

  b_.heading("When the whole image is written and read, the next begins.");
  const Net reset = top_.reset;
  const Net write_row_d = b_.wire("write_row_d", b_.mux(ends_row, write_row_ + 1, write_row_));
  const Net read_row_d = b_.wire("read_row_d", b_.mux(ends_band, read_row_ + down_.advance(), read_row_));
  const Net restarts =
      b_.wire("restarts", reset || (write_row_d == design_.image.rows && read_row_d == last_top() + down_.advance()));
  Net read_word_d = read_word_;
  if (layout_.words > 1) {
    const Net moved = b_.mux(ends_word, read_word_ + 1, read_word_);
    read_word_d = b_.wire("read_word_d", b_.mux(reset || ends_band, b_.zero_like(moved), moved));
    b_.drive(read_word_, read_word_d, b_.flag(true));
  }
  const auto lines_on = [this](Net line, int step) {
    return add_modulo("line", line, number_beside(line, step % layout_.lines), layout_.lines);
  };
  drive_position(write_row_, write_row_d, b_.flag(true), restarts);
  drive_position(read_row_, read_row_d, b_.flag(true), restarts);
  drive_position(write_word_, write_word_ + 1, writes_, reset || ends_row);
  drive_position(read_part_, read_part_ + 1, reads, reset || ends_band || ends_word);
  drive_position(write_line_, lines_on(write_line_, 1), ends_row, restarts);
  drive_position(read_line_, lines_on(read_line_, down_.advance()), ends_band, restarts);
  return read_word_d;
}

/// Returns the slab's part of each line.
Net LineBuffers::add_memories(Net read_word_d) {
  b_.heading("A read address with a register of its own lets synthesis use block RAM. A new word can be read at once.");
  const Net always = b_.flag(true);
  const Net address = delayed("read_address", read_word_d, always);
  const Net pixels = b_.input("pixels_data", top_.in_data);
  const int columns = design_.across().advance();
  const Memory memory{layout_.words, 0, false, 1.0 / layout_.lines, 1.0 / down_.advance()};
  std::vector<Net> lines;
  for (int line = 0; line < layout_.lines; ++line) {
    const std::string number = std::to_string(line);
    const Builder::MemoryPorts ports{writes_ && write_line_ == line, write_word_, always, address};
    const Net word = b_.read("word" + number, b_.memory("line" + number, memory, ports, {pixels}));
    std::vector<Net> parts(down_.advance());
    for (int part = 0; part < down_.advance(); ++part) parts[part] = b_.lanes(word, part * columns, columns);
    lines.push_back(b_.wire("part" + number, select(read_part_, parts)));
  }
  return b_.gather(lines);
}

Net LineBuffers::add_slab(Net lines) {
  b_.heading("Turn the lines until the band's top row comes first. Rows below the image are zeros.");
  int64_t bits = 0;
  for (const int bit : layout_.turning_bits) bits |= int64_t{1} << bit;
  const Net turned = rotate("lines", lines, layout_.lines, read_line_, bits);
  const int columns = design_.across().advance();
  const int inside = columns * std::min(design_.image.rows - last_top(), down_.span());
  const int below = columns * down_.span() - inside;
  std::vector<Net> slab{b_.lanes(turned, 0, inside)};
  if (below > 0) {
    const Net zeros = b_.constant(design_.input, 0, below);
    slab.push_back(layout_.bands == 1 ? zeros : b_.mux(slabs_.last_band, zeros, b_.lanes(turned, inside, below)));
  }
  return b_.wire("slabs_data", b_.gather(slab));
}

}  // namespace minfilt::circuit
