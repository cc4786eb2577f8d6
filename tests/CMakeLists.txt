find_package(GTest CONFIG REQUIRED)
include(GoogleTest)

add_executable(minfilt_tests
  models/algorithm/algorithm_test.cpp
  models/netlist/netlist_test.cpp
  models/netlist/widths_test.cpp
  models/numeric/format_test.cpp
  models/numeric/quantizer_test.cpp
  models/systemc/datapath_test.cpp
  support/draw.cpp
  support/oracle.cpp
  tb/bench/engine_test.cpp
  tb/bench/scoreboard_test.cpp)
target_link_libraries(minfilt_tests PRIVATE minfilt_tb GTest::gmock_main)
gtest_discover_tests(minfilt_tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600)
