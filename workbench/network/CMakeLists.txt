minfilt_add_folder(network WARM
  budget.cpp
  calibration.cpp
  feed.cpp
  feed_file.cpp
  feed_input.cpp
  feed_labels.cpp
  feed_shapes.cpp
  format_trial.cpp
  inference.cpp
  joint_probe.cpp
  layer_fit.cpp
  layer_formats.cpp
  layer_ports.cpp
  model_integers.cpp
  passes.cpp
  pipeline.cpp
  runner.cpp
  HOT
  rounding_bias.cpp
  tally.cpp)
target_link_libraries(minfilt_network PUBLIC minfilt_explore minfilt_onnx)
