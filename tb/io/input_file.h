#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "tb/io/file_descriptor.h"

namespace minfilt::tb {

/// Reads the bytes of a file, of a pipe, or of a string in memory.
class InputFile {
 public:
  /// The path "-" is standard input. Throws Error.
  explicit InputFile(const std::string& path);

  /// Move large content in: it is never copied after that, not even by clone().
  InputFile(std::string name, std::string content);

  /// Messages use the name. Its extension, if it has one, helps to tell the kind of file.
  const std::string& name() const { return name_; }

  /// Gives the first few kilobytes, which tell the kind of file.
  std::string_view head() const;

  /// A regular file would give the same bytes if its path were opened again.
  bool is_regular() const { return is_regular_; }
  bool is_in_memory() const { return is_in_memory_; }

  /// A pipe's size is unknown until its end has been read.
  std::optional<uint64_t> size() const { return size_; }

  /// Lets a pipe be read again, by copying what is read to an unnamed temporary file. Call it before reading.
  void make_rereadable();

  /// Copies all of a pipe, so that its size is known and it can be read in any order. It refuses bytes of no known
  /// kind, since such a stream, as /dev/zero, may never end.
  void make_seekable();

  /// Copies a pipe whose kind the caller has recognised. It stops beyond `most_bytes`, with the size unknown.
  void copy_whole(uint64_t most_bytes = UINT64_MAX);

  /// Replaces a gzip archive by its content, which is unpacked to an unnamed temporary file.
  void unpack_gzip();

  /// Opens the same bytes for another thread or process. A pipe must have been made seekable.
  InputFile clone() const;

  /// Gives fewer than `count` bytes only at the end. A pipe must be read in order. Throws Error if the file has been
  /// written to since it was opened, so that no result mixes two versions.
  size_t read(uint64_t offset, char* bytes, size_t count);

  /// Tells how far into the file the latest read went, from 0 to 1.
  std::optional<double> progress() const;

 private:
  void start_copy();
  void check_unchanged() const;
  size_t read_pipe(uint64_t offset, char* bytes, size_t count);

  /// Reads from the descriptor's own position, unless there is an `offset`.
  size_t read_from(const FileDescriptor& source, std::optional<uint64_t> offset, char* bytes, size_t count) const;

  std::string name_;
  FileDescriptor descriptor_;
  FileDescriptor copy_;
  std::string copy_name_;
  uint64_t piped_ = 0;                       ///< The bytes taken from a pipe so far.
  std::shared_ptr<const std::string> held_;  ///< This is the head of a file, or all of a string.
  std::optional<uint64_t> size_;
  std::optional<int64_t> written_at_;  ///< The file's modification time when it was opened, in nanoseconds.
  bool is_regular_ = false;
  bool is_in_memory_ = false;
  uint64_t reached_ = 0;
};

/// Tells whether the path is "-", a pipe, a socket or a device.
bool is_pipe(const std::string& path);

}  // namespace minfilt::tb
