# ONNX's package names protobuf's target without looking for it.
find_package(Protobuf REQUIRED)
find_package(ONNX REQUIRED)

add_library(minfilt_graph STATIC
  activations.cpp
  arithmetic.cpp
  builder.cpp
  call.cpp
  constants.cpp
  convolutions.cpp
  correlator.cpp
  description.cpp
  elementary.cpp
  elementwise.cpp
  external_data.cpp
  graph.cpp
  joining.cpp
  model.cpp
  normalization.cpp
  onnx_file.cpp
  onnx_inference.cpp
  onnx_parser.cpp
  onnx_tensor.cpp
  operators.cpp
  plan.cpp
  pooling.cpp
  products.cpp
  quantization.cpp
  reshaping.cpp
  scalars.cpp
  shape_finder.cpp
  slicing.cpp
  support.cpp
  topology.cpp
  translator.cpp
  window.cpp)
# Imported targets bring their headers as system headers, and ONNX_ML and ONNX_NAMESPACE with them.
target_link_libraries(minfilt_graph PUBLIC minfilt_io PRIVATE minfilt_fast onnx onnx_proto)
minfilt_unite_by_folder(minfilt_graph)
