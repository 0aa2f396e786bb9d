# How qopt's own sources are found and compiled.

# Gives a target the include paths and warnings of qopt's own code.
function(qopt_configure target)
  target_include_directories(${target} PRIVATE
    ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/lib)
  target_include_directories(${target} SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS}
    ${LIBXML2_INCLUDE_DIRS} ${SQLite3_INCLUDE_DIRS} ${QOPT_LIBPQ_INCLUDE}
    ${ZLIB_INCLUDE_DIRS} ${LIBLZMA_INCLUDE_DIRS} ${BZIP2_INCLUDE_DIR}
    ${QOPT_HIGHWAY_INCLUDE} ${QOPT_ISAL_INCLUDE})
  target_compile_options(${target} PRIVATE -Wall -Wextra
    $<$<CONFIG:Release>:-fno-semantic-interposition>
    # As in LLVM: GCC raises this falsely inside its small containers.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>
    # GCC takes each source of a unity build for a header.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>
    $<$<BOOL:${QOPT_WERROR}>:-Werror>)
endfunction()

# Makes an object library of each folder at or below the current one that holds
# sources, and lists their names in `result`.
function(qopt_add_folders prefix result)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS
    RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  set(targets)
  foreach(source IN LISTS sources)
    get_filename_component(folder ${source} DIRECTORY)
    string(REPLACE "/" "" target "${prefix}${folder}")
    if(NOT TARGET ${target})
      add_library(${target} OBJECT)
      qopt_configure(${target})
      list(APPEND targets ${target})
    endif()
    target_sources(${target} PRIVATE ${source})
  endforeach()
  set(${result} ${targets} PARENT_SCOPE)
endfunction()
