# Adds minfilt_<name>, a part of minfilt::minfilt.
function(minfilt_add_library name)
  set(target minfilt_${name})
  add_library(${target} STATIC ${ARGN})
  # Simulators load models as shared objects. Nothing replaces our functions there, so calls may still be inlined.
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON VISIBILITY_INLINES_HIDDEN ON)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  target_link_libraries(minfilt_library INTERFACE ${target})
  minfilt_unite_by_folder(${target})
endfunction()
