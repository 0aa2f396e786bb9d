configure_file(lit.site.cfg.py.in lit.site.cfg.py @ONLY)
add_subdirectory(Unit)

qopt_add_plugin(ExamplePlugin ../examples/plugin/Example.cpp)
qopt_add_plugin(OldPlugin Plugins/Inputs/OldPlugin.cpp)

# Never built here: this shows the other hosts' sources to clang-tidy.
add_library(QOptHosts OBJECT EXCLUDE_FROM_ALL Hosts/Threads.cpp
  Hosts/WithLLVM.cpp ../examples/embed/Embed.cpp ../examples/plugin/MyOpt.cpp)
qopt_configure(QOptHosts)
target_compile_definitions(QOptHosts PRIVATE META="")
set_target_properties(QOptHosts PROPERTIES UNITY_BUILD OFF)
