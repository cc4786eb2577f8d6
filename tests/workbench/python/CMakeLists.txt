set(environment PYTHONPATH=${PROJECT_BINARY_DIR}/python MINFILT=$<TARGET_FILE:minfilt> MPLBACKEND=Agg)
if(MINFILT_SANITIZE MATCHES address)
  # Python is not built with the sanitizers, so their runtime must be loaded first, and Python's own leaks let pass.
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libclang_rt.asan-${CMAKE_SYSTEM_PROCESSOR}.so
    OUTPUT_VARIABLE runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
  list(APPEND environment "LD_PRELOAD=${runtime} libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0)
  target_link_libraries(minfilt_core PRIVATE minfilt_unmapped_stacks)
endif()

foreach(name arrays commands errors guide process)
  add_test(NAME Python.${name} COMMAND Python::Interpreter -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
  set_tests_properties(Python.${name} PROPERTIES TIMEOUT 600 ENVIRONMENT "${environment}")
endforeach()
