# What every file that includes Highway needs.
# - The kernels keep vectors in arrays, which scalable vectors do not allow, and they need vectors of over one lane.
# - Highway avoids its portable vectors with GCC before 12.3, whose own vectoriser breaks them; so that is turned off.
# - Sanitizers take a minute over each instruction set, and the source is the same for all.
function(minfilt_uses_highway)
  set(disabled "HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV")
  if(MINFILT_SANITIZE)
    string(APPEND disabled "|HWY_SSE4|HWY_AVX3|HWY_AVX3_DL")
  endif()
  set_source_files_properties(${ARGN} PROPERTIES
    COMPILE_DEFINITIONS "HWY_BROKEN_EMU128=0;HWY_DISABLED_TARGETS=(${disabled})"
    COMPILE_OPTIONS -fno-tree-vectorize)
endfunction()

minfilt_add_library(fast
  conversion.cpp
  convert_kernel.cpp
  fusion.cpp
  graph.cpp
  instruction_sets.cpp
  layer_machine.cpp
  layer_program.cpp
  layout.cpp
  lowering.cpp
  machine.cpp
  move_kernels.cpp
  program.cpp
  sum_kernel.cpp
  tiling.cpp
  views.cpp
  weighted_sum.cpp)
target_link_libraries(minfilt_fast PUBLIC minfilt_models PRIVATE hwy::hwy)
minfilt_uses_highway(convert_kernel.cpp instruction_sets.cpp move_kernels.cpp sum_kernel.cpp weighted_sum.cpp)
