# Only protobuf's own package knows that its newer releases need Abseil. Debian's has none, and CMake's module finds it.
set(CMAKE_FIND_PACKAGE_PREFER_CONFIG ON)
# The package of ONNX 1.12 names protobuf's target without looking for it.
find_package(Protobuf REQUIRED)
find_package(ONNX ${minfilt_minimum_onnx} REQUIRED)
# ONNX 1.12 exports its targets without a namespace, and 1.17 only with one.
set(onnx_targets onnx onnx_proto)
if(TARGET ONNX::onnx)
  list(TRANSFORM onnx_targets PREPEND ONNX::)
endif()
find_package(PkgConfig REQUIRED)
pkg_check_modules(Sleef REQUIRED IMPORTED_TARGET sleef>=${minfilt_minimum_sleef})

minfilt_add_folder(onnx WARM
  builder.cpp
  call.cpp
  constants.cpp
  convolutions.cpp
  description.cpp
  elementary.cpp
  external_data.cpp
  graph.cpp
  joining.cpp
  model.cpp
  model_scales.cpp
  normalization.cpp
  onnx_file.cpp
  onnx_inference.cpp
  onnx_parser.cpp
  onnx_tensor.cpp
  operators.cpp
  pipeline_tracer.cpp
  plan.cpp
  pooling.cpp
  products.cpp
  qonnx.cpp
  resampling.cpp
  reshaping.cpp
  scalars.cpp
  shape_finder.cpp
  slicing.cpp
  topology.cpp
  translator.cpp
  HOT
  activations.cpp
  arithmetic.cpp
  correlator.cpp
  elementwise.cpp
  quantization.cpp
  real_weights.cpp
  window.cpp)
# Imported targets bring their headers as system headers, and ONNX_ML and ONNX_NAMESPACE with them.
target_link_libraries(minfilt_onnx PUBLIC minfilt_io
  PRIVATE ${onnx_targets} protobuf::libprotobuf PkgConfig::Sleef)
# Nothing reads the floating-point flags, and only without them does GCC vectorise a loop that compares.
target_compile_options(minfilt_onnx_hot PRIVATE -fno-trapping-math)
