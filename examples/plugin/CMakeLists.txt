cmake_minimum_required(VERSION 3.21)
project(QOptPluginExample CXX)
find_package(QOpt REQUIRED)

# For qopt-opt -load-pass-plugin=ExamplePlugin.so -pass=example.
qopt_add_plugin(ExamplePlugin Example.cpp MetaPasses.cpp)

# The same passes, built into a program of its own.
add_executable(my-opt MyOpt.cpp Example.cpp MetaPasses.cpp)
target_link_libraries(my-opt PRIVATE QOpt::QOpt)

enable_testing()
find_package(Python3 REQUIRED)
find_file(LIT NAMES lit.py lit HINTS ${QOpt_LLVM_TOOLS_DIR}/../build/utils/lit
  ${QOpt_LLVM_TOOLS_DIR} REQUIRED)
add_test(NAME lit COMMAND Python3::Interpreter ${LIT} -v
  -Dbuild=${PROJECT_BINARY_DIR} -Dtools=${QOpt_TOOLS_DIR}:${QOpt_LLVM_TOOLS_DIR}
  ${PROJECT_SOURCE_DIR}/test)
