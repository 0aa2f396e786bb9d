qopt_add_folders(QOpt folders)
list(REMOVE_ITEM folders QOptCAPI)

# The C++ library is static, so that it uses its host's copy of LLVM's Support.
add_library(qopt STATIC $<TARGET_OBJECTS:QOptGrammar>)
set_target_properties(qopt PROPERTIES OUTPUT_NAME QOptCore)
foreach(folder IN LISTS folders)
  target_sources(qopt PRIVATE $<TARGET_OBJECTS:${folder}>)
  # Only the front ends see ANTLR.
  if(folder MATCHES "^QOptFrontend")
    target_link_libraries(${folder} PRIVATE QOptGrammar)
    add_dependencies(${folder} QOptGrammar)
  endif()
endforeach()
target_link_libraries(qopt PUBLIC ${QOPT_LLVM_SUPPORT} ${QOPT_LLVM_DEMANGLE}
  ${QOPT_ANTLR_RUNTIME} LibXml2::LibXml2 SQLite::SQLite3 ZLIB::ZLIB
  LibLZMA::LibLZMA BZip2::BZip2 Threads::Threads ${QOPT_ICONV}
  ${CMAKE_DL_LIBS})
target_include_directories(qopt SYSTEM INTERFACE ${LLVM_INCLUDE_DIRS})
target_include_directories(qopt INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_compile_features(qopt INTERFACE cxx_std_17)

# The C library is shared, and hides all that it is made of.
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/CAPI/exports.map)
target_compile_definitions(QOptCAPI PRIVATE QOPT_VERSION="${PROJECT_VERSION}")
add_library(qopt-c SHARED $<TARGET_OBJECTS:QOptCAPI>)
target_link_libraries(qopt-c PRIVATE qopt)
target_link_options(qopt-c PRIVATE LINKER:--version-script=${exports}
  LINKER:--exclude-libs,ALL)
set_target_properties(qopt-c PROPERTIES OUTPUT_NAME qopt LINK_DEPENDS ${exports}
  VERSION ${PROJECT_VERSION} SOVERSION 0)
