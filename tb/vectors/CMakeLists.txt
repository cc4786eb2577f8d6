minfilt_add_folder(vectors COLD
  recorder.cpp
  trials.cpp
  verilog_folder.cpp)
target_link_libraries(minfilt_vectors PUBLIC minfilt_drivers minfilt_verilog)
