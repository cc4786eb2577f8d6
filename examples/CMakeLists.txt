# A project of its own too, against an installed minfilt.
cmake_minimum_required(VERSION 3.21)
project(minfilt_examples LANGUAGES CXX)

if(NOT TARGET minfilt::minfilt)
  find_package(minfilt REQUIRED)
endif()

enable_testing()
foreach(example accelerator embed)
  add_executable(example_${example} ${example}.cpp)
  target_link_libraries(example_${example} PRIVATE minfilt::minfilt)
  add_test(NAME Example.${example} COMMAND example_${example})
  set_tests_properties(Example.${example} PROPERTIES PASS_REGULAR_EXPRESSION "y = 19, 0\n")
endforeach()
