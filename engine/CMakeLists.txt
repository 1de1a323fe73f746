capstock_library(policy
  SOURCES policy/fields.cc policy/open.cc policy/policy.cc policy/rules.cc policy/tree.cc
  USES absl::statusor absl::strings PkgConfig::xxhash)

# So that in a decision, rounding is an instruction rather than a call, and a small struct is cleared
# with plain stores. Tuning leaves the code able to run on any processor.
target_compile_options(capstock_policy PRIVATE -fno-math-errno
  $<$<STREQUAL:${CMAKE_SYSTEM_PROCESSOR},x86_64>:-mtune=skylake>)

capstock_library(store
  SOURCES store/sqlite.cc store/store.cc
  USES capstock_policy SQLite::SQLite3)

# These two also go into the shared libraries, which export the C interface alone.
set_target_properties(capstock_policy capstock_store PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
add_subdirectory(api)

capstock_library(audit
  SOURCES audit/decision_log.cc
  USES capstock_store capstock_proto absl::time)

capstock_library(catalog
  SOURCES server/catalog.cc server/json.cc server/messages.cc
  USES capstock_store capstock_proto absl::flat_hash_map)

capstock_library(service
  SOURCES server/access.cc server/engine.cc server/metrics.cc server/watcher.cc
  USES capstock_audit capstock_catalog OpenSSL::SSL prometheus-cpp::core)

add_executable(capstockd
  server/grpc_server.cc server/health.cc server/http_connection.cc server/http_server.cc
  server/main.cc)
target_compile_definitions(capstockd PRIVATE CAPSTOCK_VERSION="${PROJECT_VERSION}")
target_link_libraries(capstockd
  PRIVATE capstock_service capstock_grpc capstock_options gRPC::grpc++_reflection PkgConfig::httplib CLI11::CLI11)
