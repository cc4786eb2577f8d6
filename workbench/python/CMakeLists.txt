find_package(pybind11 2.10 CONFIG REQUIRED)

# The package is put together in the build folder, where `PYTHONPATH=build/python` finds it.
set(package ${PROJECT_BINARY_DIR}/python/minfilt)
Python_add_library(minfilt_core MODULE WITH_SOABI module.cpp)
target_link_libraries(minfilt_core PRIVATE minfilt_api pybind11::headers)
target_compile_definitions(minfilt_core PRIVATE MINFILT_VERSION="${PROJECT_VERSION}")
# The libraries' symbols stay visible, since SystemC's own library must find sc_main among them.
target_link_options(minfilt_core PRIVATE LINKER:-Bsymbolic-functions LINKER:--undefined=sc_main)
set_target_properties(minfilt_core PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
  CXX_VISIBILITY_PRESET hidden INSTALL_RPATH_USE_LINK_PATH ON)
minfilt_optimize_as(COLD minfilt_core)

set(sources __init__.py _keywords.py _result.py _signatures.py py.typed)
foreach(source ${sources})
  configure_file(minfilt/${source} ${package}/${source} COPYONLY)
endforeach()
list(TRANSFORM sources PREPEND ${package}/)

# Python is not built with the sanitizers, so their runtime must be loaded first, and Python's own leaks let pass.
if(MINFILT_SANITIZE MATCHES address)
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libclang_rt.asan-${CMAKE_SYSTEM_PROCESSOR}.so
    OUTPUT_VARIABLE runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
  set(sanitizer_environment "LD_PRELOAD=${runtime} libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0)
  set(sanitizer_environment ${sanitizer_environment} PARENT_SCOPE)
endif()

# The stubs come from the table of options, which the module holds.
add_custom_command(OUTPUT ${package}/__init__.pyi DEPENDS minfilt_core ${sources}
  COMMAND ${CMAKE_COMMAND} -E env ${sanitizer_environment}
    $<TARGET_FILE:Python::Interpreter> -B -c "import minfilt._signatures as s; s.write_stubs()"
  WORKING_DIRECTORY ${PROJECT_BINARY_DIR}/python VERBATIM)
add_custom_target(minfilt_python ALL DEPENDS ${package}/__init__.pyi)

if(SKBUILD)
  install(TARGETS minfilt_core LIBRARY DESTINATION minfilt COMPONENT python)
  install(FILES ${sources} ${package}/__init__.pyi DESTINATION minfilt COMPONENT python)
endif()
