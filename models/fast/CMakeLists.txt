# What every file that includes Highway needs.
# - The instruction sets are named, since each release of Highway adds some. The kernels keep vectors in arrays, which
#   scalable vectors do not allow, and they need vectors of over one lane.
# - Highway would drop its portable vectors where every processor has better ones, unless it is told to compile all.
# - Highway avoids its portable vectors with GCC before 12.3, whose own vectoriser breaks them; so that is turned off.
# - Sanitizers take a minute over each instruction set, and the source is the same for all.
function(minfilt_uses_highway)
  set(enabled "HWY_EMU128|HWY_AVX2|HWY_NEON")
  # The kernels need no AES, which some Arm processors lack.
  if(hwy_VERSION VERSION_GREATER 1.0.3)
    string(REPLACE HWY_NEON HWY_NEON_WITHOUT_AES enabled ${enabled})
  endif()
  if(NOT MINFILT_SANITIZE)
    string(APPEND enabled "|HWY_SSE4|HWY_AVX3")
  endif()
  set_source_files_properties(${ARGN} PROPERTIES
    COMPILE_DEFINITIONS "HWY_BROKEN_EMU128=0;HWY_COMPILE_ALL_ATTAINABLE;HWY_DISABLED_TARGETS=(~(${enabled}))"
    COMPILE_OPTIONS -fno-tree-vectorize)
endfunction()

minfilt_add_library(fast
  conversion.cpp
  convert_kernel.cpp
  fusion.cpp
  histogram.cpp
  instruction_sets.cpp
  layer_blocks.cpp
  layer_machine.cpp
  layer_program.cpp
  layout.cpp
  long_sum.cpp
  lowering.cpp
  machine.cpp
  move_kernels.cpp
  network_machine.cpp
  real_kernels.cpp
  sum_kernel.cpp
  tiling.cpp
  value_graph.cpp
  weighted_sum.cpp)
target_link_libraries(minfilt_fast PUBLIC minfilt_models PRIVATE hwy::hwy)
minfilt_uses_highway(convert_kernel.cpp instruction_sets.cpp long_sum.cpp move_kernels.cpp real_kernels.cpp sum_kernel.cpp
  weighted_sum.cpp)
