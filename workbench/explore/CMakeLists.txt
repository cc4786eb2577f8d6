minfilt_add_folder(explore COLD
  axis.cpp
  breakdown.cpp
  goal.cpp
  outcome.cpp
  processes.cpp
  response.cpp
  threads.cpp
  weight_widths.cpp)
target_link_libraries(minfilt_explore PUBLIC minfilt_run PRIVATE TBB::tbb)
