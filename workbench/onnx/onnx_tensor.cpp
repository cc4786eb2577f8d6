#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "models/numeric/error.h"
#include "tb/io/float_bits.h"
#include "workbench/onnx/onnx_file.h"
#include "workbench/onnx/onnx_proto.h"
#include "workbench/onnx/scalars.h"

namespace minfilt::workbench::graph {
namespace {

double value_from_bits(uint64_t bits, ElementType type) {
  constexpr uint64_t kHalfExponent = 0x7C00;
  if (type == ElementType{'f', 2} && (bits & kHalfExponent) == kHalfExponent)
    return (bits & 0x3FF) != 0 ? NAN : (bits & 0x8000) != 0 ? -HUGE_VAL : HUGE_VAL;
  const int spare = 64 - 8 * type.bytes;
  switch (type.kind) {
    case 'f': return float_from_bits(bits, 8 * type.bytes);
    case 'i': return static_cast<double>(static_cast<int64_t>(bits << spare) >> spare);
    case 'b': return bits != 0 ? 1 : 0;
    default: return static_cast<double>(bits);
  }
}

void decode_little_endian(const char* bytes, size_t count, ElementType type, double* values) {
  for (size_t i = 0; i < count; ++i) {
    uint64_t bits = 0;
    for (int byte = 0; byte < type.bytes; ++byte) bits |= uint64_t{static_cast<uint8_t>(*bytes++)} << 8 * byte;
    values[i] = value_from_bits(bits, type);
  }
}

void decode_external(const ExternalBytes& place, size_t count, ElementType type, double* values) {
  constexpr size_t kValuesAtOnce = 1 << 14;
  if (count == 0) return;
  InputFile file(place.path);
  std::string bytes;
  for (size_t done = 0; done < count; done += kValuesAtOnce) {
    const size_t now = std::min(kValuesAtOnce, count - done);
    bytes.resize(now * type.bytes);
    if (file.read(place.offset + done * type.bytes, bytes.data(), bytes.size()) != bytes.size())
      throw Error("the external data " + detail::quote(place.path) + " shrank while it was read; try again");
    decode_little_endian(bytes.data(), now, type, values + done);
  }
}

/// Without raw data, each type has its own list in the message.
enum class ValueList { Floats, Doubles, Signed32, Signed64, Unsigned64 };

ValueList list_for(ElementType type) {
  if (type.kind == 'f' && type.bytes >= 4) return type.bytes == 4 ? ValueList::Floats : ValueList::Doubles;
  if (type.kind == 'u' && type.bytes >= 4) return ValueList::Unsigned64;
  return type.bytes == 8 ? ValueList::Signed64 : ValueList::Signed32;
}

int length_of(const onnx::TensorProto& proto, ValueList list) {
  switch (list) {
    case ValueList::Floats: return proto.float_data_size();
    case ValueList::Doubles: return proto.double_data_size();
    case ValueList::Signed32: return proto.int32_data_size();
    case ValueList::Signed64: return proto.int64_data_size();
    case ValueList::Unsigned64: break;
  }
  return proto.uint64_data_size();
}

double listed_value(const onnx::TensorProto& proto, ValueList list, int index) {
  switch (list) {
    case ValueList::Floats: return proto.float_data(index);
    case ValueList::Doubles: return proto.double_data(index);
    case ValueList::Signed32: return proto.int32_data(index);
    case ValueList::Signed64: return static_cast<double>(proto.int64_data(index));
    case ValueList::Unsigned64: break;
  }
  return static_cast<double>(proto.uint64_data(index));
}

void decode_list(const onnx::TensorProto& proto, ElementType type, double* values) {
  const ValueList list = list_for(type);
  const ValueRange range = range_of(type);
  for (int i = 0; i < length_of(proto, list); ++i) {
    values[i] = listed_value(proto, list, i);
    if (type == ElementType{'f', 2}) {
      values[i] = value_from_bits(static_cast<uint16_t>(proto.int32_data(i)), type);
    } else if (type.is_integer() && type.bytes < 8 && (values[i] < range.lowest || values[i] > range.highest)) {
      throw Error(fmt::format("it holds {}, which is no {}; export it again", values[i], to_string(type)));
    }
  }
}

void attach_data(const onnx::TensorProto& proto, DataFolder& folder, StoredTensor& tensor) {
  const ElementType type = tensor.type;
  const int64_t count = count_values(tensor.shape, kMaxDescribedValues);
  const auto bytes = static_cast<uint64_t>(count * type.bytes);
  const int listed = length_of(proto, list_for(type));
  const bool is_external = proto.data_location() == onnx::TensorProto::EXTERNAL;
  const bool is_raw = !proto.raw_data().empty();
  if (proto.has_segment() || (listed > 0 && (is_external || is_raw)))
    throw Error("its values are stored in pieces or twice; export it again");
  if (is_external) {
    std::map<std::string, std::string> entries;
    for (const auto& entry : proto.external_data()) entries[entry.key()] = entry.value();
    if (const auto place = folder.locate(entries, bytes)) {
      tensor.decode = [place, count, type](double* values) { decode_external(*place, count, type, values); };
    } else {
      tensor.unreadable = "its external data " + detail::quote(entries["location"]) +
                          " is missing; put that file into the model's folder";
    }
  } else if (is_raw ? proto.raw_data().size() != bytes : listed != count) {
    throw Error(fmt::format("its shape, {} of {}, needs {} {}, and it holds {}; export it again",
                            to_string(tensor.shape), to_string(type), is_raw ? bytes : count,
                            is_raw ? "bytes" : "values", is_raw ? proto.raw_data().size() : listed));
  } else if (is_raw) {
    tensor.decode = [&proto, count, type](double* values) {
      decode_little_endian(proto.raw_data().data(), count, type, values);
    };
  } else {
    tensor.decode = [&proto, type](double* values) { decode_list(proto, type, values); };
  }
}

}  // namespace

StoredTensor describe_tensor(const onnx::TensorProto& proto, const std::string& name, DataFolder& folder) {
  StoredTensor tensor;
  const std::optional<ElementType> type = element_type(proto.data_type());
  if (!type) {
    const std::string& known = onnx::TensorProto::DataType_Name(proto.data_type());
    tensor.unusable = fmt::format("its element type, {}, is not supported; use floats or integers of 8 to 64 bits",
                                  known.empty() ? "number " + std::to_string(proto.data_type()) : known);
    return tensor;
  }
  tensor.type = *type;
  tensor.shape.assign(proto.dims().begin(), proto.dims().end());
  try {
    attach_data(proto, folder, tensor);
  } catch (const Error& error) {
    throw Error("tensor " + detail::quote(name) + ": " + error.what());
  }
  return tensor;
}

Tensor load_tensor(InputFile& file) {
  google::protobuf::Arena arena;
  auto& proto = *new_message<onnx::TensorProto>(arena);
  parse_message(file, "tensor", arena, proto);
  if (proto.data_type() == 0) throw Error("it has no element type, so it is not an ONNX tensor; give a TensorProto");
  DataFolder folder(file);
  const StoredTensor stored = describe_tensor(proto, proto.name(), folder);
  if (!stored.decode) throw Error(stored.unusable + stored.unreadable);
  Tensor tensor{stored.shape, stored.type, std::vector<double>(count_values(stored.shape))};
  stored.decode(tensor.values.data());
  return tensor;
}

}  // namespace minfilt::workbench::graph
