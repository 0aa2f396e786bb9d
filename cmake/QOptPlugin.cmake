# qopt_add_plugin(NAME SOURCE...) builds NAME.so, for -load-pass-plugin. A plugin
# takes qopt's headers, and finds the code in the program that loads it.
function(qopt_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  set_target_properties(${name} PROPERTIES PREFIX "")
  target_compile_features(${name} PRIVATE cxx_std_17)
  target_include_directories(${name} SYSTEM PRIVATE
    $<TARGET_PROPERTY:QOpt::QOpt,INTERFACE_INCLUDE_DIRECTORIES>)
endfunction()
