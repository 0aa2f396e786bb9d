configure_file(lit.site.cfg.py.in lit.site.cfg.py @ONLY)
add_subdirectory(Unit)

qopt_add_plugin(ExamplePlugin ../examples/plugin/Example.cpp
  ../examples/plugin/MetaPasses.cpp)
qopt_add_plugin(OldPlugin Plugins/Inputs/OldPlugin.cpp)

# Never built here: this shows the other hosts' sources to clang-tidy.
add_library(QOptHosts OBJECT EXCLUDE_FROM_ALL Hosts/Threads.cpp
  Hosts/WithLLVM.cpp ../examples/c/example.c ../examples/embed/Embed.cpp
  ../examples/plugin/MyOpt.cpp)
qopt_configure(QOptHosts)
target_compile_definitions(QOptHosts PRIVATE META="")
set_target_properties(QOptHosts PROPERTIES UNITY_BUILD OFF)

# Built by utils/fuzz-parsers; otherwise this only shows it to clang-tidy.
add_executable(qopt-parser-fuzzer EXCLUDE_FROM_ALL Fuzzers/ParserFuzzer.cpp
  Fuzzers/SkipperFuzzer.cpp)
qopt_configure(qopt-parser-fuzzer)
target_compile_definitions(qopt-parser-fuzzer PRIVATE
  QOPT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(qopt-parser-fuzzer PRIVATE qopt)
target_link_options(qopt-parser-fuzzer PRIVATE -fsanitize=fuzzer)
