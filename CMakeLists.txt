cmake_minimum_required(VERSION 3.21)
project(QOpt VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "A compiler from queries to cheaper queries")

option(QOPT_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(QOPT_INSTALL "Install and package qopt" ${PROJECT_IS_TOP_LEVEL})
option(QOPT_BUILD_FUZZERS "Build for libFuzzer, with ASan and UBSan (Clang)" OFF)
option(QOPT_WERROR "Treat compiler warnings as errors" OFF)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
# Each folder is one translation unit, which halves a first build. For quick
# rebuilds while editing, configure with -DCMAKE_UNITY_BUILD=OFF.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# The ANTLR runtime's headers do not compile as C++20.
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

if(QOPT_BUILD_FUZZERS)
  add_compile_options(-fsanitize=fuzzer-no-link,address,undefined
    -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

include(cmake/Dependencies.cmake)
include(cmake/AddQOpt.cmake)
include(cmake/QOptPlugin.cmake)

add_subdirectory(grammar)
add_subdirectory(lib)
add_subdirectory(tools)
if(QOPT_INSTALL)
  include(cmake/Install.cmake)
endif()
if(QOPT_BUILD_TESTS)
  add_subdirectory(test)
endif()
