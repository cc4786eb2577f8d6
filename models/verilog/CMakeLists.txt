minfilt_add_folder(verilog COLD
  arithmetic.cpp
  controller.cpp
  line_buffers.cpp
  module_name.cpp
  module_text.cpp
  testbench.cpp
  top_module.cpp)
target_link_libraries(minfilt_verilog PUBLIC minfilt_models PRIVATE fmt::fmt)
