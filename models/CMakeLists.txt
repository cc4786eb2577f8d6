find_package(SystemC REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(hwy 1.0.3 REQUIRED)

# What every file that includes Highway needs.
# - The kernels keep vectors in arrays, which scalable vectors do not allow, and they need vectors of over one lane.
# - Highway avoids its portable vectors with GCC before 12.3, whose own vectoriser breaks them; so that is turned off.
# - A fused multiply-add would make the error figures depend on the processor.
function(minfilt_uses_highway)
  set_source_files_properties(${ARGN} PROPERTIES
    COMPILE_DEFINITIONS "HWY_BROKEN_EMU128=0;HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)"
    COMPILE_OPTIONS "-fno-tree-vectorize;-ffp-contract=off")
endfunction()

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
  fast/conversion.cpp
  fast/convert_kernel.cpp
  fast/fusion.cpp
  fast/graph.cpp
  fast/instruction_sets.cpp
  fast/layout.cpp
  fast/lowering.cpp
  fast/machine.cpp
  fast/move_kernels.cpp
  fast/program.cpp
  fast/sum_kernel.cpp
  fast/views.cpp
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
  systemc/overflow_counter.cpp)
add_library(minfilt::minfilt ALIAS minfilt_models)
target_include_directories(minfilt_models PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_features(minfilt_models PUBLIC cxx_std_17)
target_link_libraries(minfilt_models PUBLIC SystemC::systemc Boost::headers hwy::hwy)
minfilt_uses_highway(fast/convert_kernel.cpp fast/instruction_sets.cpp fast/move_kernels.cpp fast/sum_kernel.cpp)
