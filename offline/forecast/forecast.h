// The way in to forecasting: from a plant's history to the coming demand and returns of its items.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/plant.pb.h"
#include "offline/forecast/demand_model.h"
#include "offline/forecast/outlook.h"
#include "offline/forecast/planner.h"
#include "offline/forecast/returns_model.h"
#include "offline/forecast/series.h"

namespace capstock {

// All that is known of an item. Any of the pointers may be null.
struct ItemFacts {
  v1::Item item;  // With the plant's defaults, and without faults.
  const v1::ItemHistory* past = nullptr;
  const v1::ItemHistory* like = nullptr;
  const PlannedDemand* planned = nullptr;
};

struct ItemForecast {
  Outlook demand;
  Outlook returns;  // All 0 unless the item is remanufactured.
  // With the stationary method: a model of which only the demand and the returns are set.
  std::optional<v1::RecoveryModel> stationary;
  bool dormant = false;  // Whether it has stopped selling, as far as the history shows.
  std::vector<std::string> warnings;
  // What the order list should raise. Each is among the warnings too.
  std::vector<v1::ItemRecord::Finding> findings;
  std::string basis;   // What it rests on, in words.
  std::string season;  // Describes the season, if it has a marked one.
};

// Learns from the whole history once. Any thread may then ask it.
class Forecaster {
 public:
  // `lead_times` are those of the items to come. With `intervals`, outlooks have the variance of
  // each period alone too. `plant` and `history` must outlive this.
  Forecaster(const v1::Plant& plant, const v1::History& history, std::span<const int> lead_times,
             bool intervals = false);

  // InvalidArgument where there is too little to go on.
  absl::StatusOr<ItemForecast> Forecast(const ItemFacts& facts) const;

 private:
  // Its warnings and findings go to `forecast`.
  Series SeriesOf(const v1::ItemHistory& past, ItemForecast& forecast) const;
  double UnitOf(const ItemFacts& facts, const Series& series) const;
  Sales SalesOf(const Series& series) const;
  void Predict(const ItemFacts& facts, const Series& series, double unit,
               ItemForecast& forecast) const;
  void RepeatStationary(const Series& series, ItemForecast& forecast) const;

  const v1::Plant& plant_;
  const v1::History& history_;
  Timeline timeline_;
  int ahead_;
  bool intervals_;
  std::optional<DemandModel> model_;  // Unless the method is stationary.
  std::optional<ReturnsModel> returns_model_;
};

// The longer, if its processes have two.
inline int LeadTimeOf(const v1::Item& item) {
  return std::max(item.has_lead_time() ? item.lead_time() : 1,
                  item.has_remanufacture_cost() ? item.remanufacture_lead_time() : 0);
}

}  // namespace capstock
