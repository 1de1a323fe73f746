# In order: a folder uses only those above it.
capstock_folder(files
  USES capstock_model absl::flat_hash_map EXPAT::EXPAT ICU::uc PkgConfig::xlsxwriter PkgConfig::zip
       yaml-cpp ZLIB::ZLIB)
include(files/lexicon/lexicon.cmake)
embed_lexicon(capstock_files)
capstock_folder(erp USES capstock_catalog capstock_files capstock_nightly capstock_order_list)
capstock_folder(tryton GLUE USES capstock_erp nlohmann_json::nlohmann_json PkgConfig::httplib)
capstock_folder(stores GLUE USES capstock_catalog capstock_nightly)
capstock_folder(orders NAME order_files GLUE USES capstock_erp capstock_stores)
capstock_folder(cluster GLUE USES capstock_erp capstock_stores)
capstock_folder(export GLUE USES capstock_files capstock_insight)
capstock_folder(report GLUE USES capstock_catalog capstock_export)
# Each page carries its style, its scripts and Chart.js, so that it needs nothing else.
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)
file(READ ${CHART_JS} chart_js)
string(REGEX REPLACE "//# sourceMappingURL=[^\n]*" "" chart_js "${chart_js}")
foreach(name IN ITEMS page.css base.js tables.js charts.js item.js refit.js edits.js orders.js
                      purchases.js exceptions.js views.js start.js)
  cmake_path(GET name EXTENSION kind)
  file(READ report/page/${name} text)
  string(APPEND page${kind} "${text}\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/page/${name})
endforeach()
configure_file(report/page_assets.h.in generated/page_assets.h @ONLY)
target_include_directories(capstock_report SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
capstock_folder(cli GLUE ALONE command.cc
  USES capstock_audit capstock_backtest capstock_cluster capstock_grpc capstock_order_files
       capstock_report
       capstock_tryton capstock_whatif CLI11::CLI11)
# CLI11 takes three times as long to compile when optimised.
set_source_files_properties(cli/command.cc PROPERTIES COMPILE_OPTIONS -O0)

add_executable(capstock cli/main.cc)
target_link_libraries(capstock PRIVATE capstock_cli capstock_options)
