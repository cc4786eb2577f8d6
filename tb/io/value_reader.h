#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "models/numeric/error.h"
#include "models/numeric/format.h"
#include "tb/io/file_kind.h"
#include "tb/io/npy_header.h"
#include "tb/io/number.h"
#include "tb/io/warnings.h"

namespace minfilt::tb {

/// What the user has said about a file, and the names of the options that say it, for messages.
struct ReadOptions {
  std::optional<std::string> column;  ///< This is a name or a number from 0, and also chooses a channel.
  std::optional<char> decimal_mark;
  std::optional<int> radix;           ///< It applies to a text file that states none.
  std::optional<Format> word_format;  ///< It gives hexadecimal and binary words their width and sign.
  bool as_matrix = false;             ///< All columns are read, row by row, as an image or a kernel.
  bool may_be_raw = false;            ///< The user can state a raw type, so a message may advise one.
  std::optional<NpyHeader> raw_type;  ///< The type of samples that have no header.
  std::optional<size_t> raw_channels;

  std::string column_option = "--column";
  std::string channel_option = "--channel";
  std::string format_option = "--input-format";
  std::string radix_option = "--input-radix";

  bool column_is_a_name() const { return column && column->find_first_not_of("0123456789") != std::string::npos; }
};

/// The file holds several signals, or may, and no column was chosen.
class ColumnNeeded : public Error {
 public:
  using Error::Error;
};

/// The list has rows and columns, and one signal was asked for.
class MatrixFound : public Error {
 public:
  using Error::Error;
};

struct Shape {
  uint64_t rows = 0;
  uint64_t columns = 0;
};

/// What a file says about itself.
struct FileFacts {
  std::optional<Format> format;
  bool format_holds_all = false;  ///< Only a text file's values can contradict its header.
  std::optional<int> sample_rate;
  std::optional<uint64_t> length = {};  ///< The number of values.
  std::string part = {};                ///< The part that is read, if not all: "column 1, from line 3".
  std::optional<Shape> shape = {};      ///< Only a matrix has a shape.
  bool names_columns = false;           ///< Named columns are several signals, and no matrix.
};

/// Reads one signal from a file, value by value. Every failure is an Error that names the file and the place.
class ValueReader {
 public:
  virtual ~ValueReader() = default;

  /// Returns false at the end.
  virtual bool next(Number& value) = 0;

  /// Shows some of a binary file's next values, exactly and quickly. There are none at the end, and none where only
  /// next() can tell; it must also take any that is not finite. They stay valid until the next call but skip().
  virtual Doubles ahead() { return {}; }

  /// Passes values that ahead() has shown.
  virtual void skip(size_t /*count*/) {}

  /// Names the file, and the line or index of the latest value.
  virtual std::string place() const = 0;

  /// Tells whether the latest value began a row after the first. It serves a matrix whose facts state no shape.
  virtual bool started_row() const { return false; }

  virtual FileFacts facts() const { return {}; }
};

/// The reader of a binary file, whose values come as blocks of doubles.
class BlockReader : public ValueReader {
 public:
  bool next(Number& value) final {
    if (in_block_ == block_.count) {
      block_ = read_block();
      in_block_ = 0;
      if (block_.count == 0) return false;
    }
    skip(1);
    const NumberStatus status = decode(in_block_ - 1, value);
    if (status != NumberStatus::Ok) throw Error(place() + ": " + explain(status, "the value"));
    return true;
  }

  Doubles ahead() final {
    if (in_block_ == block_.count) return {};
    return {block_.first + in_block_ * block_.step, block_.count - in_block_, block_.step};
  }

  void skip(size_t count) final {
    in_block_ += count;
    given_ += count;
  }

 protected:
  /// The number of values that have been read or skipped.
  uint64_t given() const { return given_; }

 private:
  /// Returns the next values, and none at the end.
  virtual Doubles read_block() = 0;

  /// A reader overrides this if a double cannot hold all its values.
  virtual NumberStatus decode(size_t in_block, Number& value) const { return assign_double(block_[in_block], value); }

  Doubles block_;
  size_t in_block_ = 0;
  uint64_t given_ = 0;
};

/// Tells the kind of file from its content and its name, and starts at its first value.
/// The reader refers to all three arguments.
std::unique_ptr<ValueReader> open_values(InputFile& file, const ReadOptions& options, Warnings& warnings);

// open_values() chooses from these readers.
using OpenReader = std::unique_ptr<ValueReader>(InputFile& file, const ReadOptions& options, Warnings& warnings);
OpenReader open_text, open_coe, open_mem, open_fcf, open_mif, open_gnuradio, open_rew;
OpenReader open_npy, open_raw, open_image_channel, open_sound;

/// Throws the Error for a binary file of no known kind, which may hold raw samples. `remark` follows the cause.
[[noreturn]] void refuse_unknown_bytes(const InputFile& file, const ReadOptions& options, const std::string& remark);

/// Finds the shape of a matrix, as it is read. Throws Error at a row that is longer or shorter than the first.
class ShapeFinder {
 public:
  /// Call it after each value.
  void add(const ValueReader& reader);
  Shape finish(const ValueReader& reader) const;

 private:
  [[noreturn]] void refuse_row(const std::string& place) const;

  uint64_t rows_ = 1;
  uint64_t columns_ = 0;
  uint64_t in_row_ = 0;
  std::string row_place_;
};

/// Returns which of a file's `count` unnamed signals the user chose. `noun` is "column" or "channel".
size_t chosen_signal(const std::string& file_name, const ReadOptions& options, uint64_t count, const std::string& noun);

}  // namespace minfilt::tb
