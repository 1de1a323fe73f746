#include "adapters/erp/position/shelves.h"

#include <algorithm>
#include <numeric>

#include "engine/item/item_plan.h"

namespace capstock {

v1::PlantPosition::Stock Shelves::AsStock(const std::vector<bool>& per_item) const {
  std::vector<double> totals(per_item.size());
  for (size_t i = 0; i < totals.size(); ++i)
    totals[i] = per_item[i] ? figures[i].first : figures[i].sum;
  v1::PlantPosition::Stock stock;
  stock.set_fault(std::string(fault.message()));
  if (blank_rows == rows) stock.set_blank_at(first_blank);
  stock.set_on_hand(Tidy(on_hand));
  stock.set_cores(Tidy(std::max(shelved_cores + totals[kCores], 0.0)));
  stock.set_committed(totals[kCommitted] + totals[kBackordered]);
  stock.set_in_inspection(Tidy(inspected + totals[kInspected]));
  const double due = std::accumulate(totals.begin() + kFirstDue, totals.end(), 0.0);
  stock.set_on_order(std::max(totals[kOnOrder] + totals[kInProduction], due));
  if (due > 0) stock.mutable_due()->Add(totals.begin() + kFirstDue, totals.end());
  for (const auto& [day, units] : expiring) {
    v1::PlantPosition::Stock::Lot& lot = *stock.add_lots();
    lot.set_expires(absl::FormatCivilTime(day));
    lot.set_quantity(Tidy(units));
  }
  return stock;
}

}  // namespace capstock
