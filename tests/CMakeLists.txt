find_package(GTest CONFIG REQUIRED)
find_package(benchmark CONFIG REQUIRED)

capstock_folder(support NAME test_support
  USES capstock_export capstock_server capstock_tryton GTest::gmock)
target_compile_definitions(capstock_test_support PRIVATE CAPSTOCK_ROOT="${PROJECT_SOURCE_DIR}")

# One program for each layer, from every *_test.cc in the folder of that name.
foreach(layer IN ITEMS engine offline adapters)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*_test.cc)
  add_executable(${layer}_test ${sources})
  target_link_libraries(${layer}_test PRIVATE capstock_test_support capstock_options GTest::gmock_main)
  # Test bodies gain nothing from optimisation, and take twice as long to compile with it.
  target_compile_options(${layer}_test PRIVATE -O0)
  set_target_properties(${layer}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_test(NAME ${layer} COMMAND ${layer}_test --gtest_brief=1)
endforeach()

# The programs as users run them, with Debian's Python as the outside client.
file(GLOB scripts CONFIGURE_DEPENDS e2e/test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  string(REPLACE test_ e2e_ name ${name})
  add_test(NAME ${name} COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider ${script})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT CAPSTOCK_BUILD=${PROJECT_BINARY_DIR})
  if(name MATCHES _live_)
    set_tests_properties(${name} PROPERTIES LABELS live)
  endif()
endforeach()

foreach(name IN ITEMS lookups newsvendor_study)
  add_executable(${name} bench/${name}.cc)
  target_link_libraries(${name} PRIVATE capstock_compiler capstock_store capstock_options
                                        benchmark::benchmark)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endforeach()
add_executable(serving bench/serving.cc)
target_link_libraries(serving PRIVATE capstock_grpc capstock_options)
set_target_properties(serving PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_executable(publisher publisher/main.cc)
target_link_libraries(publisher PRIVATE capstock_compiler capstock_store capstock_options)
set_target_properties(publisher PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

# Compiled here so that they are linted and kept up to date. `./dev fuzz` runs them.
file(GLOB checked_only CONFIGURE_DEPENDS fuzz/*.cc ../examples/clients/*.c ../examples/clients/*.cc)
add_library(checked_only OBJECT ${checked_only})
set_target_properties(checked_only PROPERTIES UNITY_BUILD OFF)  # Each is a program.
target_link_libraries(checked_only PRIVATE capstock_erp lookup capstock_options)

# The engine and its tests again, under the sanitizers. The solvers that only make the tests'
# policies are linked as they are, which spares building them twice.
file(GLOB engine_sources CONFIGURE_DEPENDS ../engine/*/*.cc)
list(FILTER engine_sources EXCLUDE REGEX "/api/[^/]*$|/main[.]cc$")
file(GLOB engine_tests CONFIGURE_DEPENDS engine/*_test.cc)
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
get_target_property(engine_libraries capstockd LINK_LIBRARIES)
add_library(sanitized OBJECT EXCLUDE_FROM_ALL ${engine_sources})
# A unit for each folder, as in the plain build.
set_target_properties(sanitized PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS engine_sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME folder)
  if(NOT source MATCHES /by_stock[.]cc$)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endif()
endforeach()
target_compile_options(sanitized PUBLIC ${sanitizers} -O0 -UNDEBUG -D_GLIBCXX_ASSERTIONS)
target_link_options(sanitized PUBLIC ${sanitizers})
target_link_libraries(sanitized PUBLIC ${engine_libraries})
add_executable(sanitized_capstockd EXCLUDE_FROM_ALL ../engine/server/main.cc)
target_link_libraries(sanitized_capstockd PRIVATE sanitized)
add_executable(sanitized_test EXCLUDE_FROM_ALL ${engine_tests})
target_link_libraries(sanitized_test PRIVATE sanitized capstock_test_support GTest::gmock_main)
set_target_properties(sanitized sanitized_capstockd sanitized_test PROPERTIES
  EXPORT_COMPILE_COMMANDS OFF RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
