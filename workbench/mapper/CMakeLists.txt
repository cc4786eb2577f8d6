minfilt_add_folder(mapper WARM
  accuracy.cpp
  layer_space.cpp
  mapper.cpp
  network_space.cpp
  recipes.cpp
  HOT
  selection.cpp)
target_link_libraries(minfilt_mapper PUBLIC minfilt_options)
