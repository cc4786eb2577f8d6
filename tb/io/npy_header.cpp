#include "tb/io/npy_header.h"

#include <fmt/ranges.h>

#include <map>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/encoding.h"

namespace minfilt::tb {
namespace {

using detail::skip_prefix;
using detail::trim;

constexpr std::string_view kMagic = "\x93NUMPY";
constexpr uint64_t kLongestHeader = 1 << 20;

[[noreturn]] void refuse_short_header(const InputFile& file) {
  throw Error(file.name() + ": header: the file is truncated before its header ends; copy or save it again");
}

/// The header is a Python dictionary with three known keys.
class Dictionary {
 public:
  Dictionary(const std::string& file_name, std::string_view text) : file_name_(file_name), text_(to_valid_utf8(text)) {}

  [[noreturn]] void fail(const std::string& cause) const { throw Error(file_name_ + ": header: " + cause); }

  /// Returns the text from the key's value on.
  std::string_view value_of(const std::string& key) const {
    for (const char mark : {'\'', '"'}) {
      const size_t at = text_.find(mark + key + mark);
      if (at == std::string::npos) continue;
      std::string_view rest = trim(std::string_view(text_).substr(at + key.size() + 2));
      if (skip_prefix(rest, ":") && !trim(rest).empty()) return trim(rest);
    }
    fail("it has no '" + key + "'; the file is damaged, so save it again with numpy.save");
  }

 private:
  const std::string& file_name_;
  std::string text_;
};

void read_type(const Dictionary& dictionary, NpyHeader& header) {
  const std::string_view value = dictionary.value_of("descr");
  if (value.front() == '[') dictionary.fail("this is a structured array; save one field of it");
  const std::string_view type = value.substr(1, value.find(value.front(), 1) - 1);
  if (type.size() >= 3 && detail::contains("<>|=", type[0])) {
    header.big_endian = type[0] == '>';
    header.kind = type[1];
    const size_t bytes = header.item_bytes = detail::to_integer<size_t>(type.substr(2)).value_or(0);
    const bool is_word = bytes == 2 || bytes == 4 || bytes == 8;
    if (detail::contains("iu", header.kind) && (is_word || bytes == 1)) return;
    if (header.kind == 'f' && (is_word || bytes == 12 || bytes == 16)) return;
    if (header.kind == 'b' && bytes == 1) return;
    if (header.kind == 'c') dictionary.fail("the values are complex; save the real or the imaginary part");
  }
  dictionary.fail("the type " + detail::quote(type) + " is no integer or float type; convert the array with astype");
}

void read_shape(const Dictionary& dictionary, NpyHeader& header) {
  std::string_view value = dictionary.value_of("shape");
  const size_t close = value.find(')');
  if (!skip_prefix(value, "(") || close == std::string_view::npos)
    dictionary.fail("the shape is damaged; save it again");
  std::vector<std::string_view> sizes = detail::split(value.substr(0, close - 1), ',');
  if (sizes.back().empty()) sizes.pop_back();
  for (std::string_view text : sizes) {
    if (detail::ends_with(text, "L")) text.remove_suffix(1);  // Python 2 marks long integers so.
    const auto size = detail::to_integer<uint64_t>(text);
    if (!size) dictionary.fail("the shape holds " + detail::quote(text) + ", which is no size; save it again");
    header.shape.push_back(*size);
  }
}

}  // namespace

NpyHeader read_npy_header(InputFile& file) {
  std::string_view head = file.head();
  if (!skip_prefix(head, kMagic)) {
    throw Error(file.name() + ": byte 0: it lacks the signature of a .npy file; save it with numpy.save, or rename it");
  }
  if (head.size() < 2) refuse_short_header(file);
  if (head[0] < 1 || head[0] > 3) throw Error(file.name() + ": byte 6: unknown .npy version; save it with numpy.save");
  const size_t length_bytes = head[0] == 1 ? 2 : 4;
  if (head.size() < 2 + length_bytes) refuse_short_header(file);
  uint64_t length = 0;
  for (size_t i = length_bytes; i > 0; --i) length = length << 8 | static_cast<unsigned char>(head[1 + i]);
  if (length > kLongestHeader) throw Error(file.name() + ": header: it claims over a megabyte; the file is damaged");

  file.make_seekable();
  const uint64_t start = kMagic.size() + 2 + length_bytes;
  std::string text(length, 0);
  if (file.read(start, text.data(), text.size()) < text.size()) refuse_short_header(file);
  const Dictionary dictionary(file.name(), text);

  NpyHeader header;
  header.data_offset = start + length;
  read_type(dictionary, header);
  read_shape(dictionary, header);
  const std::string_view order = dictionary.value_of("fortran_order");
  header.fortran_order = detail::starts_with(order, "True");
  if (!header.fortran_order && !detail::starts_with(order, "False")) dictionary.fail("fortran_order is damaged");
  return header;
}

// An IDX file is big-endian. It holds two zero bytes, a type, a rank, a 32-bit size for each axis, and the values.
std::optional<NpyHeader> read_idx_header(InputFile& file) {
  static const std::map<char, std::pair<char, size_t>> types{{0x08, {'u', 1}}, {0x09, {'i', 1}}, {0x0B, {'i', 2}},
                                                             {0x0C, {'i', 4}}, {0x0D, {'f', 4}}, {0x0E, {'f', 8}}};
  const std::string_view head = file.head();
  if (head.size() < 3 || head[0] != 0 || head[1] != 0 || types.count(head[2]) == 0) return std::nullopt;
  const size_t rank = head.size() < 4 ? 0 : static_cast<unsigned char>(head[3]);
  NpyHeader header{
      types.at(head[2]).first, types.at(head[2]).second, true, false, std::vector<uint64_t>(rank), 4 + 4 * rank};
  if (head.size() < header.data_offset) refuse_short_header(file);
  for (size_t at = 0; at < 4 * rank; ++at)
    header.shape[at / 4] = header.shape[at / 4] << 8 | static_cast<unsigned char>(head[4 + at]);
  file.copy_whole();
  return header;
}

std::string npy_header_bytes(char kind, size_t item_bytes, const std::vector<int64_t>& shape) {
  constexpr size_t kTextBytes = 118;  // With the 10 bytes before it, this makes a multiple of 64.
  std::string text = fmt::format("{{'descr': '<{}{}', 'fortran_order': False, 'shape': ({}{}), }}", kind, item_bytes,
                                 fmt::join(shape, ", "), shape.size() == 1 ? "," : "");
  text.resize(kTextBytes - 1, ' ');
  return std::string(kMagic) + std::string{1, 0, kTextBytes, 0} + text + '\n';
}

}  // namespace minfilt::tb
