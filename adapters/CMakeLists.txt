capstock_library(files
  SOURCES files/csv.cc files/dates.cc files/document.cc files/encoding.cc files/model_file.cc
          files/number_format.cc files/numbers.cc files/output_file.cc files/price_history.cc
          files/source.cc files/table.cc files/words.cc files/workbook.cc files/zipped_xml.cc
  USES capstock_model absl::flat_hash_map absl::str_format absl::time EXPAT::EXPAT PkgConfig::zip
       ICU::uc yaml-cpp ZLIB::ZLIB)

capstock_library(erp
  SOURCES erp/decisions_file.cc erp/history.cc erp/history_layout.cc erp/item_master.cc
          erp/ledger.cc erp/plant_file.cc erp/states_file.cc
  USES capstock_catalog capstock_files capstock_plant)

capstock_library(tryton
  SOURCES tryton/client.cc tryton/drafts.cc tryton/pull.cc tryton/push.cc tryton/site.cc
  USES capstock_erp nlohmann_json::nlohmann_json PkgConfig::httplib)

capstock_library(stores
  SOURCES stores/parts.cc stores/publish.cc
  USES capstock_catalog capstock_plant)

capstock_library(cluster
  SOURCES cluster/slurm.cc
  USES capstock_files)

capstock_library(export
  SOURCES export/dmn.cc export/formulas.cc export/graphviz.cc export/milp_text.cc export/sql.cc
          export/tables.cc
  USES capstock_files capstock_insight PkgConfig::xlsxwriter)

capstock_library(report
  SOURCES report/charts.cc report/html.cc report/report.cc
  USES capstock_export)

file(GLOB commands CONFIGURE_DEPENDS cli/*.cc)
add_executable(capstock ${commands})
target_compile_definitions(capstock PRIVATE CAPSTOCK_VERSION="${PROJECT_VERSION}")
target_link_libraries(capstock
  PRIVATE capstock_audit capstock_cluster capstock_grpc capstock_options capstock_report
          capstock_stores capstock_tryton CLI11::CLI11)
