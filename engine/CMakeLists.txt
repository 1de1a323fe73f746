capstock_library(policy
  SOURCES policy/fields.cc policy/open.cc policy/policy.cc policy/rules.cc
  USES absl::statusor absl::strings PkgConfig::xxhash)

capstock_library(store
  SOURCES store/sqlite.cc store/store.cc
  USES capstock_policy SQLite::SQLite3)

capstock_library(catalog
  SOURCES server/catalog.cc server/messages.cc
  USES capstock_store capstock_proto absl::flat_hash_map)

capstock_library(server
  SOURCES server/server.cc
  USES capstock_catalog capstock_grpc gRPC::grpc++_reflection)

add_executable(capstockd server/main.cc)
target_compile_definitions(capstockd PRIVATE CAPSTOCK_VERSION="${PROJECT_VERSION}")
target_link_libraries(capstockd PRIVATE capstock_server capstock_options CLI11::CLI11)
