// From a plant's files, as read, to the models that a night has to solve.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "capstock/v1/plant.pb.h"
#include "offline/forecast/forecast.h"
#include "offline/model/prices.h"

namespace capstock {

struct PlantItem {
  v1::Item item;      // Without the plant's defaults.
  std::string where;  // Starts each message about it, such as items.csv:7.
  std::string fault;  // Why it could not be read, if it could not.
  std::string warning;
};

struct PlantModel {
  std::string file;
  absl::StatusOr<v1::Model> model;
};

using PlannerForecast = std::map<std::string, PlannedDemand>;  // By item.

struct PlantInputs {
  v1::Plant plant;      // Without faults, and with any price history read into levels.
  int price_level = 0;  // The current one.
  std::optional<PastPrices> prices;
  v1::Model strategy;  // If the plant's carbon names one.
  std::vector<PlantItem> items;
  v1::History history;
  PlannerForecast planned;
  v1::PlantPosition position;
  std::vector<PlantModel> models;
  std::vector<std::string> warnings;  // About the plant as a whole.
};

// Sets the plant's price levels, and the current one, from its past prices.
void FitPriceLevels(PlantInputs& inputs);

// For each item, what is known of it, or InvalidArgument if that has a fault.
std::vector<absl::StatusOr<ItemFacts>> PrepareItems(const PlantInputs& inputs);

// Calls use(position, facts, forecast), from several threads, for each item that can be forecast.
// Returns, for each item, why not. `intervals` is as for a Forecaster.
std::vector<absl::Status> ForecastItems(
    const PlantInputs& inputs, bool intervals,
    absl::FunctionRef<void(size_t, const ItemFacts&, const ItemForecast&)> use);

// Forecasts every item. One that has a fault gets an entry that says so.
v1::NightPlan PlanNight(const PlantInputs& inputs);

}  // namespace capstock
