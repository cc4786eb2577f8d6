find_package(benchmark REQUIRED)

add_executable(minfilt_bench build_speed.cpp reading_speed.cpp sc_fixed_baseline.cpp systemc_speed.cpp)
target_link_libraries(minfilt_bench PRIVATE minfilt_tb benchmark::benchmark_main)
target_compile_definitions(minfilt_bench PRIVATE SC_INCLUDE_FX MINFILT_PROGRAM="$<TARGET_FILE:minfilt>")
add_dependencies(minfilt_bench minfilt)
