# A library of its own, so that a design that embeds the SystemC models needs no fmt.
find_package(fmt REQUIRED)

add_library(minfilt_diagram STATIC
  dot.cpp
  notation.cpp
  placement.cpp
  sheet.cpp
  svg.cpp)
target_link_libraries(minfilt_diagram PUBLIC minfilt_models PRIVATE fmt::fmt)
minfilt_unite_by_folder(minfilt_diagram)
