# A release build optimises code only as far as runs gain from it, so that it compiles sooner.
#   Hot code runs for each sample or cycle, and keeps the build's own flags.
#   Warm code runs for each design or block of samples, and cold code for each command.
set(minfilt_WARM_flag -O1)
set(minfilt_COLD_flag -Og)

function(minfilt_optimize_as heat target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:${minfilt_${heat}_flag}>)
endfunction()

# Simulators and Python load our code as shared objects. Nothing replaces our functions there, so calls may be inlined.
function(minfilt_add_loadable target)
  add_library(${target} ${ARGN})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON VISIBILITY_INLINES_HIDDEN ON)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  minfilt_unite_by_folder(${target})
endfunction()

# minfilt_add_folder(NAME SOURCE...) adds the static library minfilt_NAME, all of which is hot.
# minfilt_add_folder(NAME WARM|COLD SOURCE... [HOT SOURCE...]) adds one that is not.
function(minfilt_add_folder name)
  cmake_parse_arguments(PARSE_ARGV 1 folder "WARM;COLD" "" HOT)
  set(target minfilt_${name})
  minfilt_add_loadable(${target} STATIC ${folder_UNPARSED_ARGUMENTS})
  foreach(heat WARM COLD)
    if(folder_${heat})
      minfilt_optimize_as(${heat} ${target})
    endif()
  endforeach()
  if(folder_HOT)
    minfilt_add_loadable(${target}_hot OBJECT ${folder_HOT})
    target_link_libraries(${target}_hot PRIVATE $<GENEX_EVAL:$<TARGET_PROPERTY:${target},LINK_LIBRARIES>>)
    target_include_directories(${target}_hot PRIVATE ${PROJECT_SOURCE_DIR})
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_hot>)
  endif()
endfunction()

# Adds minfilt_NAME as a part of minfilt::minfilt.
function(minfilt_add_library name)
  minfilt_add_folder(${name} ${ARGN})
  set_target_properties(minfilt_${name} PROPERTIES EXPORT_NAME ${name})
  target_link_libraries(minfilt_library INTERFACE minfilt_${name})
endfunction()
