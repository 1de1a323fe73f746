// Tables and workbooks, with their gzip, encodings, cells, numbers and dates: as a history, items,
// a forecast, drivers, adjustments, stock-outs, prices, states, stock, orders, a bill of materials
// and the tables of buying.

#include "adapters/erp/history/history.h"
#include "adapters/erp/plant/adjustments_file.h"
#include "adapters/erp/plant/bom_file.h"
#include "adapters/erp/plant/buying_files.h"
#include "adapters/erp/plant/drivers_file.h"
#include "adapters/erp/plant/forecast_file.h"
#include "adapters/erp/plant/item_master.h"
#include "adapters/erp/plant/production_file.h"
#include "adapters/erp/plant/stockouts_file.h"
#include "adapters/erp/position/open_orders_file.h"
#include "adapters/erp/position/own_orders_file.h"
#include "adapters/erp/position/states_file.h"
#include "adapters/erp/position/stock_file.h"
#include "adapters/files/documents/price_history.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const auto source =
      capstock::Source::FromBytes("input", {reinterpret_cast<const char*>(data), size});
  if (size % 4 < 2) {
    capstock::ReadHistory(
        source, {.period = size % 4 == 0 ? capstock::Span::kMonth : capstock::Span::kWeek})
        .IgnoreError();
  } else if (size % 4 == 2) {
    capstock::ReadItemMaster(source, {}, capstock::Span::kWeek).IgnoreError();
    capstock::ReadForecastFile(source, {}, capstock::Span::kWeek).IgnoreError();
    std::vector<std::string> warnings;
    capstock::ReadDriversFile(source, {}, capstock::Span::kWeek, warnings).IgnoreError();
    capstock::ReadAdjustmentsFile(source, {}, capstock::Span::kWeek).IgnoreError();
    capstock::v1::History history;
    history.set_period("week");
    history.add_periods("2026-01-05");
    capstock::ReadStockoutsFile(source, {}, capstock::Timeline(history)).IgnoreError();
    capstock::ReadQuotes(source, "prices", {}).IgnoreError();
  } else {
    capstock::StatesFile::Read(source, {}, "policy").IgnoreError();
    capstock::ReadStockFile(source, {}).IgnoreError();
    capstock::ReadOpenOrders(source, {}, capstock::OrderKind::kReceipts).IgnoreError();
    capstock::ReadOwnOrders(source, {}).IgnoreError();
    std::vector<std::string> notes;
    capstock::ReadBomFile(source, {}).IgnoreError();
    capstock::ReadSuppliers(source, {}, notes).IgnoreError();
    capstock::ReadOffers(source, {}, absl::CivilDay(2026), capstock::Span::kWeek, notes)
        .IgnoreError();
    capstock::ReadDeliveries(source, {}, "", notes).IgnoreError();
    capstock::ReadProductionFile(source, {}, /*remakes=*/true).IgnoreError();
  }
  return 0;
}
