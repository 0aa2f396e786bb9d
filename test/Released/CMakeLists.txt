cmake_minimum_required(VERSION 3.21)
project(QOptReleased C CXX)
find_package(QOpt 0.1 REQUIRED)
if(NOT EXISTS ${QOpt_TOOLS_DIR}/qopt-opt OR NOT QOpt_LLVM_TOOLS_DIR)
  message(FATAL_ERROR "The package does not say where the tools are.")
endif()

qopt_add_plugin(Plugin Plugin.cpp)

add_executable(host Host.cpp Functions.cpp IRClasses.cpp OtherClasses.cpp)
set_target_properties(host PROPERTIES UNITY_BUILD ON)
target_link_libraries(host PRIVATE QOpt::QOpt)

find_package(PkgConfig REQUIRED)
pkg_check_modules(C_API REQUIRED IMPORTED_TARGET qopt)
add_executable(c-host host.c)
target_link_libraries(c-host PRIVATE PkgConfig::C_API)
