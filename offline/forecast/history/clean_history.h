// An item's past as the demand model should see it: without bulk orders, stock-outs and the effects
// of drivers.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "capstock/v1/plant.pb.h"
#include "offline/forecast/drivers/driver_model.h"
#include "offline/forecast/history/stockouts.h"

namespace capstock {

// What a plant knows about its past and its future, besides its sales.
struct PlantKnowledge {
  Drivers drivers;
  Stockouts stockouts;
};

struct CleanHistory {
  // Raises the last of the warnings as an exception too.
  void AddFinding(const char* kind, double units);

  Series series;  // What was sold and returned, with any bulk orders cut down.
  Sales demand;   // The same by period, with an allowance for stock-outs.
  DriverEffects effects;
  bool was_out_of_stock = false;  // In the history's last period.
  std::vector<std::string> warnings;
  std::vector<v1::ItemRecord::Finding> findings;
};

class HistoryCleaner {
 public:
  // `history` and `known` must outlive this. Bulk orders are named, but stay if `keep_bulk_orders`.
  HistoryCleaner(const v1::History& history, const PlantKnowledge& known, bool keep_bulk_orders);

  // Learns the drivers, if there are any, from `items`, for the history and `ahead` periods more.
  void LearnDrivers(std::span<const v1::ItemHistory* const> items, int ahead);
  // `past` is null for an item without a history.
  CleanHistory Clean(const std::string& item, const v1::ItemHistory* past) const;
  // What was learnt of the drivers, in sentences.
  std::vector<std::string> Notes() const;

 private:
  Sales DemandOf(const std::string& item, const Series& series) const;
  // Returns whether any demand was cut.
  bool CutBulkOrders(CleanHistory& clean) const;

  const v1::History& history_;
  const PlantKnowledge& known_;
  Timeline timeline_;
  bool keep_bulk_orders_;
  std::optional<DriverModel> drivers_;
};

}  // namespace capstock
