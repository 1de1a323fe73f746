capstock_folder(base NAME engine_base USES absl::civil_time absl::function_ref absl::statusor absl::str_format absl::strings)

# Highway includes by_stock.cc once for each instruction set.
capstock_folder(item ALONE by_stock.cc USES capstock_engine_base absl::inlined_vector hwy::hwy)
# Its loops over stocks are vectorised only with these.
target_compile_options(capstock_item PRIVATE
  $<$<CONFIG:Release>:-O3> -fno-math-errno -fno-trapping-math)

capstock_folder(policy USES capstock_item PkgConfig::xxhash)
# So that in a decision, rounding is an instruction rather than a call, and a small struct is cleared
# with plain stores. Tuning leaves the code able to run on any processor.
target_compile_options(capstock_policy PRIVATE -fno-math-errno $<$<CONFIG:Release>:-O3>
  $<$<STREQUAL:${CMAKE_SYSTEM_PROCESSOR},x86_64>:-mtune=skylake>)

capstock_folder(store USES capstock_policy SQLite::SQLite3)

capstock_folder(model NAME engine_model USES capstock_policy capstock_proto)
capstock_folder(orders USES capstock_engine_model absl::flat_hash_map absl::time)
capstock_folder(catalog USES capstock_orders capstock_store)

# These also go into the shared libraries, which export the C interface alone.
set_target_properties(capstock_engine_base capstock_item capstock_policy capstock_store
                      capstock_engine_model capstock_orders capstock_catalog PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
add_subdirectory(api)

capstock_folder(audit USES capstock_catalog)
capstock_folder(server
  USES capstock_audit capstock_catalog capstock_reflection OpenSSL::SSL
       PkgConfig::httplib prometheus-cpp::core)

add_executable(capstockd server/main.cc)
target_link_libraries(capstockd PRIVATE capstock_server capstock_options CLI11::CLI11)
# It only reads the flags, and CLI11 takes three times as long to compile when optimised.
target_compile_options(capstockd PRIVATE -O0)
