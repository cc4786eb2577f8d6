cmake_minimum_required(VERSION 3.21)
project(minfilt VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Cycle- and bit-accurate models of minimal-filtering convolution datapaths")

option(MINFILT_BUILD_PROGRAM "Build the minfilt program" ${PROJECT_IS_TOP_LEVEL})
option(MINFILT_BUILD_TESTS "Build the tests and the examples" ${PROJECT_IS_TOP_LEVEL})
option(MINFILT_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(MINFILT_INSTALL "Install the libraries and the CMake package, even without the program" ${PROJECT_IS_TOP_LEVEL})
option(MINFILT_UNITY_BUILD "Compile each folder as one unit: quicker from scratch, slower after an edit" ${PROJECT_IS_TOP_LEVEL})
option(MINFILT_WARNINGS_AS_ERRORS "Fail the build on any compiler warning" OFF)
set(MINFILT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()

# SystemC refuses to link unless this equals the standard that it was built with.
if(NOT CMAKE_CXX_STANDARD)
  set(CMAKE_CXX_STANDARD 17)
endif()
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion)
# A fused multiply-add would make the generators and the error figures depend on the processor.
add_compile_options(-ffp-contract=off)
if(MINFILT_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
if(MINFILT_SANITIZE)
  add_compile_options(-fsanitize=${MINFILT_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${MINFILT_SANITIZE})
endif()

# From CMake 3.30 on, Boost is found through its own package.
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW)
endif()
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(GNUInstallDirs)
include(MinimumVersions)
include(UnityByFolder)
include(Libraries)

set(builds_testbench OFF)
if(MINFILT_BUILD_PROGRAM OR MINFILT_BUILD_TESTS OR MINFILT_BUILD_BENCHMARKS)
  set(builds_testbench ON)
endif()

add_subdirectory(models)
if(builds_testbench)
  find_package(fmt REQUIRED)
  find_package(hwy REQUIRED)
  find_package(nlohmann_json REQUIRED)
  find_package(TBB REQUIRED)
  foreach(folder
      models/cost models/diagram models/verilog
      tb/io tb/platform tb/stimulus tb/score tb/drivers tb/synthesis tb/vectors tb/run
      workbench/onnx workbench/explore workbench/network workbench/optimize workbench/options workbench/study
      workbench/render workbench/api workbench/cli)
    add_subdirectory(${folder})
  endforeach()
endif()
if(MINFILT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
endif()
if(MINFILT_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(MINFILT_INSTALL OR builds_testbench)
  add_subdirectory(packaging)
endif()
