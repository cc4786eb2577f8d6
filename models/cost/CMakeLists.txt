minfilt_add_folder(cost WARM
  cliff.cpp
  cost.cpp
  depth.cpp
  dsp.cpp
  live_bits.cpp
  parts.cpp)
target_link_libraries(minfilt_cost PUBLIC minfilt_models)
