minfilt_add_folder(stimulus
  encoder.cpp
  format_choice.cpp
  generators.cpp
  noise_kernel.cpp
  open_signal.cpp
  padding.cpp
  samples.cpp
  segment.cpp
  segment_sources.cpp
  weights.cpp
  weights_file.cpp
  worst_case_input.cpp)
target_link_libraries(minfilt_stimulus PUBLIC minfilt_cost minfilt_fast minfilt_io PRIVATE hwy::hwy)
minfilt_uses_highway(noise_kernel.cpp)
