minfilt_add_folder(optimize COLD
  input_spectrum.cpp
  moves.cpp
  optimizer.cpp
  search.cpp
  sizer.cpp
  space.cpp
  tight_ranges.cpp
  trials.cpp
  HOT
  nudging.cpp)
target_link_libraries(minfilt_optimize PUBLIC minfilt_explore)
