minfilt_add_folder(drivers
  fast_engine.cpp
  kernel.cpp
  layer_engine.cpp
  ordered_work.cpp
  systemc_engine.cpp
  tlm_engine.cpp)
target_link_libraries(minfilt_drivers PUBLIC minfilt_platform minfilt_score PRIVATE TBB::tbb)
