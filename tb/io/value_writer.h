#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "models/numeric/format.h"
#include "tb/io/output_file.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {

struct WriteOptions {
  Format format;
  bool raw = false;  ///< The integer codes are written in place of the values.
  std::optional<int> sample_rate;
  std::optional<Shape> shape = {};     ///< Only an image has a shape. Its values come row by row.
  std::optional<uint64_t> count = {};  ///< The number of values, if it is known ahead.

  /// The format of the numbers that reach the file.
  Format written_format() const { return {format.width, raw ? 0 : format.fraction, format.is_signed}; }
};

/// Writes a signal exactly. A value that the kind of file cannot hold is an Error, never rounded.
class ValueWriter {
 public:
  virtual ~ValueWriter() = default;
  virtual void write(const std::vector<Int128>& codes) = 0;

  /// Completes the content. The file still needs its commit().
  virtual void finish() {}
};

/// Chooses by the file's extension; with none, it writes text. The writer refers to `file` and `warnings`.
std::unique_ptr<ValueWriter> open_writer(OutputFile& file, const WriteOptions& options, Warnings& warnings);
std::unique_ptr<ValueWriter> open_wav_writer(OutputFile& file, const WriteOptions& options, Warnings& warnings);
std::unique_ptr<ValueWriter> open_png_writer(OutputFile& file, const Format& format, const Shape& shape);

/// Returns a code's value as a double. Throws an Error about output `index` of `file` if that would round it.
double exact_double(Int128 code, const Format& format, const OutputFile& file, uint64_t index);

}  // namespace minfilt::tb
