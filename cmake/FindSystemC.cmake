# Finds SystemC as its users install it, and defines SystemC::systemc:
# its own CMake package, then SYSTEMC_HOME, then pkg-config.
include(FindPackageHandleStandardArgs)

if(NOT TARGET SystemC::systemc)
  find_package(SystemCLanguage CONFIG QUIET)
endif()
if(TARGET SystemC::systemc)
  set(SystemC_FOUND TRUE)
  return()
endif()

find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(PC_SystemC QUIET systemc)
endif()
find_path(SystemC_INCLUDE_DIR systemc.h
  HINTS ${SYSTEMC_HOME} ENV SYSTEMC_HOME ${PC_SystemC_INCLUDE_DIRS}
  PATH_SUFFIXES include)
find_library(SystemC_LIBRARY systemc
  HINTS ${SYSTEMC_HOME} ENV SYSTEMC_HOME ${PC_SystemC_LIBRARY_DIRS}
  PATH_SUFFIXES lib lib64 lib-linux64 lib-linuxaarch64 lib-macosx64 lib-macosarm64)
find_package_handle_standard_args(SystemC
  REQUIRED_VARS SystemC_LIBRARY SystemC_INCLUDE_DIR
  REASON_FAILURE_MESSAGE "Install libsystemc-dev, or set SYSTEMC_HOME to a SystemC built as C++17.")

if(SystemC_FOUND)
  find_package(Threads REQUIRED)
  add_library(SystemC::systemc UNKNOWN IMPORTED)
  set_target_properties(SystemC::systemc PROPERTIES
    IMPORTED_LOCATION "${SystemC_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${SystemC_INCLUDE_DIR}"
    INTERFACE_LINK_LIBRARIES Threads::Threads)
endif()
