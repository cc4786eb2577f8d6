include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/minfilt)
install(TARGETS minfilt_library minfilt_models minfilt_fast minfilt_tlm EXPORT minfiltTargets)
install(EXPORT minfiltTargets NAMESPACE minfilt:: DESTINATION ${package_dir})
configure_package_config_file(minfiltConfig.cmake.in minfiltConfig.cmake INSTALL_DESTINATION ${package_dir})
# Every release keeps the earlier ones' interface.
write_basic_package_version_file(minfiltConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/minfiltConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/minfiltConfigVersion.cmake
  ${PROJECT_SOURCE_DIR}/cmake/FindSystemC.cmake DESTINATION ${package_dir})

# The public headers are these two, and all that they include.
set(headers models/minfilt.h models/tlm/accelerator.h)
set(installed "")
while(headers)
  list(POP_FRONT headers header)
  if(NOT header IN_LIST installed)
    list(APPEND installed ${header})
    cmake_path(GET header PARENT_PATH folder)
    install(FILES ${PROJECT_SOURCE_DIR}/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/minfilt/${folder})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${header})
    file(STRINGS ${PROJECT_SOURCE_DIR}/${header} included REGEX "^#include \"")
    list(TRANSFORM included REPLACE "^#include \"(.*)\".*" "\\1")
    list(APPEND headers ${included})
  endif()
endwhile()

set(data_dir ${CMAKE_INSTALL_DATADIR}/minfilt)
install(FILES copyright DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ../LICENSE DESTINATION ${data_dir})
if(NOT TARGET minfilt)
  return()
endif()

install(TARGETS minfilt)
install(DIRECTORY ../configs ../devices ../docs ../examples ../reports DESTINATION ${data_dir})
install(FILES ../README.md DESTINATION ${data_dir})
install(FILES completion/minfilt.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME minfilt)
install(FILES completion/minfilt.fish DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
# Debian's Zsh reads site-functions only under /usr/local.
install(CODE "
  set(folder site-functions)
  if(CMAKE_INSTALL_PREFIX STREQUAL /usr)
    set(folder vendor-completions)
  endif()
  cmake_path(APPEND CMAKE_INSTALL_PREFIX [[${CMAKE_INSTALL_DATADIR}]] zsh \${folder} OUTPUT_VARIABLE destination)
  file(INSTALL [[${CMAKE_CURRENT_SOURCE_DIR}/completion/_minfilt]] DESTINATION \"\${destination}\")")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "The minfilt developers" CACHE STRING "The package's maintainer")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The program minfilt compares, costs and exports fixed-point datapaths for
filters and convolution layers. Its SystemC and TLM-2.0 models come as a
CMake package.")
  # dpkg-shlibdeps finds the program's libraries. These two are what the CMake package links.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libhwy-dev (>= ${minfilt_minimum_highway}), libsystemc-dev")
  # SystemC's package keeps its name from version to version, and its library does not.
  # The version comes from dpkg, because the pkg-config file of SystemC 3.0.1 says 3.0.0.
  execute_process(COMMAND dpkg-query --show [[--showformat=${source:Upstream-Version}]] libsystemc-dev
    OUTPUT_VARIABLE systemc_version ERROR_QUIET)
  if(systemc_version)
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS " (>= ${systemc_version}), libsystemc-dev (<< ${systemc_version}.1)")
  endif()
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, make, iverilog, verilator, yosys, graphviz, dataset-fashion-mnist")
  include(CPack)
endif()
