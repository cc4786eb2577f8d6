find_package(CLI11 REQUIRED)

add_executable(minfilt
  command_line.cpp
  completion.cpp
  console.cpp
  main.cpp
  sbatch_options.cpp
  slurm.cpp)
target_link_libraries(minfilt PRIVATE minfilt_api CLI11::CLI11)
target_compile_definitions(minfilt PRIVATE MINFILT_VERSION="${PROJECT_VERSION}")
minfilt_optimize_as(COLD minfilt)
minfilt_unite_by_folder(minfilt)
