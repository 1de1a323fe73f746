cmake_minimum_required(VERSION 3.25)
project(Capstock VERSION 0.1.0 LANGUAGES C CXX)

option(CAPSTOCK_TESTS "Build the tests and benchmarks" OFF)
option(CAPSTOCK_FUZZ "Build the fuzz targets; needs clang" OFF)
option(CAPSTOCK_WERROR "Treat compiler warnings as errors" OFF)
option(CMAKE_UNITY_BUILD "Compile each folder as one unit" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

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
find_package(EXPAT REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
find_package(Boost REQUIRED)
find_package(OpenSSL REQUIRED)
foreach(package IN ITEMS absl gRPC hwy TBB yaml-cpp CLI11 prometheus-cpp nlohmann_json)
  find_package(${package} CONFIG REQUIRED)
endforeach()
pkg_check_modules(cbc REQUIRED IMPORTED_TARGET cbc)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(zip REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(xlsxwriter REQUIRED IMPORTED_TARGET xlsxwriter)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

# What every target of ours is compiled with. Includes are spelt from the top of the tree.
add_library(capstock_options INTERFACE)
target_include_directories(capstock_options INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_options(capstock_options INTERFACE
  -Wall -Wextra -Wshadow -Wno-missing-field-initializers
  $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>
  $<$<BOOL:${CAPSTOCK_WERROR}>:-Werror>)
# A product and a sum must not be rounded as one on some processors and not on others.
target_compile_options(capstock_options INTERFACE -ffp-contract=off)
target_compile_definitions(capstock_options INTERFACE CAPSTOCK_VERSION="${PROJECT_VERSION}")
target_link_options(capstock_options INTERFACE LINKER:--as-needed)

find_program(CCACHE ccache)
if(CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

# capstock_folder(FOLDER [NAME name] [GLUE] [ALONE file...] [USES target...]) builds the sources of
# FOLDER and its subfolders as the library capstock_NAME. NAME is the last part of FOLDER unless given.
#
# They are compiled as one unit, since most of a file's time goes on the headers that they share. So
# names in unnamed namespaces must differ within a folder. ALONE keeps files out of that unit. GLUE
# is for code that spends no time in loops of its own: it is optimised less, and builds sooner.
function(capstock_folder folder)
  cmake_parse_arguments(PARSE_ARGV 1 arg GLUE NAME "ALONE;USES")
  if(NOT arg_NAME)
    cmake_path(GET folder FILENAME arg_NAME)
  endif()
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  list(FILTER sources EXCLUDE REGEX /main[.]cc$)
  add_library(capstock_${arg_NAME} STATIC ${sources})
  target_link_libraries(capstock_${arg_NAME} PUBLIC ${arg_USES} PRIVATE capstock_options)
  if(arg_GLUE)
    target_compile_options(capstock_${arg_NAME} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
  list(TRANSFORM arg_ALONE PREPEND ${folder}/)
  set_source_files_properties(${arg_ALONE} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

add_subdirectory(proto)
add_subdirectory(engine)
add_subdirectory(offline)
add_subdirectory(adapters)
add_subdirectory(adapters/deploy)
if(CAPSTOCK_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
if(CAPSTOCK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
