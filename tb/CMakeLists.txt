find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS filesystem) # Boost.Process searches the PATH with it.
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(TBB REQUIRED)
find_package(tomlplusplus REQUIRED)

add_subdirectory(io)
add_subdirectory(graph)

# The device files are compiled in, so that the program needs nothing beside it.
foreach(device asic xc7 xcup versal cyclone5 ecp5 ice40)
  set(path ${PROJECT_SOURCE_DIR}/devices/${device}.toml)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  file(READ ${path} text)
  string(APPEND device_rows "      {\"${device}\", R\"toml(${text})toml\"},\n")
endforeach()
configure_file(cli/built_in_devices.cpp.in built_in_devices.cpp @ONLY)

# So are a page's style, script and plotting library.
find_file(MINFILT_CHART_JS chart.min.js PATHS /usr/share /usr/local/share PATH_SUFFIXES javascript/chart.js
  DOC "Chart.js 3 or 4, as one script, for the plots of --html")
if(MINFILT_CHART_JS)
  file(READ ${MINFILT_CHART_JS} plotting_library)
else()
  message(WARNING "--html will draw no plots: install Debian's libjs-chart.js, or set MINFILT_CHART_JS to Chart.js")
endif()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/page.css page/page.js)
file(READ page/page.css page_style)
file(READ page/page.js page_script)
configure_file(page/assets.cpp.in page_assets.cpp @ONLY)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/page_assets.cpp PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)

add_library(minfilt_tb STATIC
  ${CMAKE_CURRENT_BINARY_DIR}/built_in_devices.cpp
  ${CMAKE_CURRENT_BINARY_DIR}/page_assets.cpp
  bench/excerpt.cpp
  bench/job_design.cpp
  bench/measure.cpp
  bench/shared_stimuli.cpp
  bench/summary.cpp
  bench/testbench.cpp
  cli/command_line.cpp
  cli/commands.cpp
  cli/completion.cpp
  cli/config_file.cpp
  cli/config_writer.cpp
  cli/context.cpp
  cli/device_file.cpp
  cli/export_command.cpp
  cli/file_watch.cpp
  cli/job_settings.cpp
  cli/keys.cpp
  cli/matrices_file.cpp
  cli/merge_command.cpp
  cli/net_command.cpp
  cli/net_settings.cpp
  cli/optimize_command.cpp
  cli/option_values.cpp
  cli/process_setup.cpp
  cli/result_files.cpp
  cli/sbatch_options.cpp
  cli/settings.cpp
  cli/slurm.cpp
  cli/study_settings.cpp
  cli/sweep_command.cpp
  cli/sweep_output.cpp
  cli/toml_file.cpp
  engine/fast_engine.cpp
  engine/kernel.cpp
  engine/layer_engine.cpp
  engine/ordered_work.cpp
  engine/systemc_engine.cpp
  engine/tlm_engine.cpp
  explore/anatomy.cpp
  explore/axis.cpp
  explore/goal.cpp
  explore/pareto.cpp
  explore/processes.cpp
  explore/response.cpp
  explore/study.cpp
  explore/sweep.cpp
  explore/threads.cpp
  explore/weight_widths.cpp
  export/recorder.cpp
  export/trials.cpp
  export/verilog_folder.cpp
  network/calibration.cpp
  network/feed.cpp
  network/feed_file.cpp
  network/feed_input.cpp
  network/feed_labels.cpp
  network/feed_image.cpp
  network/feed_shapes.cpp
  network/inference.cpp
  network/layer_fit.cpp
  network/layer_formats.cpp
  network/passes.cpp
  network/study.cpp
  network/tally.cpp
  page/answers.cpp
  page/charts.cpp
  page/html.cpp
  page/markup.cpp
  page/network_page.cpp
  platform/bus.cpp
  platform/driver.cpp
  platform/memory.cpp
  platform/platform.cpp
  report/console.cpp
  report/cost_report.cpp
  report/export_report.cpp
  report/json_report.cpp
  report/matrices.cpp
  report/network_json.cpp
  report/network_report.cpp
  report/network_tables.cpp
  report/outcome_json.cpp
  report/outcome_reader.cpp
  report/phrases.cpp
  report/results_file.cpp
  report/results_format.cpp
  report/search_report.cpp
  report/sweep_table.cpp
  report/table.cpp
  report/text_report.cpp
  score/judge.cpp
  score/judge_kernels.cpp
  score/pair_correlation.cpp
  score/reference.cpp
  score/scoreboard.cpp
  score/vector_judge.cpp
  search/moves.cpp
  search/optimizer.cpp
  search/search.cpp
  search/sizer.cpp
  search/space.cpp
  search/tight_ranges.cpp
  search/trials.cpp
  stimulus/encoder.cpp
  stimulus/format_choice.cpp
  stimulus/generators.cpp
  stimulus/noise_kernel.cpp
  stimulus/open_signal.cpp
  stimulus/padding.cpp
  stimulus/sample_file.cpp
  stimulus/segment.cpp
  stimulus/segment_sources.cpp
  stimulus/stored_codes.cpp
  stimulus/weights.cpp
  stimulus/weights_file.cpp
  stimulus/worst_case_input.cpp
  synthesis/child_process.cpp
  synthesis/yosys.cpp)
target_link_libraries(minfilt_tb
  PUBLIC minfilt_cost minfilt_diagram minfilt_export minfilt_fast minfilt_graph minfilt_io minfilt_tlm
  PRIVATE Boost::filesystem CLI11::CLI11 hwy::hwy nlohmann_json::nlohmann_json TBB::tbb tomlplusplus::tomlplusplus)
minfilt_uses_highway(score/judge_kernels.cpp stimulus/noise_kernel.cpp)
set_source_files_properties(cli/command_line.cpp PROPERTIES COMPILE_DEFINITIONS MINFILT_VERSION="${PROJECT_VERSION}")
minfilt_unite_by_folder(minfilt_tb)

add_executable(minfilt cli/main.cpp)
target_link_libraries(minfilt PRIVATE minfilt_tb)
