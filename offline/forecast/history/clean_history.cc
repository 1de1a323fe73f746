#include "offline/forecast/history/clean_history.h"

#include <algorithm>

#include "offline/base/parallel.h"
#include "offline/forecast/history/bulk_orders.h"

namespace capstock {

void CleanHistory::AddFinding(const char* kind, double units) {
  v1::ItemRecord::Finding& finding = findings.emplace_back();
  finding.set_kind(kind);
  finding.set_message(warnings.back());
  finding.set_units(units);
}

HistoryCleaner::HistoryCleaner(const v1::History& history, const PlantKnowledge& known,
                               bool keep_bulk_orders)
    : history_(history), known_(known), timeline_(history), keep_bulk_orders_(keep_bulk_orders) {}

// An item's life starts with the period before its first sale. That one zero makes up for the first
// period's having been picked for its sale.
Sales HistoryCleaner::DemandOf(const std::string& item, const Series& series) const {
  Sales sales(timeline_.whole, NAN);
  const size_t launch =
      std::ranges::find_if(series.demand, [](double units) { return units > 0; }) -
      series.demand.begin();
  if (launch == series.demand.size()) return sales;
  for (size_t i = std::max<size_t>(launch, 1) - 1; i < series.demand.size(); ++i)
    sales[series.periods[i]] = static_cast<float>(series.demand[i]);
  if (const auto empty = known_.stockouts.find(item); empty != known_.stockouts.end())
    AllowForStockouts(timeline_, empty->second, CountingUnit(series.demand), sales);
  return sales;
}

void HistoryCleaner::LearnDrivers(std::span<const v1::ItemHistory* const> items, int ahead) {
  if (known_.drivers.names.empty()) return;
  std::vector<DriverModel::Item> sample(items.size());
  ParallelFor(items.size(), [&](size_t i) {
    std::vector<std::string> warnings;
    const Series series = UsablePeriods(history_, *items[i], warnings);
    sample[i] = {items[i]->item(), DemandOf(items[i]->item(), series)};
    ToSteps(CountingUnit(series.demand), sample[i].sales);
  });
  drivers_.emplace(known_.drivers, timeline_, ahead, sample);
}

bool HistoryCleaner::CutBulkOrders(CleanHistory& clean) const {
  Series& series = clean.series;
  bool any = false;
  for (std::vector<double>* quantities : {&series.demand, &series.returns}) {
    const bool of_demand = quantities == &series.demand;
    BulkOrders bulk = FindBulkOrders(timeline_.span, series, *quantities);
    // A peak that the drivers explain is no bulk order.
    std::erase_if(bulk.indexes, [&](size_t i) {
      return of_demand &&
             !bulk.StandsOut((*quantities)[i] / clean.effects.Factor(series.periods[i]));
    });
    if (bulk.indexes.empty()) continue;
    clean.warnings.push_back(bulk.Words(history_, series, *quantities,
                                        of_demand ? "demand" : "returns", !keep_bulk_orders_));
    if (keep_bulk_orders_) continue;
    if (of_demand) clean.AddFinding("bulk_order", bulk.Excess(*quantities));
    any |= of_demand;
    for (const size_t i : bulk.indexes) (*quantities)[i] = bulk.next_largest;
  }
  return any;
}

CleanHistory HistoryCleaner::Clean(const std::string& item, const v1::ItemHistory* past) const {
  CleanHistory clean;
  if (past != nullptr) clean.series = UsablePeriods(history_, *past, clean.warnings);
  clean.demand = DemandOf(item, clean.series);
  if (drivers_) {
    Sales steps = clean.demand;
    ToSteps(CountingUnit(clean.series.demand), steps);
    clean.effects = drivers_->EffectsOn(item, steps);
  }
  if (CutBulkOrders(clean)) clean.demand = DemandOf(item, clean.series);
  const auto empty = known_.stockouts.find(item);
  clean.was_out_of_stock =
      empty != known_.stockouts.end() && empty->second.contains(timeline_.Next() - 1);
  return clean;
}

std::vector<std::string> HistoryCleaner::Notes() const {
  return drivers_ ? drivers_->notes() : std::vector<std::string>();
}

}  // namespace capstock
