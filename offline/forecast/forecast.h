// The way in to forecasting: from a plant's history to the coming demand and returns of its items.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/plant.pb.h"
#include "offline/forecast/demand/demand_model.h"
#include "offline/forecast/history/clean_history.h"
#include "offline/forecast/planner.h"
#include "offline/forecast/returns_model.h"
#include "offline/forecast/series/outlook.h"
#include "offline/forecast/series/series.h"

namespace capstock {

// All that is known of an item. Any of the pointers may be null.
struct ItemFacts {
  v1::Item item;  // With the plant's defaults, and without faults.
  const v1::ItemHistory* past = nullptr;
  const v1::ItemHistory* like = nullptr;
  const PlannedDemand* planned = nullptr;
  std::vector<Adjustment> adjustments;  // With this item's share of a family's units.
  std::string replaced_by;              // Empty unless it is superseded.
  // The quantities of its open customer orders. With any, it is planned even without a history.
  std::vector<double> customer_orders;
  // Beside a bill of materials, an item needs no sales. A component goes on when its own sales end.
  bool is_in_bill = false;
  bool is_component = false;
};

inline constexpr const char* kNeitherSoldNorUsed = "it has no sales, and no parent";  // A basis.

struct ItemForecast {
  Outlook demand;
  Outlook returns;  // All 0 unless the item is remanufactured.
  // With the stationary method: a model of which only the demand and the returns are set.
  std::optional<v1::RecoveryModel> stationary;
  bool dormant = false;  // Whether it has stopped selling, as far as the history shows.
  std::vector<std::string> warnings;
  // What the order list should raise. Each is among the warnings too.
  std::vector<v1::ItemRecord::Finding> findings;
  // By period: the drivers and adjustments that move it, as in "+85% for the promotion".
  std::vector<std::string> effects;
  std::vector<v1::ItemRecord::Adjustment> adjustments;  // Those of the first period.
  bool was_out_of_stock = false;                        // In the history's last period.
  std::string basis;                                    // What it rests on, in words.
  std::string season;  // Describes the season, if it has a marked one.
};

// Learns from the whole history once. Any thread may then ask it.
class Forecaster {
 public:
  // `longest_lead_time` is that of the items to come. The other arguments must outlive this.
  Forecaster(const v1::Plant& plant, const v1::History& history, const PlantKnowledge& known,
             int longest_lead_time);

  // InvalidArgument where there is too little to go on.
  absl::StatusOr<ItemForecast> Forecast(const ItemFacts& facts) const;
  // What was learnt of the plant as a whole, in sentences.
  std::vector<std::string> Notes() const { return cleaner_.Notes(); }

 private:
  void Predict(const ItemFacts& facts, double unit, CleanHistory& own,
               ItemForecast& forecast) const;
  void AddPlannersWord(const ItemFacts& facts, CleanHistory& own, ItemForecast& forecast) const;
  void RepeatStationary(const Series& series, ItemForecast& forecast) const;
  void AddReturns(const Series& steps, ItemForecast& forecast) const;
  ItemForecast WithoutDemand(std::string basis) const;

  const v1::Plant& plant_;
  const v1::History& history_;
  Timeline timeline_;
  int ahead_;
  HistoryCleaner cleaner_;
  std::optional<DemandModel> model_;  // Unless the method is stationary.
  std::optional<ReturnsModel> returns_model_;
};

// The longer, if its processes have two.
inline int LeadTimeOf(const v1::Item& item) {
  return std::max(item.has_lead_time() ? item.lead_time() : 1,
                  item.has_remanufacture_cost() ? item.remanufacture_lead_time() : 0);
}

}  // namespace capstock
