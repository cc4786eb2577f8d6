minfilt_add_library(tlm
  accelerator.cpp
  filter_workload.cpp
  initiator.cpp
  job_run.cpp
  layer_workload.cpp
  network_workload.cpp
  register_file.cpp
  target.cpp
  vector_core.cpp)
target_link_libraries(minfilt_tlm PUBLIC minfilt_models PRIVATE minfilt_fast)
