find_package(SystemC REQUIRED)
find_package(Boost 1.74 REQUIRED)

add_library(minfilt_models
  algorithm/algorithm.cpp
  algorithm/bilinear.cpp
  algorithm/custom.cpp
  algorithm/direct.cpp
  algorithm/ffa.cpp
  algorithm/gathering.cpp
  algorithm/matrix.cpp
  algorithm/minimal.cpp
  algorithm/nesting.cpp
  algorithm/proof.cpp
  algorithm/signed_digits.cpp
  algorithm/toom_cook.cpp
  layer/coefficients.cpp
  layer/column.cpp
  layer/figures.cpp
  layer/layer.cpp
  layer/schedule.cpp
  layer/shape.cpp
  netlist/adder_network.cpp
  netlist/bound.cpp
  netlist/design.cpp
  netlist/evaluate.cpp
  netlist/exact_result.cpp
  netlist/extremes.cpp
  netlist/family.cpp
  netlist/make_algorithm.cpp
  netlist/netlist.cpp
  netlist/polynomial.cpp
  netlist/raster.cpp
  netlist/registers.cpp
  netlist/resources.cpp
  netlist/share_in_time.cpp
  netlist/share_pairs.cpp
  netlist/symmetry.cpp
  netlist/widths.cpp
  netlist/wiring.cpp
  netlist/worst_case.cpp
  numeric/big.cpp
  numeric/decimal.cpp
  numeric/error.cpp
  numeric/format.cpp
  systemc/controller.cpp
  systemc/datapath.cpp
  systemc/layer_controller.cpp
  systemc/layer_datapath.cpp
  systemc/overflow_counter.cpp)
add_library(minfilt::minfilt ALIAS minfilt_models)
target_include_directories(minfilt_models PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_features(minfilt_models PUBLIC cxx_std_17)
target_link_libraries(minfilt_models PUBLIC SystemC::systemc Boost::headers)
minfilt_unite_by_folder(minfilt_models)
