find_package(GTest REQUIRED)

qopt_add_folders(QOptUnit folders)
add_executable(qopt-unit)
foreach(folder IN LISTS folders)
  target_link_libraries(${folder} PRIVATE GTest::gtest)
  target_compile_definitions(${folder} PRIVATE
    QOPT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${folder} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_sources(qopt-unit PRIVATE $<TARGET_OBJECTS:${folder}>)
endforeach()
target_link_libraries(qopt-unit PRIVATE qopt GTest::gtest_main)
set_target_properties(qopt-unit PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
