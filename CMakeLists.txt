cmake_minimum_required(VERSION 3.25)
project(Capstock VERSION 0.1.0 LANGUAGES C CXX)

option(CAPSTOCK_TESTS "Build the tests and benchmarks" OFF)
option(CAPSTOCK_WERROR "Treat compiler warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
# The hot loops are explicit vector code, so -O3 would only lengthen the build.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_package(PkgConfig REQUIRED)
find_package(Protobuf REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
find_package(Boost REQUIRED)
foreach(package IN ITEMS absl gRPC hwy TBB yaml-cpp CLI11)
  find_package(${package} CONFIG REQUIRED)
endforeach()
pkg_check_modules(cbc REQUIRED IMPORTED_TARGET cbc)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

# What every target of ours is compiled with. Includes are spelt from the top of the tree.
add_library(capstock_options INTERFACE)
target_include_directories(capstock_options INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_options(capstock_options INTERFACE
  -Wall -Wextra -Wshadow -Wno-missing-field-initializers $<$<BOOL:${CAPSTOCK_WERROR}>:-Werror>)
target_link_options(capstock_options INTERFACE LINKER:--as-needed)

# capstock_library(NAME SOURCES file... [USES target...]) defines the library capstock_NAME.
function(capstock_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES")
  add_library(capstock_${name} STATIC ${arg_SOURCES})
  target_link_libraries(capstock_${name} PUBLIC ${arg_USES} PRIVATE capstock_options)
endfunction()

add_subdirectory(proto)
add_subdirectory(engine)
add_subdirectory(offline)
add_subdirectory(adapters)
if(CAPSTOCK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
