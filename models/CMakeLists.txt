find_package(SystemC REQUIRED)
find_package(Boost ${minfilt_minimum_boost} REQUIRED)

add_library(minfilt_library INTERFACE)
add_library(minfilt::minfilt ALIAS minfilt_library)
set_target_properties(minfilt_library PROPERTIES EXPORT_NAME minfilt)

minfilt_add_library(models WARM
  algorithm/algorithm.cpp
  algorithm/bilinear.cpp
  algorithm/families.cpp
  algorithm/ffa.cpp
  algorithm/gathering.cpp
  algorithm/matrix.cpp
  algorithm/nesting.cpp
  algorithm/noise.cpp
  algorithm/proof.cpp
  algorithm/sfc.cpp
  algorithm/signed_digits.cpp
  algorithm/toom_cook.cpp
  circuit/arithmetic.cpp
  circuit/builder.cpp
  circuit/circuit.cpp
  circuit/components.cpp
  circuit/dump.cpp
  circuit/expressions.cpp
  circuit/filter.cpp
  circuit/filter_controller.cpp
  circuit/fold_memories.cpp
  circuit/layer.cpp
  circuit/layer_buffers.cpp
  circuit/layer_controller.cpp
  circuit/layer_loader.cpp
  circuit/layer_permissions.cpp
  circuit/line_buffers.cpp
  circuit/lockstep_buffers.cpp
  circuit/network.cpp
  circuit/network_adapters.cpp
  circuit/network_operators.cpp
  circuit/packet_aligner.cpp
  circuit/verify.cpp
  circuit/video_input.cpp
  layer/banks.cpp
  layer/coefficients.cpp
  layer/column.cpp
  layer/figures.cpp
  layer/layer.cpp
  layer/schedule.cpp
  layer/shape.cpp
  netlist/adder_network.cpp
  netlist/bound.cpp
  netlist/cycles.cpp
  netlist/design.cpp
  netlist/evaluate.cpp
  netlist/exact_result.cpp
  netlist/extremes.cpp
  netlist/family.cpp
  netlist/fold.cpp
  netlist/linear_ranges.cpp
  netlist/make_algorithm.cpp
  netlist/netlist.cpp
  netlist/pipeline.cpp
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
  network/channel_layout.cpp
  network/dataflow.cpp
  network/deadlock.cpp
  network/network.cpp
  network/planner.cpp
  network/tile_rings.cpp
  network/timetable.cpp
  numeric/big.cpp
  numeric/decimal.cpp
  numeric/error.cpp
  numeric/format.cpp
  HOT
  network/handshakes.cpp
  systemc/circuit_model.cpp
  systemc/datapath.cpp
  systemc/layer_datapath.cpp
  systemc/logic.cpp
  systemc/network_datapath.cpp
  systemc/overflow_counter.cpp
  systemc/spares.cpp)
target_include_directories(minfilt_models PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/minfilt>)
target_compile_features(minfilt_models PUBLIC cxx_std_17)
# No public header includes Boost.
target_link_libraries(minfilt_models PUBLIC SystemC::systemc $<BUILD_INTERFACE:Boost::headers>)

# A project that embeds the pin-level models alone can do without Highway.
if(PROJECT_IS_TOP_LEVEL OR builds_testbench OR MINFILT_INSTALL)
  find_package(hwy ${minfilt_minimum_highway} REQUIRED)
else()
  find_package(hwy ${minfilt_minimum_highway} QUIET)
endif()
if(hwy_FOUND)
  add_subdirectory(fast)
  add_subdirectory(tlm)
else()
  message(WARNING "minfilt is built without its TLM accelerator, which needs Highway (libhwy-dev)")
endif()
