#pragma once

#include <google/protobuf/arena.h>
#include <onnx/onnx_pb.h>

#include <string_view>

#include "tb/io/input_file.h"
#include "workbench/onnx/description.h"
#include "workbench/onnx/external_data.h"

// Only the loader's files include this header, since protobuf's headers are slow to compile.
namespace minfilt::workbench::graph {

/// Makes an empty message whose fields also live in `arena`. Protobuf 3's Arena::Create leaves them on the heap.
template <typename Message>
Message* new_message(google::protobuf::Arena& arena) {
  return Message::default_instance().New(&arena);
}

/// Fills `message`, which lives in `arena`, from the whole file. `what` is "model" or "tensor". Throws Error.
void parse_message(InputFile& file, std::string_view what, const google::protobuf::Arena& arena,
                   google::protobuf::MessageLite& message);

/// The result refers to `proto`. Throws Error, naming the tensor as `name`.
StoredTensor describe_tensor(const onnx::TensorProto& proto, const std::string& name, DataFolder& folder);

Declaration describe_declaration(const onnx::ValueInfoProto& proto);

}  // namespace minfilt::workbench::graph
