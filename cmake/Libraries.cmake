# No run spends its time in cold code, which a release build therefore optimises less, and compiles sooner.
function(minfilt_is_cold target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-Og>)
endfunction()

# minfilt_add_folder(NAME [COLD] SOURCE...) adds the static library minfilt_NAME.
function(minfilt_add_folder name)
  cmake_parse_arguments(PARSE_ARGV 1 folder COLD "" "")
  set(target minfilt_${name})
  add_library(${target} STATIC ${folder_UNPARSED_ARGUMENTS})
  # Simulators and Python load these as shared objects. Nothing replaces our functions there, so calls may be inlined.
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON VISIBILITY_INLINES_HIDDEN ON)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  if(folder_COLD)
    minfilt_is_cold(${target})
  endif()
  minfilt_unite_by_folder(${target})
endfunction()

# Adds minfilt_NAME as a part of minfilt::minfilt.
function(minfilt_add_library name)
  minfilt_add_folder(${name} ${ARGN})
  set_target_properties(minfilt_${name} PROPERTIES EXPORT_NAME ${name})
  target_link_libraries(minfilt_library INTERFACE minfilt_${name})
endfunction()
