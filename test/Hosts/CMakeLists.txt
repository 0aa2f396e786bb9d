# Programs that embed qopt, for utils/test.d/full. This is a project of its own.
cmake_minimum_required(VERSION 3.21)
project(QOptHosts C CXX)

if(QOPT_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(QOpt GIT_REPOSITORY ${QOPT_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(QOpt)
else()
  find_package(QOpt REQUIRED)
  find_package(LLVM REQUIRED CONFIG
    HINTS ${QOpt_LLVM_TOOLS_DIR}/../lib/cmake/llvm)
  add_executable(with-llvm WithLLVM.cpp)
  target_link_libraries(with-llvm PRIVATE QOpt::QOpt LLVM)
endif()

add_executable(threads Threads.cpp)
target_link_libraries(threads PRIVATE QOpt::QOpt)
