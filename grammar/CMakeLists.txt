# Generates a lexer and a parser from each grammar in this folder.

file(GLOB grammars CONFIGURE_DEPENDS *.g4)
# One with lexer modes is two files, NAMELexer.g4 and NAMEParser.g4.
list(FILTER grammars EXCLUDE REGEX "Lexer\\.g4$")
set(generated)
foreach(grammar IN LISTS grammars)
  get_filename_component(name ${grammar} NAME_WE)
  set(files ${name}.g4)
  if(name MATCHES "^(.+)Parser$")
    set(name ${CMAKE_MATCH_1})
    list(PREPEND files ${name}Lexer.g4)
  endif()
  set(sources ${name}Lexer.cpp ${name}Parser.cpp)
  add_custom_command(
    OUTPUT ${sources} ${name}Lexer.h ${name}Parser.h
    COMMAND ${QOPT_ANTLR} -Dlanguage=Cpp -package qopt::grammar -no-listener
      -no-visitor -Werror -encoding UTF-8 -o ${CMAKE_CURRENT_BINARY_DIR}
      ${files}
    COMMAND ${CMAKE_COMMAND} -DNAME=${name} -DFOLDER=${CMAKE_CURRENT_BINARY_DIR}
      -P DeferTables.cmake
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
    DEPENDS ${files} DeferTables.cmake
    COMMENT "Generating the ${name} parser"
    VERBATIM)
  list(APPEND generated ${sources})
endforeach()

add_library(QOptGrammar OBJECT ${generated})
set_target_properties(QOptGrammar PROPERTIES UNITY_BUILD OFF
  EXPORT_COMPILE_COMMANDS OFF)
# Parsing time is spent in the runtime, so more optimization buys nothing here.
target_compile_options(QOptGrammar PRIVATE -w $<$<CONFIG:Release>:-O1>)
target_include_directories(QOptGrammar SYSTEM PUBLIC ${QOPT_ANTLR_INCLUDE}
  ${CMAKE_CURRENT_BINARY_DIR})
