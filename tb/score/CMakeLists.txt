minfilt_add_folder(score
  checker.cpp
  checker_kernels.cpp
  long_comparison.cpp
  pair_correlation.cpp
  reference.cpp
  response.cpp
  scoreboard.cpp
  spectrum.cpp
  vector_checker.cpp)
target_link_libraries(minfilt_score PUBLIC minfilt_stimulus PRIVATE hwy::hwy)
minfilt_uses_highway(checker_kernels.cpp)
