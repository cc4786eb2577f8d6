find_package(GTest CONFIG REQUIRED)
find_package(nlohmann_json REQUIRED)
include(GoogleTest)

add_subdirectory(fuzz)

add_executable(minfilt_tests
  fuzz/corpus_test.cpp
  models/algorithm/algorithm_test.cpp
  models/algorithm/small_constants_test.cpp
  models/circuit/circuit_test.cpp
  models/cost/cost_test.cpp
  models/diagram/documents_test.cpp
  models/diagram/svg_test.cpp
  models/implement/equivalence_test.cpp
  models/implement/framing_test.cpp
  models/implement/levels_test.cpp
  models/layer/layer_test.cpp
  models/netlist/families_test.cpp
  models/netlist/netlist_test.cpp
  models/netlist/widths_test.cpp
  models/network/dataflow_test.cpp
  models/numeric/format_test.cpp
  models/numeric/quantizer_test.cpp
  models/systemc/datapath_test.cpp
  models/systemc/streams_test.cpp
  models/tlm/jobs_test.cpp
  models/tlm/registers_test.cpp
  project/architecture_test.cpp
  project/docs_test.cpp
  support/draw.cpp
  support/draw_network.cpp
  support/matrix_oracle.cpp
  support/oracle.cpp
  support/reading.cpp
  support/sc_values.cpp
  support/scratch.cpp
  support/simulate.cpp
  tb/drivers/engine_test.cpp
  tb/drivers/families_test.cpp
  tb/drivers/fast_engine_test.cpp
  tb/io/coefficient_files_test.cpp
  tb/io/npy_test.cpp
  tb/io/number_test.cpp
  tb/io/sound_test.cpp
  tb/io/tensor_reader_test.cpp
  tb/io/tensor_writer_test.cpp
  tb/io/text_formats_test.cpp
  tb/io/text_reader_test.cpp
  tb/score/scoreboard_test.cpp
  tb/score/vector_checker_test.cpp
  tb/stimulus/sample_file_test.cpp
  tb/synthesis/timing_tools_test.cpp
  tb/synthesis/yosys_test.cpp
  tb/vectors/export_test.cpp
  tb/vectors/layer_export_test.cpp
  tb/vectors/simulators_test.cpp
  workbench/api/api_test.cpp
  workbench/cli/algorithms_test.cpp
  workbench/cli/clock_test.cpp
  workbench/cli/completion_test.cpp
  workbench/cli/config_test.cpp
  workbench/cli/device_test.cpp
  workbench/cli/engines_test.cpp
  workbench/cli/filters_test.cpp
  workbench/cli/images_test.cpp
  workbench/cli/limits_test.cpp
  workbench/cli/raw_samples_test.cpp
  workbench/cli/result_files_test.cpp
  workbench/cli/run_test.cpp
  workbench/cli/shared_files_test.cpp
  workbench/cli/tlm_test.cpp
  workbench/cli/weights_files_test.cpp
  workbench/study/network_test.cpp
  workbench/study/results_test.cpp
  workbench/study/sweep_test.cpp
  workbench/mapper/accuracy_test.cpp
  workbench/mapper/selection_test.cpp
  workbench/network/feed_test.cpp
  workbench/network/net_test.cpp
  workbench/network/pipeline_test.cpp
  workbench/network/precision_test.cpp
  workbench/onnx/conformance_test.cpp
  workbench/onnx/onnx_models.cpp
  workbench/onnx/operators_test.cpp
  workbench/onnx/refusals_test.cpp
  workbench/onnx/shapes_test.cpp
  workbench/optimize/optimize_test.cpp
  workbench/render/page_test.cpp)
target_link_libraries(minfilt_tests PRIVATE minfilt_fuzz_targets GTest::gmock_main nlohmann_json::nlohmann_json)
target_compile_definitions(minfilt_tests PRIVATE
  MINFILT_PROGRAM_DIR="$<TARGET_FILE_DIR:minfilt>"
  MINFILT_BINARY_DIR="${PROJECT_BINARY_DIR}"
  MINFILT_SANITIZE="${MINFILT_SANITIZE}"
  MINFILT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Optimising the tests' own code takes longer than it saves.
target_compile_options(minfilt_tests PRIVATE -O0)
target_precompile_headers(minfilt_tests PRIVATE <gmock/gmock.h>)
# Without time stamps in it, that header stays valid in a new checkout, as ccache needs.
target_compile_options(minfilt_tests PRIVATE "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
minfilt_unite_by_folder(minfilt_tests)
add_dependencies(minfilt_tests minfilt)
add_library(minfilt_coroutine_stacks OBJECT EXCLUDE_FROM_ALL support/coroutine_stacks.cpp)
set_target_properties(minfilt_coroutine_stacks PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_options(minfilt_coroutine_stacks INTERFACE LINKER:--wrap=__asan_handle_no_return)
if(MINFILT_SANITIZE MATCHES address)
  target_link_libraries(minfilt PRIVATE minfilt_coroutine_stacks)
  target_link_libraries(minfilt_tests PRIVATE minfilt_coroutine_stacks)
endif()
gtest_discover_tests(minfilt_tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60
  PROPERTIES TIMEOUT 600 ENVIRONMENT "LSAN_OPTIONS=print_suppressions=0:suppressions='${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp'")

if(TARGET minfilt_python)
  add_subdirectory(workbench/python)
endif()
