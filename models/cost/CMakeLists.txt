add_library(minfilt_cost STATIC
  cliff.cpp
  cost.cpp
  depth.cpp
  dsp.cpp
  live_bits.cpp
  parts.cpp)
target_link_libraries(minfilt_cost PUBLIC minfilt_models)
minfilt_unite_by_folder(minfilt_cost)
