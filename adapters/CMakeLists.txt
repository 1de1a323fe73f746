capstock_library(files
  SOURCES files/csv.cc files/dates.cc files/document.cc files/encoding.cc files/model_file.cc
          files/numbers.cc files/output_file.cc files/price_history.cc files/source.cc files/table.cc files/words.cc
          files/workbook.cc files/zipped_xml.cc
  USES capstock_model absl::flat_hash_map absl::str_format absl::time EXPAT::EXPAT PkgConfig::zip ICU::uc yaml-cpp ZLIB::ZLIB)

capstock_library(erp
  SOURCES erp/history.cc erp/history_layout.cc erp/item_master.cc erp/ledger.cc erp/plant_file.cc
          erp/states_file.cc
  USES capstock_catalog capstock_files capstock_plant)

capstock_library(export
  SOURCES export/dmn.cc export/formulas.cc export/graphviz.cc export/milp_text.cc export/sql.cc
          export/tables.cc
  USES capstock_files capstock_insight PkgConfig::xlsxwriter)

capstock_library(report
  SOURCES report/charts.cc report/html.cc report/report.cc
  USES capstock_export)

add_executable(capstock
  cli/command.cc cli/compile.cc cli/decide.cc cli/engine_client.cc cli/export.cc cli/backtest.cc cli/history.cc cli/history_flags.cc cli/init.cc cli/log.cc cli/main.cc
  cli/nightly.cc cli/policies.cc cli/policies_store.cc cli/pull.cc cli/print.cc cli/print_result.cc cli/print_strategy.cc cli/publish.cc cli/solve.cc
  cli/solver_flags.cc cli/subject.cc cli/explain.cc cli/report.cc cli/sweep.cc)
target_compile_definitions(capstock PRIVATE CAPSTOCK_VERSION="${PROJECT_VERSION}")
target_link_libraries(capstock
  PRIVATE capstock_audit capstock_erp capstock_report capstock_catalog capstock_grpc capstock_options CLI11::CLI11)
