minfilt_add_folder(verilog COLD
  arithmetic.cpp
  expressions.cpp
  memory_files.cpp
  module_name.cpp
  module_text.cpp
  rtl.cpp
  testbench.cpp)
target_link_libraries(minfilt_verilog PUBLIC minfilt_models PRIVATE fmt::fmt)
