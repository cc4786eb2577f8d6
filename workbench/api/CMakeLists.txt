minfilt_add_folder(api COLD
  api.cpp
  export.cpp
  file_watch.cpp
  merge.cpp
  net.cpp
  network_files.cpp
  network_warnings.cpp
  optimize.cpp
  optimize_network.cpp
  result_files.cpp
  run.cpp
  session.cpp
  study_command.cpp
  sweep.cpp)
target_link_libraries(minfilt_api PUBLIC minfilt_mapper minfilt_render)
