# Each folder here is one program.
file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} qopt-*)
foreach(tool IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${tool}/*.cpp)
  add_executable(${tool} ${sources})
  qopt_configure(${tool})
  target_link_libraries(${tool} PRIVATE qopt)
endforeach()
