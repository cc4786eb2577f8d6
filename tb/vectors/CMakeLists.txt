minfilt_add_folder(vectors COLD
  filter_trials.cpp
  firmware.cpp
  layer_trials.cpp
  network_trials.cpp
  recorder.cpp
  test_codes.cpp
  vector_writer.cpp
  verilog_folder.cpp)
target_link_libraries(minfilt_vectors PUBLIC minfilt_drivers minfilt_verilog)
