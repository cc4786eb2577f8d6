# Most of a file's compile time goes to Boost, SystemC and the standard library, so each folder is compiled as one unit.
# Private names must therefore differ within a folder.
function(minfilt_unite_by_folder)
  if(NOT MINFILT_UNITY_BUILD)
    return()
  endif()
  foreach(target ${ARGN})
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
      UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
    # GCC takes the included files for headers, whose classes should not hold private types.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
    get_target_property(sources ${target} SOURCES)
    foreach(source ${sources})
      # CMake leaves out a file with options of its own, such as each that Highway compiles several times.
      if(NOT IS_ABSOLUTE ${source})
        string(REGEX MATCH "^[a-z]+/" folder ${source})
        string(REPLACE "/" "" folder "${folder}")
        # Clang's analyser follows included files only in a unit of this name.
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP UnifiedSource_${folder})
      endif()
    endforeach()
  endforeach()
endfunction()
