// IDX, the format of MNIST: two zero bytes, a type, a rank, a 32-bit size for each axis, and the values in C order.
// All of it is big-endian.

#include <fmt/format.h>

#include <optional>

#include "models/numeric/error.h"
#include "tb/io/gzip_stream.h"
#include "tb/io/npy_doubles.h"
#include "tb/io/stored_array.h"
#include "tb/io/tensor_reader.h"

namespace minfilt::tb {
namespace {

constexpr size_t kIdxWordBytes = 4;
constexpr size_t kLongestIdxHeader = kIdxWordBytes * 256;

std::optional<ElementType> idx_type_of(std::string_view head) {
  if (head.size() < 3 || head[0] != 0 || head[1] != 0) return std::nullopt;
  switch (head[2]) {
    case 0x08: return ElementType{'u', 1};
    case 0x09: return ElementType{'i', 1};
    case 0x0B: return ElementType{'i', 2};
    case 0x0C: return ElementType{'i', 4};
    case 0x0D: return ElementType{'f', 4};
    case 0x0E: return ElementType{'f', 8};
    default: return std::nullopt;
  }
}

NpyHeader parse_idx_header(const std::string& file_name, std::string_view head) {
  const std::optional<ElementType> type = idx_type_of(head);
  if (!type) {
    throw Error(file_name +
                ": header: the content is not IDX, the only kind that is read from a gzip archive; unpack "
                "it, or pipe it in through zcat");
  }
  NpyHeader header;
  header.kind = type->kind;
  header.item_bytes = type->bytes;
  header.big_endian = true;
  header.shape.resize(head.size() < kIdxWordBytes ? 0 : static_cast<unsigned char>(head[3]));
  header.data_offset = kIdxWordBytes * (1 + header.shape.size());
  if (head.size() < header.data_offset)
    throw Error(file_name + ": header: the file is truncated before its header ends; copy or save it again");
  for (size_t at = kIdxWordBytes; at < header.data_offset; ++at) {
    uint64_t& size = header.shape[at / kIdxWordBytes - 1];
    size = size << 8 | static_cast<unsigned char>(head[at]);
  }
  return header;
}

class GzippedIdxTensor : public TensorReader {
 public:
  GzippedIdxTensor(const std::string& name, const NpyHeader& header, std::unique_ptr<GzipStream> stream,
                   Warnings& warnings)
      : TensorReader(name, header), header_(header), stream_(std::move(stream)), warnings_(warnings) {}

  void check_rest() override {
    if (is_checked_) return;
    stream_->skip_to_end();
    check_array_size(name(), header_, stream_->position(), warnings_);
    is_checked_ = true;
  }

 private:
  void fetch(uint64_t first, std::vector<double>& values) override {
    if (first == 0) {
      stream_->restart();
      unpack(header_.data_offset);
    }
    unpack(values.size() * header_.item_bytes);
    npy_to_doubles(header_, bytes_.data(), header_.item_bytes, values);
    if (first + values.size() == count()) check_rest();
  }

  void unpack(size_t count) {
    bytes_.resize(count);
    if (stream_->read(bytes_.data(), count) < count) check_array_size(name(), header_, stream_->position(), warnings_);
  }

  NpyHeader header_;
  std::unique_ptr<GzipStream> stream_;
  Warnings& warnings_;
  std::string bytes_;
  bool is_checked_ = false;
};

}  // namespace

bool has_idx_signature(std::string_view head) {
  return idx_type_of(head).has_value();
}

std::unique_ptr<TensorReader> open_idx_tensor(InputFile& file, Warnings& warnings) {
  const NpyHeader header = parse_idx_header(file.name(), file.head());
  file.copy_whole();
  return open_array_tensor(file, header, warnings);
}

std::unique_ptr<TensorReader> open_gzipped_idx_tensor(InputFile& file, Warnings& warnings) {
  auto stream = std::make_unique<GzipStream>(file, warnings);
  std::string head(kLongestIdxHeader, 0);
  head.resize(stream->read(head.data(), head.size()));
  const NpyHeader header = parse_idx_header(file.name(), head);

  const uint64_t packed_bytes = file.size().value_or(0);
  const long double values = promised_values(header);
  if (values * static_cast<long double>(header.item_bytes) >
      static_cast<long double>(packed_bytes) * kGreatestDeflateRatio) {
    throw Error(
        fmt::format("{}: header: it promises {:.20g} values, more than a gzip archive of {} bytes can hold; "
                    "the file is truncated or damaged, so copy or download it again",
                    file.name(), values, packed_bytes));
  }
  return std::make_unique<GzippedIdxTensor>(file.name(), header, std::move(stream), warnings);
}

}  // namespace minfilt::tb
