find_package(fmt REQUIRED)

add_library(minfilt_export STATIC
  arithmetic.cpp
  controller.cpp
  line_buffers.cpp
  module_name.cpp
  module_text.cpp
  testbench.cpp
  top_module.cpp)
target_link_libraries(minfilt_export PUBLIC minfilt_models PRIVATE fmt::fmt)
minfilt_unite_by_folder(minfilt_export)
