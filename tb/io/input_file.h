#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "tb/io/descriptor.h"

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

  /// Unknown for a pipe.
  std::optional<uint64_t> size() const { return size_; }

  /// Copies a pipe to an unnamed temporary file, so that it can be read again and in any order.
  void make_rereadable();

  /// Gives fewer than `count` bytes only at the end. A pipe must be read once, in order.
  size_t read(uint64_t offset, char* bytes, size_t count);

  /// How much of the file the latest read had passed, from 0 to 1.
  std::optional<double> progress() const;

 private:
  size_t read_descriptor(uint64_t offset, char* bytes, size_t count);

  std::string name_;
  Descriptor descriptor_;
  std::string head_;
  std::optional<uint64_t> size_;
  bool is_regular_ = false;
  uint64_t reached_ = 0;
};

}  // namespace minfilt::tb
