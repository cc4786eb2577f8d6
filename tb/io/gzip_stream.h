#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "tb/io/input_file.h"
#include "tb/io/warnings.h"

struct z_stream_s;

namespace minfilt::tb {

constexpr std::string_view kGzipSignature = "\x1F\x8B";

/// At best, deflate spends two bits on 258 bytes.
constexpr long double kGreatestDeflateRatio = 1032;

/// The unpacked bytes of a gzip file, with its members joined. It refers to both arguments.
class GzipStream {
 public:
  GzipStream(InputFile& file, Warnings& warnings);
  GzipStream(const GzipStream&) = delete;
  GzipStream& operator=(const GzipStream&) = delete;
  ~GzipStream();

  /// Gives fewer than `count` bytes only at the end, when every checksum has been found right. Throws Error.
  size_t read(char* bytes, size_t count);

  /// Passes what is left, for the sake of its checksums.
  void skip_to_end();

  /// The bytes unpacked so far.
  uint64_t position() const { return position_; }

  void restart();

 private:
  void refill();
  void start_next_member();
  uint64_t packed_position() const;

  InputFile& file_;
  Warnings& warnings_;
  std::unique_ptr<z_stream_s> stream_;
  std::string packed_;
  uint64_t fetched_ = 0;
  uint64_t position_ = 0;
  bool has_ended_ = false;
};

}  // namespace minfilt::tb
