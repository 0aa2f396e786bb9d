cmake_minimum_required(VERSION 3.21)
project(QOptEmbedExample CXX)
find_package(QOpt REQUIRED)

add_executable(embed Embed.cpp)
target_link_libraries(embed PRIVATE QOpt::QOpt)
target_compile_definitions(embed PRIVATE META="${PROJECT_SOURCE_DIR}/meta.xml")
