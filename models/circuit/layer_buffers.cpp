#include <algorithm>
#include <array>
#include <functional>

#include "models/circuit/layer_parts.h"
#include "models/numeric/quantizer.h"

namespace minfilt::circuit {
namespace {

using detail::AxisBanks;
using detail::modulo;

constexpr const char* kLayerBuffersComment =
    R"(The line buffers hold the blocks of pixels that tiles still need, and give a whole window in each cycle.
Rows and columns are dealt out to banks, so that no window reads a bank twice. Each pair of a bank of
rows and a bank of columns is a memory, with one port to write and one to read. A set is those pixels of a
block that share their banks.)";

/// Follows a block's number along one direction, as the bank that holds it and the address that it has there.
class BlockCursor {
 public:
  /// `blocks` has the block at each phase, and then the one at which the phases begin again.
  BlockCursor(std::string name, int banks, const std::vector<int64_t>& blocks, const AxisMotion& motion)
      : b_(*motion.steps.builder), name_(std::move(name)), banks_(banks), blocks_(blocks), motion_(motion) {
    const Net first = b_.constant(unsigned_bits(counter_bits(banks - 1)), modulo(blocks.front(), banks));
    bank_ = first;
    carries_ = b_.flag(false);
    const Net step = by_phase("_step", first.width(), [banks](int64_t change) { return modulo(change, banks); });
    if (motion.positions == 1 || step.constant() == 0) return;
    bank_ = b_.reg(name_ + "_bank", first.format());
    const Net room =
        by_phase("_room", first.width(), [banks](int64_t change) { return banks - 1 - modulo(change, banks); });
    carries_ = b_.wire(name_ + "_carries", step.constant() == 1 ? bank_ == banks - 1 : bank_ > room);
    b_.drive(bank_, add_modulo(name_ + "_bank", bank_, step, banks), motion.steps, motion.restarts, first);
  }

  const std::string& name() const { return name_; }
  Net bank() const { return bank_; }

  /// Returns the address in a ring of `words`, in which a bank's neighbouring blocks lie `pitch` apart.
  Net address(int64_t pitch, int64_t words) {
    const auto [known, is_new] = addresses_.try_emplace({pitch % words, words});
    if (!is_new) return known->second;
    const std::string suffix = "_word" + std::to_string(addresses_.size() - 1);
    const auto scaled = [&](int64_t block) {
      return modulo(detail::divide_down(block, int64_t{banks_}) * pitch, words);
    };
    const int width = counter_bits(words - 1);
    const Net first = b_.constant(unsigned_bits(width), scaled(blocks_.front()));
    const Net step = by_phase(suffix + "_step", width, scaled);
    const Net long_step =
        by_phase(suffix + "_long_step", width, [&](int64_t change) { return scaled(change + banks_); });
    const bool only_carries = step.constant() == 0;
    if (motion_.positions == 1 || (only_carries && (long_step.constant() == 0 || carries_.constant())))
      return known->second = first;
    const Net address = b_.reg(name_ + suffix, first.format());
    const Net change =
        only_carries ? long_step : b_.wire(name_ + suffix + "_change", b_.mux(carries_, long_step, step));
    b_.drive(address, add_modulo(name_ + suffix, address, change, words),
             only_carries ? motion_.steps && carries_ : motion_.steps, motion_.restarts, first);
    return known->second = address;
  }

 private:
  Net by_phase(const std::string& suffix, int width, const std::function<int64_t(int64_t change)>& value) {
    std::vector<int64_t> entries(blocks_.size() - 1);
    for (size_t phase = 0; phase < entries.size(); ++phase) entries[phase] = value(blocks_[phase + 1] - blocks_[phase]);
    return b_.table(name_ + suffix, motion_.phase, 0, std::move(entries), width);
  }

  Builder& b_;
  std::string name_;
  int banks_;
  std::vector<int64_t> blocks_;
  AxisMotion motion_;
  Net bank_, carries_;
  std::map<std::pair<int64_t, int64_t>, Net> addresses_;
};

/// One direction of the line buffers: where each set is written and read, and how its banks are turned into place.
class BufferAxis {
 public:
  BufferAxis(std::string name, const TileAxis& axis, const AxisBanks& axis_banks, const AxisMotion& writer,
             const TilePosition& reader)
      : banks(axis_banks), b_(*reader.steps.builder), name_(std::move(name)), reader_(reader) {
    b_.heading("The bank of " + name_ + "s that is written, and for each set the bank that the window reads first");
    for (const AxisBanks::Set& set : banks.sets()) {
      const std::string number = std::to_string(readers_.size());
      if (writers_.count(set.banks) == 0)
        writers_.emplace(set.banks, BlockCursor("write_" + name_ + "s" + number, set.banks, {0, 1}, writer));
      std::vector<int64_t> blocks = set.first_blocks;
      blocks.push_back(blocks.front() + axis.spacing());
      readers_.emplace_back("read_" + name_ + "s" + number, set.banks, blocks, reader);
    }
  }

  const AxisBanks& banks;

  BlockCursor& writer(int set) { return writers_.at(banks.sets()[set].banks); }

  /// Returns the address that the window reads in each bank of a set. The wires' names start with `name`.
  std::vector<Net> read_addresses(const std::string& name, int set, int64_t pitch, int64_t words) {
    const AxisBanks::Set& own = banks.sets()[set];
    const Net first = readers_[set].address(pitch, words);
    const Net turn = readers_[set].bank();
    const int64_t step = banks.block_step();
    const Net next = b_.wire(name + "_next", add_modulo(name, first, number_beside(first, pitch % words), words));
    std::vector<int64_t> distances(own.banks);  // From the first block, by the bank's distance from its bank.
    for (int tap = 0; tap < own.taps; ++tap) distances[tap * step % own.banks] = tap * step;

    std::vector<Net> addresses;
    for (int bank = 0; bank < banks.banks_in_use(own); ++bank) {
      const std::string wire = name + std::to_string(bank);
      if (step == 1 || own.banks == 1) {
        addresses.push_back(b_.wire(wire, b_.mux(turn > bank && b_.flag(bank + 1 < own.banks), next, first)));
        continue;
      }
      std::vector<int64_t> offsets(own.banks);
      for (int from = 0; from < own.banks; ++from)
        offsets[from] = (from + distances[modulo(bank - from, own.banks)]) / own.banks * pitch % words;
      const Net offset = b_.table(wire + "_offset", turn, 0, std::move(offsets), first.width());
      addresses.push_back(b_.wire(wire, add_modulo(wire, first, offset, words)));
    }
    return addresses;
  }

  /// `pixel` gives what a bank has read, in some number of lanes, `stages` behind its step. Returns as many lanes for
  /// each place of the window.
  std::vector<Net> align(Net advance, int stages, const std::function<Net(int set, int bank, int pixel)>& pixel) {
    std::vector<Net> turned;
    int lanes = 0;
    for (size_t set = 0; set < readers_.size(); ++set) {
      const AxisBanks::Set& own = banks.sets()[set];
      std::vector<Net> parts;
      for (int bank = 0; bank < own.banks; ++bank) {
        for (int index = 0; index < static_cast<int>(own.pixels.size()); ++index)
          parts.push_back(bank < banks.banks_in_use(own) ? pixel(static_cast<int>(set), bank, index)
                                                         : b_.zero_like(parts.front()));
      }
      lanes = parts.front().lanes();
      const Net turn = after_stages(readers_[set].name() + "_bank", readers_[set].bank(), stages, advance);
      turned.push_back(rotate(name_ + "s" + std::to_string(set), b_.gather(parts), own.banks, turn));
    }

    const Net phase = after_stages(name_ + "_phase", reader_.phase, stages, advance);
    std::vector<Net> places;
    for (const int place : banks.places()) {
      std::map<std::pair<int, int>, int64_t> known;
      std::vector<Net> choices;
      std::vector<int64_t> choice_by_phase(banks.phases());
      for (int each = 0; each < banks.phases(); ++each) {
        const auto [set, index] = banks.origin(place, each);
        const auto [choice, is_new] = known.try_emplace({set, index}, choices.size());
        choice_by_phase[each] = choice->second;
        if (!is_new) continue;
        const AxisBanks::Set& own = banks.sets()[set];
        const auto bank = static_cast<int>(banks.tap_of(place) * banks.block_step() % own.banks);
        choices.push_back(b_.lanes(turned[set], (bank * static_cast<int>(own.pixels.size()) + index) * lanes, lanes));
      }
      const std::string name = name_ + std::to_string(place);
      const int width = counter_bits(static_cast<int64_t>(choices.size()) - 1);
      const Net choice = b_.table(name + "_choice", phase, 0, std::move(choice_by_phase), width);
      places.push_back(b_.wire(name, select(choice, choices)));
    }
    return places;
  }

 private:
  Builder& b_;
  std::string name_;
  const TilePosition& reader_;
  std::map<int, BlockCursor> writers_;  ///< By the number of banks.
  std::vector<BlockCursor> readers_;
};

class LayerBuffers {
 public:
  LayerBuffers(const Layer& layer, const detail::LayerBanks& banks, const TopInputs& top, const LayerControl& control)
      : b_(*top.reset.builder),
        layer_(layer),
        schedule_(layer.schedule),
        banks_(banks),
        control_(control),
        address_stages_(layer.slice.hardware().channels->address_stages),
        alignment_stages_(layer.slice.hardware().channels->alignment_stages),
        channels_(schedule_.parallel().groups * schedule_.parallel().inputs),
        beat_(without_idle_channels(b_.input("pixels_data", top.in_data))),
        rows_("row", schedule_.down(), banks.down, control.write_row, control.row),
        columns_("column", schedule_.across(), banks.across, control.write_column, control.column) {}

  std::map<int, Net> build() && {
    for (size_t rows = 0; rows < banks_.down.sets().size(); ++rows) {
      for (size_t columns = 0; columns < banks_.across.sets().size(); ++columns)
        add_memories(static_cast<int>(rows), static_cast<int>(columns));
    }
    b_.heading("Turn the banks of columns until the window's first column comes first.");
    std::vector<Net> columns =
        columns_.align(control_.slot, 1 + address_stages_ + alignment_stages_ / 2,
                       [this](int set, int bank, int pixel) { return column_of(set, bank, pixel); });
    for (size_t column = 0; column < columns.size(); ++column)
      columns[column] = after("aligned" + std::to_string(column), columns[column], std::min(alignment_stages_, 1));

    b_.heading("The same for the rows.");
    const std::vector<Net> rows = rows_.align(control_.slot, stages(), [&](int set, int bank, int pixel) {
      int row = bank * static_cast<int>(banks_.down.sets()[set].pixels.size()) + pixel;
      for (int earlier = 0; earlier < set; ++earlier) row += stored_rows(banks_.down.sets()[earlier]);
      std::vector<Net> parts;
      parts.reserve(columns.size());
      for (const Net column : columns) parts.push_back(b_.lanes(column, row * channels_, channels_));
      return b_.gather(parts);
    });
    return with_padding(rows);
  }

 private:
  int stages() const { return 1 + address_stages_ + alignment_stages_; }
  Net after(const std::string& name, Net net, int count) { return after_stages(name, net, count, control_.slot); }

  int stored_rows(const AxisBanks::Set& set) const {
    return banks_.down.banks_in_use(set) * static_cast<int>(set.pixels.size());
  }

  Net without_idle_channels(Net beat) {
    if (control_.last_inputs.constant() && control_.last_groups.constant()) return beat;
    b_.heading("A source may leave anything in the lanes of channels that do not exist.");
    const Parallelism& parallel = schedule_.parallel();
    const int lanes = parallel.inputs * schedule_.block_pixels();
    const int busy = schedule_.last_inputs() * schedule_.block_pixels();
    std::vector<Net> parts;
    const auto add = [&](int first, int count, Net is_idle) {
      const Net part = b_.lanes(beat, first, count);
      parts.push_back(b_.mux(is_idle, b_.zero_like(part), part));
    };
    for (int group = 0; group < parallel.groups; ++group) {
      const Net is_idle = group >= schedule_.last_groups() ? control_.last_groups : b_.flag(false);
      add(group * lanes, busy, is_idle);
      if (busy < lanes) add(group * lanes + busy, lanes - busy, is_idle || control_.last_inputs);
    }
    return b_.wire("beat", b_.gather(parts));
  }

  /// Returns the sets' pixels of the arriving beat, by row, column and channel.
  Net word_of(const AxisBanks::Set& rows, const AxisBanks::Set& columns) {
    std::vector<Net> lanes;
    for (const int row : rows.pixels) {
      for (const int column : columns.pixels) {
        for (int channel = 0; channel < channels_; ++channel)
          lanes.push_back(
              b_.lane(beat_, channel * schedule_.block_pixels() + row * schedule_.across().block_size() + column));
      }
    }
    return b_.gather(lanes);
  }

  void add_memories(int row_set, int column_set) {
    const AxisBanks::Set& rows = banks_.down.sets()[row_set];
    const AxisBanks::Set& columns = banks_.across.sets()[column_set];
    const std::string name = "set" + std::to_string(row_set) + "_" + std::to_string(column_set);
    b_.heading("The memories of set " + std::to_string(row_set) + " of the rows and set " + std::to_string(column_set) +
               " of the columns");
    const int64_t words = banks_.words(rows, columns);
    const int64_t pitch = schedule_.beats_of_a_block();
    const int64_t row_pitch = pitch * banks_.across.blocks_in_a_bank(columns);

    BlockCursor& row_writer = rows_.writer(row_set);
    BlockCursor& column_writer = columns_.writer(column_set);
    const int early = std::min(address_stages_, 1);
    const auto staged = [&](const std::string& wire, Net net, int count) {
      return after(wire, b_.wire(wire, net), count);
    };
    const Net row_word = after(name + "_write_row", row_writer.address(row_pitch, words), early);
    const Net in_row = staged(name + "_write_in_row", column_writer.address(pitch, words) + control_.write_pass, early);
    const Net write_address =
        staged(name + "_write_address", add_modulo(name + "_write", row_word, in_row, words), address_stages_ - early);
    const Net word = staged(name + "_pixels", word_of(rows, columns), address_stages_);

    std::vector<Net> row_words = rows_.read_addresses(name + "_row", row_set, row_pitch, words);
    for (size_t row = 0; row < row_words.size(); ++row)
      row_words[row] = after(name + "_row" + std::to_string(row), row_words[row], early);
    std::vector<Net> column_words = columns_.read_addresses(name + "_column", column_set, pitch, words);
    for (size_t column = 0; column < column_words.size(); ++column)
      column_words[column] =
          staged(name + "_in_row" + std::to_string(column), column_words[column] + control_.read_pass, early);

    const double writes = static_cast<double>(schedule_.input_beats()) / static_cast<double>(schedule_.steps()) /
                          static_cast<double>(row_words.size() * column_words.size());
    const double slots = 1.0 / layer_.slice.implementation.fold;
    for (int row = 0; row < static_cast<int>(row_words.size()); ++row) {
      for (int column = 0; column < static_cast<int>(column_words.size()); ++column) {
        const std::string bank = name + "_bank" + std::to_string(row) + "_" + std::to_string(column);
        const Net address = staged(bank + "_address", add_modulo(bank, row_words[row], column_words[column], words),
                                   address_stages_ - early);
        const Net is_written = control_.writes && row_writer.bank() == row && column_writer.bank() == column;
        const Builder::MemoryPorts ports{after(bank + "_writes", is_written, address_stages_), write_address,
                                         control_.slot, address};
        const Memory memory{words, 1, false, writes * slots, slots, layer_.slice.implementation.has_clock()};
        const Net read = b_.read(bank + "_word", b_.memory(bank, memory, ports, {word}));
        words_[{row_set, row, column_set, column}] = after(bank + "_word", read, alignment_stages_ / 2);
      }
    }
  }

  /// Returns one column of pixels from all the memories that hold it.
  Net column_of(int column_set, int column_bank, int pixel) {
    const auto columns = static_cast<int>(banks_.across.sets()[column_set].pixels.size());
    std::vector<Net> parts;
    for (int set = 0; set < static_cast<int>(banks_.down.sets().size()); ++set) {
      const AxisBanks::Set& rows = banks_.down.sets()[set];
      for (int bank = 0; bank < banks_.down.banks_in_use(rows); ++bank) {
        for (int row = 0; row < static_cast<int>(rows.pixels.size()); ++row)
          parts.push_back(b_.lanes(words_.at({set, bank, column_set, column_bank}), (row * columns + pixel) * channels_,
                                   channels_));
      }
    }
    return b_.gather(parts);
  }

  std::map<int, Net> with_padding(const std::vector<Net>& rows) {
    const int64_t padding = layer_.slice.channels->input_zero;
    b_.heading("The window's next pixels, for all parallel channels. Padding is " +
               (padding == 0 ? "zeros." : "the zero point, " + std::to_string(padding) + "."));
    const Net rows_inside = after("rows_inside", control_.row.inside, stages());
    const Net columns_inside = after("columns_inside", control_.column.inside, stages());
    std::map<int, Net> window;
    for (int row = 0; row < static_cast<int>(rows.size()); ++row) {
      for (int column = 0; column < static_cast<int>(banks_.across.places().size()); ++column) {
        const int down = banks_.down.places()[row];
        const int across = banks_.across.places()[column];
        const Net pixel = b_.lanes(rows[row], column * channels_, channels_);
        const Net is_inside = b_.lane(rows_inside, row) && b_.lane(columns_inside, column);
        window[down * layer_.slice.window_length + across] =
            b_.wire("pixel" + std::to_string(down) + "_" + std::to_string(across),
                    b_.mux(is_inside, pixel, b_.constant(pixel.format(), padding, pixel.lanes())));
      }
    }
    return window;
  }

  Builder& b_;
  const Layer& layer_;
  const LayerSchedule& schedule_;
  const detail::LayerBanks& banks_;
  const LayerControl& control_;
  int address_stages_;    ///< The first lies within the sums of an address, and the second behind them.
  int alignment_stages_;  ///< The first lies behind the turn of the columns, and the second ahead of it.
  int channels_;          ///< The parallel input channels of all groups.
  Net beat_;
  BufferAxis rows_, columns_;
  std::map<std::array<int, 4>, Net> words_;  ///< What each memory has read, by its set and bank of rows and of columns.
};

}  // namespace

std::map<int, Net> add_line_buffers(const Layer& layer, const detail::LayerBanks& banks, const TopInputs& top,
                                    const LayerControl& control) {
  Builder& b = *top.reset.builder;
  const Builder::Scope scope(b, b.add_module("line_buffers", "line_buffers", kLayerBuffersComment), Stage::Input);
  return LayerBuffers(layer, banks, top, control).build();
}

}  // namespace minfilt::circuit
