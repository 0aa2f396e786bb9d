# Makes the generated sources of the grammar NAME unpack their tables at first
# use. Before 4.10, ANTLR's code does it when the program starts, for all
# grammars, which takes five times as long as all the rest of a short run.

foreach(class ${NAME}Lexer ${NAME}Parser)
  file(READ ${FOLDER}/${class}.cpp text)
  set(eager "${class}::Initializer ${class}::_init;")
  string(FIND "${text}" "${eager}" found)
  if(found GREATER -1)
    string(REPLACE "${eager}" "" text "${text}")
    string(REPLACE "_interpreter = new"
      "static Initializer Tables;\n  _interpreter = new" text "${text}")
    file(WRITE ${FOLDER}/${class}.cpp "${text}")
  endif()
endforeach()
