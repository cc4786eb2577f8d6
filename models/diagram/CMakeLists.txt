minfilt_add_folder(diagram COLD
  dot.cpp
  notation.cpp
  placement.cpp
  sheet.cpp
  svg.cpp)
target_link_libraries(minfilt_diagram PUBLIC minfilt_models PRIVATE fmt::fmt)
