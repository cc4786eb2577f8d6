find_package(SystemC REQUIRED)
find_package(Boost 1.74 REQUIRED)

add_library(minfilt_models
  algorithm/algorithm.cpp
  algorithm/direct.cpp
  algorithm/matrix.cpp
  algorithm/minimal.cpp
  netlist/bound.cpp
  netlist/design.cpp
  netlist/evaluate.cpp
  netlist/netlist.cpp
  netlist/polynomial.cpp
  netlist/registers.cpp
  netlist/resources.cpp
  netlist/widths.cpp
  netlist/wiring.cpp
  numeric/big.cpp
  numeric/decimal.cpp
  numeric/error.cpp
  numeric/format.cpp
  systemc/controller.cpp
  systemc/datapath.cpp)
add_library(minfilt::minfilt ALIAS minfilt_models)
target_include_directories(minfilt_models PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_features(minfilt_models PUBLIC cxx_std_17)
target_link_libraries(minfilt_models PUBLIC SystemC::systemc Boost::headers)
