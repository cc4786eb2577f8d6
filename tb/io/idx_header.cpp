// IDX, the format of MNIST: two zero bytes, a type, a rank, a 32-bit size for each axis, and the values in C order.
// All of it is big-endian.

#include <map>

#include "models/numeric/error.h"
#include "tb/io/npy_header.h"

namespace minfilt::tb {

std::optional<NpyHeader> read_idx_header(InputFile& file) {
  static const std::map<char, std::pair<char, size_t>> types{{0x08, {'u', 1}}, {0x09, {'i', 1}}, {0x0B, {'i', 2}},
                                                             {0x0C, {'i', 4}}, {0x0D, {'f', 4}}, {0x0E, {'f', 8}}};
  const std::string_view head = file.head();
  if (head.size() < 3 || head[0] != 0 || head[1] != 0 || types.count(head[2]) == 0) return std::nullopt;
  const size_t rank = head.size() < 4 ? 0 : static_cast<unsigned char>(head[3]);
  NpyHeader header{
      types.at(head[2]).first, types.at(head[2]).second, true, false, std::vector<uint64_t>(rank), 4 + 4 * rank};
  if (head.size() < header.data_offset)
    throw Error(file.name() + ": header: the file is truncated before its header ends; copy or save it again");
  for (size_t at = 0; at < 4 * rank; ++at)
    header.shape[at / 4] = header.shape[at / 4] << 8 | static_cast<unsigned char>(head[4 + at]);
  file.copy_whole();
  return header;
}

}  // namespace minfilt::tb
