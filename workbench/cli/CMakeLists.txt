find_package(CLI11 REQUIRED)
find_package(tomlplusplus REQUIRED)

# The device files are compiled in, so that the program needs nothing beside it.
foreach(device asic xc7 xcup versal cyclone5 ecp5 ice40)
  set(path ${PROJECT_SOURCE_DIR}/devices/${device}.toml)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  file(READ ${path} text)
  string(APPEND device_rows "      {\"${device}\", R\"toml(${text})toml\"},\n")
endforeach()
configure_file(built_in_devices.cpp.in built_in_devices.cpp @ONLY)

minfilt_add_folder(cli COLD
  ${CMAKE_CURRENT_BINARY_DIR}/built_in_devices.cpp
  command_line.cpp
  commands.cpp
  completion.cpp
  config_file.cpp
  config_writer.cpp
  context.cpp
  device_file.cpp
  export_command.cpp
  file_watch.cpp
  job_settings.cpp
  keys.cpp
  matrices_file.cpp
  merge_command.cpp
  net_command.cpp
  net_settings.cpp
  optimize_command.cpp
  option_values.cpp
  process_setup.cpp
  result_files.cpp
  sbatch_options.cpp
  settings.cpp
  slurm.cpp
  study_settings.cpp
  sweep_command.cpp
  sweep_output.cpp
  toml_file.cpp)
target_link_libraries(minfilt_cli PUBLIC minfilt_optimize minfilt_render PRIVATE CLI11::CLI11 tomlplusplus::tomlplusplus)
target_compile_definitions(minfilt_cli PRIVATE MINFILT_VERSION="${PROJECT_VERSION}")

add_executable(minfilt main.cpp)
target_link_libraries(minfilt PRIVATE minfilt_cli)
