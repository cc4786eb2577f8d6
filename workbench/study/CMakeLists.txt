minfilt_add_folder(study WARM
  definition.cpp
  figures.cpp
  front.cpp
  record.cpp
  results_file.cpp
  results_format.cpp
  study.cpp)
target_link_libraries(minfilt_study PUBLIC minfilt_network nlohmann_json::nlohmann_json)
