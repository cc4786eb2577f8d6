minfilt_add_folder(optimize COLD
  moves.cpp
  optimizer.cpp
  search.cpp
  sizer.cpp
  space.cpp
  tight_ranges.cpp
  trials.cpp)
target_link_libraries(minfilt_optimize PUBLIC minfilt_explore)
