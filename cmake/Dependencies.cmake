# Finds LLVM's Support library, ANTLR and the engines.

find_program(QOPT_LLVM_CONFIG NAMES llvm-config-19 llvm-config-20
  llvm-config-21 llvm-config-22 llvm-config)
if(QOPT_LLVM_CONFIG)
  execute_process(COMMAND ${QOPT_LLVM_CONFIG} --cmakedir
    OUTPUT_VARIABLE QOPT_LLVM_HINT OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
find_package(LLVM REQUIRED CONFIG HINTS ${QOPT_LLVM_HINT})
if(LLVM_VERSION_MAJOR LESS 19)
  message(FATAL_ERROR "qopt needs LLVM 19 or later, and found "
    "${LLVM_PACKAGE_VERSION} in ${LLVM_DIR}. Install llvm-19-dev.")
endif()

find_package(LibXml2 REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(BZip2 REQUIRED)
# Of these three, only the headers are needed to build.
find_path(QOPT_HIGHWAY_INCLUDE hwy/highway.h REQUIRED)
find_path(QOPT_ISAL_INCLUDE isa-l/igzip_lib.h REQUIRED)
find_path(QOPT_LIBPQ_INCLUDE libpq-fe.h PATH_SUFFIXES postgresql REQUIRED)

# GNU libiconv's header may lie among those of the libraries above. It then hides
# the C library's own, which FindIconv would choose.
include(CheckSymbolExists)
include(CMakePushCheckState)
cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_INCLUDES ${LLVM_INCLUDE_DIRS} ${LIBXML2_INCLUDE_DIRS}
  ${SQLite3_INCLUDE_DIRS} ${ZLIB_INCLUDE_DIRS})
check_symbol_exists(_LIBICONV_VERSION iconv.h QOPT_HAS_LIBICONV)
cmake_pop_check_state()
if(QOPT_HAS_LIBICONV)
  find_library(QOPT_ICONV iconv REQUIRED)
endif()

# The runtime's own CMake package asks for a library that it does not need.
find_program(QOPT_ANTLR antlr4 REQUIRED)
find_path(QOPT_ANTLR_INCLUDE antlr4-runtime.h PATH_SUFFIXES antlr4-runtime
  REQUIRED)
find_library(QOPT_ANTLR_RUNTIME antlr4-runtime REQUIRED)

# LLVMSupport's own target also links libz3, which no object that qopt uses
# needs, and which would slow every start.
get_target_property(QOPT_LLVM_SUPPORT LLVMSupport LOCATION)
get_target_property(QOPT_LLVM_DEMANGLE LLVMDemangle LOCATION)
