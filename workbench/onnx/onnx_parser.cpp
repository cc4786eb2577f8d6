#include <fmt/format.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include <array>
#include <exception>

#include "models/numeric/error.h"
#include "workbench/onnx/onnx_proto.h"

namespace minfilt::workbench::graph {
namespace {

namespace protobuf = google::protobuf;

constexpr uint64_t kMaxFileBytes = (uint64_t{1} << 31) - 1;  ///< This is protobuf's own limit.
constexpr int kParseBlockBytes = 1 << 16;

// Two bytes can describe an empty node that takes 200 in memory. No real model grows by more than this.
constexpr uint64_t kFreeParseBytes = uint64_t{32} << 20;
constexpr uint64_t kMaxParseGrowth = 32;

[[noreturn]] void refuse_file_size() {
  throw Error("it has 2 GiB or more, which no ONNX file may; save the weights as external data");
}

/// Feeds protobuf, which must not be left by an exception.
class FileStream : public protobuf::io::CopyingInputStream {
 public:
  FileStream(InputFile& file, const protobuf::Arena& arena) : file_(file), arena_(arena) {}

  int Read(void* buffer, int size) override {
    try {
      if (offset_ >= kMaxFileBytes) refuse_file_size();
      if (arena_.SpaceAllocated() > kFreeParseBytes + kMaxParseGrowth * offset_)
        throw Error("it holds an absurd number of empty entries, so it is damaged; export it again");
      const size_t count = file_.read(offset_, static_cast<char*>(buffer), size);
      offset_ += count;
      return static_cast<int>(count);
    } catch (const Error&) {
      failure_ = std::current_exception();
      return -1;
    }
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  InputFile& file_;
  const protobuf::Arena& arena_;
  uint64_t offset_ = 0;
  std::exception_ptr failure_;
};

/// Hops over the first outermost fields, to tell a large file that was cut short without reading it.
bool ends_inside_a_field(InputFile& file, uint64_t size) {
  constexpr int kMostHops = 64;
  constexpr uint32_t kWireTypeMask = 7;
  constexpr uint32_t kVarint = 0;
  constexpr uint32_t kLengthDelimited = 2;
  uint64_t offset = 0;
  for (int hop = 0; hop < kMostHops && offset < size; ++hop) {
    std::array<uint8_t, 20> bytes{};
    const size_t count = file.read(offset, reinterpret_cast<char*>(bytes.data()), bytes.size());
    protobuf::io::CodedInputStream field(bytes.data(), static_cast<int>(count));
    const uint32_t wire_type = field.ReadTag() & kWireTypeMask;
    uint64_t number = 0;
    if ((wire_type != kVarint && wire_type != kLengthDelimited) || !field.ReadVarint64(&number)) return false;
    offset += field.CurrentPosition();
    if (wire_type == kVarint) continue;
    if (offset > size || number > size - offset) return true;
    offset += number;
  }
  return false;
}

}  // namespace

void parse_message(InputFile& file, std::string_view what, const protobuf::Arena& arena,
                   protobuf::MessageLite& message) {
  if (file.head().empty()) throw Error(fmt::format("it is empty; give an ONNX {}", what));
  const std::optional<uint64_t> size = file.size();
  if (size && *size > kMaxFileBytes) refuse_file_size();
  if (!size || !ends_inside_a_field(file, *size)) {
#if GOOGLE_PROTOBUF_VERSION < 4022000
    const protobuf::LogSilencer silence;
#endif
    FileStream stream(file, arena);
    protobuf::io::CopyingInputStreamAdaptor blocks(&stream, kParseBlockBytes);
    const bool is_parsed = message.ParseFromZeroCopyStream(&blocks);
    stream.rethrow();
    if (is_parsed) return;
  }
  throw Error(fmt::format("it is truncated, damaged or not an ONNX {} at all; copy or export it again", what));
}

}  // namespace minfilt::workbench::graph
