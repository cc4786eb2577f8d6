#include "models/circuit/lockstep_buffers.h"

#include "models/circuit/video_input.h"

#include <algorithm>

namespace minfilt::circuit {
namespace {

constexpr const char* kLockstepComment =
    R"(The line buffers turn an image in raster order into one stream for each row of tiles.
The rows under such a row are a band. It is read from left to right in slabs, as wide as the window's step.
Each step writes one beat of pixels and reads one slab. Steps without pixels finish an image's last band.)";

}  // namespace

/// What the counters say of the next step.
struct LockstepBuffers::Step {
  Net happens;
  Net pixels;          ///< They are zeros below the image.
  Net is_above_image;  ///< Video has such steps, which need not wait for a frame.
  Net gives_slab, ends_band, in_last_band;
  Net word, slab;
  std::vector<Net> writes_row;  ///< A flag for each of the rows by which a band advances.
  Net read_word, read_part, starts_word, read_half;
};

LockstepBuffers::LockstepBuffers(const Netlist& netlist, const TopInputs& top)
    : b_(*top.reset.builder),
      netlist_(netlist),
      design_(netlist.design),
      top_(top),
      down_(design_.down()),
      columns_(design_.across().advance()),
      layout_(design_),
      module_(b_.add_module("line_buffers", "line_buffers", kLockstepComment)) {
  b_.heading("The line buffers count the pixels, and only a last beat may have none.");
  pixels_empty_ = b_.wire("pixels_empty", top.in_last && !b_.lane(top.in_keep, 0));

  const Builder::Scope scope(b_, module_, Stage::Input);
  b_.heading("What each stage holds. The last one feeds the window.");
  const int last = layout_.stages - 1;
  at_start_ = b_.reg("at_start");
  has_slab_ = b_.reg("has_slab", kFlag, layout_.stages);
  ends_band_ = b_.reg("ends_band", kFlag, layout_.stages);
  in_last_band_ = layout_.has_short_band || netlist.is_video() ? b_.reg("in_last_band", kFlag, layout_.stages)
                                                               : b_.flag(false, last + 1);
  slabs_.valid = b_.wire("slabs_valid", b_.lane(has_slab_, last));
  slabs_.last = b_.wire("slabs_last", b_.lane(ends_band_, last));
  slabs_.last_band = b_.wire("last_band", b_.lane(in_last_band_, last));
  slabs_.image_under_way = b_.wire("image_under_way", !at_start_ || b_.any(has_slab_));
  std::vector<Net> keep(columns_, b_.flag(false));
  std::fill_n(keep.begin(), design_.image.columns - (layout_.slabs - 1) * columns_, b_.flag(true));
  slabs_.keep = b_.wire("slabs_keep", b_.gather(keep));
}

Net LockstepBuffers::connect(const FilterControl& control) {
  const Builder::Scope scope(b_, module_, Stage::Input);
  moves_ = b_.input("moves", control.in_ready);
  const Step step = add_counters(control);
  add_flags(step);
  return add_slab(step, down_.advance() == 1 ? later("pixels", step.pixels, 1) : add_new_rows(step));
}

Net LockstepBuffers::later(const std::string& name, Net net, int stages) {
  return after_stages(name, net, stages, moves_);
}

LockstepBuffers::Step LockstepBuffers::add_counters(const FilterControl& control) {
  const int advance = down_.advance();
  const int64_t words = layout_.words;
  const Net reset = top_.reset;
  const Net never = b_.flag(false);
  b_.heading("The place of the next step. Each flag is worked out one step ahead.");
  Position word(b_, "word", words);
  Position row(b_, "row", layout_.step_rows);
  Step step;
  step.word = step.slab = word.value();
  step.gives_slab = row.is_within("reads_a_band", down_.span() - 1, layout_.step_rows);
  step.in_last_band = !in_last_band_.constant()
                          ? row.is_within("reads_last_band", layout_.step_rows - advance, layout_.step_rows)
                          : never;
  step.ends_band = word.is_last();

  add_pixels(step, word, row, control);
  const Net ends_row = b_.wire("ends_row", step.happens && word.is_last());
  const Net at_end = b_.wire("at_end", row.is_last() && word.is_last());
  word.count(step.happens, never, reset);
  row.count(ends_row, never, reset);
  b_.drive(at_start_, at_end || (at_start_ && step.is_above_image), step.happens, reset, b_.flag(true));
  if (advance == 1) return step;

  b_.heading("The row within its band's new rows, and the slab that is read. An image may begin in mid-band.");
  const int first_role = (advance - down_.span() % advance) % advance;
  const int64_t first_slab = (first_role + 1) % advance * words;
  Position role(b_, "role", advance, first_role);
  Position slab(b_, "slab", advance * words, first_slab);
  Position read_word(b_, "read_word", words, first_slab / advance);
  Position read_part(b_, "read_part", advance, first_slab % advance);
  for (int each = 0; each < advance; ++each)
    step.writes_row.push_back(role.is_within("writes_row" + std::to_string(each), each, each + 1));
  step.gives_slab = step.gives_slab && slab.is_within("in_image", 0, layout_.slabs);
  step.ends_band = slab.is_within("at_last_slab", layout_.slabs - 1, layout_.slabs);
  step.slab = slab.value();
  step.read_word = read_word.value();
  step.read_part = read_part.value();
  step.starts_word = read_part.is_within("starts_word", 0, 1);
  step.read_half = b_.reg("read_half");
  role.count(ends_row, row.is_last(), reset);
  slab.count(step.happens, at_end, reset);
  read_part.count(step.happens, at_end, reset);
  read_word.count(step.happens && read_part.is_last(), at_end, reset);
  b_.drive(step.read_half, !step.read_half, step.happens && slab.is_last(), reset);
  return step;
}

void LockstepBuffers::add_pixels(Step& step, Position& word, Position& row, const FilterControl& control) {
  const Net may_begin = !(at_start_ && control.weights_wait);
  if (netlist_.is_video()) {
    const VideoInput video = add_video_input(netlist_, top_, word, row, {moves_, at_start_, may_begin});
    std::tie(pixels_ready_, step.happens, step.pixels, step.is_above_image) =
        std::tie(video.ready, video.steps, video.pixels, video.is_outside);
    return;
  }
  b_.heading("An empty beat can only follow a whole row, so a source that ties tkeep low loses no pixel.");
  const Net starts_row = word.is_within("starts_row", 0, 1);
  const Net needs_pixels = row.is_within("needs_pixels", 0, design_.image.rows);
  pixels_ready_ = b_.wire("pixels_ready", !top_.reset && moves_ && needs_pixels && may_begin);
  const Net has_pixels = b_.input("pixels_valid", top_.in_valid) && !(pixels_empty_ && starts_row);
  step.happens = b_.wire("steps", moves_ && (!needs_pixels || (has_pixels && may_begin)));
  step.is_above_image = b_.flag(false);
  step.pixels = b_.input("pixels_data", top_.in_data);
  if (layout_.has_short_band)
    step.pixels = b_.wire("pixels", b_.mux(needs_pixels, step.pixels, b_.zero_like(step.pixels)));
}

void LockstepBuffers::add_flags(const Step& step) {
  const auto shift = [this](Net flags, Net entering, Net reset) {
    if (flags.constant()) return;
    const int others = layout_.stages - 1;
    b_.drive(flags, others == 0 ? entering : b_.gather({entering, b_.lanes(flags, 0, others)}), moves_, reset);
  };
  shift(has_slab_, step.happens && step.gives_slab, top_.reset);
  shift(ends_band_, step.ends_band, b_.flag(false));
  shift(in_last_band_, step.in_last_band, b_.flag(false));
}

/// Returns the slab's pixels from the rows that no earlier band had, two stages behind the step.
Net LockstepBuffers::add_new_rows(const Step& step) {
  b_.heading(
      "A line's word is a beat, and is read once for all its slabs. The last line is read a stage later, since its\n"
      "first word has only just been written. All but the last two lines hold the next band's row too.");
  const int advance = down_.advance();
  const Net reads = b_.wire("reads_word", step.happens && step.starts_word);
  const Net late_reads = moves_ && later("reads_word", reads, 1);
  const Net late_word = later("read_word", step.read_word, 1);
  const Net early_part = later("read_part", step.read_part, 1);
  const Net late_part = delayed("read_part_q2", early_part, moves_);
  const auto in_half = [&](Net word, Net half) {
    return b_.slice(word, -1, unsigned_bits(counter_bits(2 * layout_.words - 1))) + half;
  };
  const Net write_half = b_.wire("write_half", !step.read_half);
  std::vector<Net> rows;
  for (int role = std::max(advance - down_.span(), 0); role < advance; ++role) {
    const std::string number = std::to_string(rows.size());
    const bool is_last = role == advance - 1;
    Memory memory{layout_.words, 1, false, 1.0 / advance, 1.0 / advance, true};
    Builder::MemoryPorts ports{step.happens && step.writes_row[role], step.word, is_last ? late_reads : reads,
                               is_last ? late_word : step.read_word};
    if (role < advance - 2) {
      memory.words *= 2;
      ports.write_address = b_.wire("write_address" + number, in_half(step.word, write_half));
      ports.read_address = b_.wire("read_address" + number, in_half(step.read_word, step.read_half));
    }
    const Net word = b_.read("word" + number, b_.memory("line" + number, memory, ports, {step.pixels}));
    std::vector<Net> parts(advance);
    for (int part = 0; part < advance; ++part) parts[part] = b_.lanes(word, part * columns_, columns_);
    const Net part = b_.wire("part" + number, select(is_last ? late_part : early_part, parts));
    rows.push_back(is_last ? part : later("part" + number, part, 1));
  }
  return b_.wire("new_rows", b_.gather(rows));
}

Net LockstepBuffers::add_slab(const Step& step, Net new_rows) {
  const int ahead = layout_.stages / 2;  // The stages between a step and its read of the kept rows.
  Net slab = new_rows;
  if (layout_.kept_rows > 0) {
    b_.heading("A word holds a slab's rows from earlier bands. The slab's lowest rows then take their place.");
    const int lanes = layout_.kept_rows * columns_;
    const int64_t words = int64_t{down_.advance()} * layout_.words;
    const Net read_address = later("slab", step.slab, ahead);
    const Net write_address = delayed("kept_address", read_address, moves_);
    const Net writes = moves_ && later("steps", step.happens, ahead + 1);
    // With one slab in a row, the word that is written is the next to be read, so a register serves.
    const Net kept = words == 1 ? b_.reg("kept", design_.input, lanes) : b_.later_read("kept", design_.input, lanes);
    slab = b_.wire("slab_rows", b_.gather({kept, new_rows}));
    const Net keeps = b_.lanes(slab, slab.lanes() - lanes, lanes);
    if (words == 1) {
      b_.drive(kept, keeps, writes);
    } else {
      const Builder::MemoryPorts ports{writes, write_address, moves_, read_address};
      b_.resolve(kept, b_.memory("kept_rows", {words, 1, false, 1, 1, true}, ports, {keeps}));
    }
  }
  return b_.wire("slabs_data", later("slabs", slab, ahead));
}

}  // namespace minfilt::circuit
