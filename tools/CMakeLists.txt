# What the programs share. Only this library and they use cl::opt.
file(GLOB sources CONFIGURE_DEPENDS Main/*.cpp)
add_library(qopt-main STATIC ${sources})
qopt_configure(qopt-main)
set_target_properties(qopt-main PROPERTIES OUTPUT_NAME QOptMain)
target_compile_definitions(qopt-main PRIVATE QOPT_VERSION="${PROJECT_VERSION}")
target_link_libraries(qopt-main PUBLIC qopt)
add_library(QOpt::QOpt ALIAS qopt-main)

# Each other folder here is one program.
file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} qopt-*)
foreach(tool IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${tool}/*.cpp)
  add_executable(${tool} ${sources})
  qopt_configure(${tool})
  target_include_directories(${tool} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${tool} PRIVATE qopt-main)
endforeach()

# Plugins find qopt and LLVM's Support in the program that loads them.
foreach(tool qopt-opt qopt-run)
  set_target_properties(${tool} PROPERTIES ENABLE_EXPORTS ON)
  target_link_options(${tool} PRIVATE
    LINKER:--whole-archive,$<TARGET_FILE:qopt>,--no-whole-archive)
endforeach()

# The fuzzer has a second judge of XPath where pugixml is installed.
find_package(pugixml QUIET)
if(pugixml_FOUND)
  target_compile_definitions(qopt-fuzz PRIVATE QOPT_HAVE_PUGIXML)
  target_link_libraries(qopt-fuzz PRIVATE pugixml)
endif()

# It judges stylesheets by libxslt where that is installed, and by Saxon.
find_package(LibXslt QUIET)
if(LIBXSLT_FOUND)
  target_compile_definitions(qopt-fuzz PRIVATE QOPT_HAVE_LIBXSLT)
  target_link_libraries(qopt-fuzz PRIVATE LibXslt::LibXslt LibXslt::LibExslt)
endif()
target_compile_definitions(qopt-fuzz PRIVATE
  QOPT_PROGRAM_GRAMMAR="${CMAKE_CURRENT_SOURCE_DIR}/qopt-fuzz/Programs.grammar"
  QOPT_RUNNERS="${PROJECT_SOURCE_DIR}/utils/runners/")
