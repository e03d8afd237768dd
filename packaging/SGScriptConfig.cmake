# find_package(SGScript) defines:
#   SGScript::sgscript    SGScript::sgscript_static      the 1.4 API
#   SGScript::sgscript09  SGScript::sgscript09_static    the 0.9 API
# Paths are relative to this file, so the installed tree can be moved.

function(_sgscript_import name folder)
  if(TARGET SGScript::${name})
    return()
  endif()
  get_filename_component(prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

  add_library(SGScript::${name} SHARED IMPORTED)
  set_target_properties(SGScript::${name} PROPERTIES
    IMPORTED_LOCATION "${prefix}/lib${folder}/libsgscript${CMAKE_SHARED_LIBRARY_SUFFIX}"
    INTERFACE_INCLUDE_DIRECTORIES "${prefix}/include${folder}")

  add_library(SGScript::${name}_static STATIC IMPORTED)
  set_target_properties(SGScript::${name}_static PROPERTIES
    IMPORTED_LOCATION "${prefix}/lib${folder}/libsgscript.a"
    INTERFACE_INCLUDE_DIRECTORIES "${prefix}/include${folder}"
    INTERFACE_LINK_LIBRARIES "m;pthread;${CMAKE_DL_LIBS}")
endfunction()

_sgscript_import(sgscript "")
_sgscript_import(sgscript09 "/sgscript-0.9")
