qopt_add_folders(QOpt folders)

add_library(qopt STATIC $<TARGET_OBJECTS:QOptGrammar>)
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
  Threads::Threads ${CMAKE_DL_LIBS})
