#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "tb/io/file_descriptor.h"

namespace minfilt::tb {

/// The bytes of a file, of a pipe, or of a string.
class InputFile {
 public:
  /// "-" is standard input. Throws Error.
  explicit InputFile(const std::string& path);
  InputFile(std::string name, std::string content);

  /// For messages, and for its extension.
  const std::string& name() const { return name_; }

  /// The first few kilobytes, by which the kind of file is told.
  std::string_view head() const { return head_; }

  /// Whether opening the path again would give the same bytes.
  bool is_regular() const { return is_regular_; }

  /// Unknown for a pipe, until its end has been read.
  std::optional<uint64_t> size() const { return size_; }

  /// Lets a pipe be read again, by copying what is read to an unnamed temporary file. Call it before reading.
  void make_rereadable();

  /// Copies all of a pipe, so that its size is known and it can be read in any order. It refuses bytes of no known
  /// kind, since such a stream, as /dev/zero, may never end.
  void make_seekable();

  /// The same for a pipe whose kind the caller has recognised. It stops beyond `most_bytes`, with the size unknown.
  void copy_whole(uint64_t most_bytes = UINT64_MAX);

  /// From here on, this is the unpacked content of the gzip archive that it was, in an unnamed temporary file.
  void unpack_gzip();

  /// Another reader of the same bytes, for another thread or process. A pipe must have been made seekable.
  InputFile clone() const;

  /// Gives fewer than `count` bytes only at the end. A pipe must be read in order. Throws Error if the file has been
  /// written to since it was opened, so that no result mixes two versions.
  size_t read(uint64_t offset, char* bytes, size_t count);

  /// How much of the file the latest read had passed, from 0 to 1.
  std::optional<double> progress() const;

 private:
  void start_copy();
  void check_unchanged() const;
  size_t read_pipe(uint64_t offset, char* bytes, size_t count);

  /// From the descriptor's own position, unless there is an `offset`.
  size_t read_from(const FileDescriptor& source, std::optional<uint64_t> offset, char* bytes, size_t count) const;

  std::string name_;
  FileDescriptor descriptor_;
  FileDescriptor copy_;
  std::string copy_name_;
  uint64_t piped_ = 0;  ///< The bytes taken from a pipe so far.
  std::string head_;
  std::optional<uint64_t> size_;
  std::optional<int64_t> written_at_;  ///< The file's modification time when it was opened, in nanoseconds.
  bool is_regular_ = false;
  uint64_t reached_ = 0;
};

/// "-", or the path of a pipe, a socket or a device.
bool is_pipe(const std::string& path);

}  // namespace minfilt::tb
