// From a plant's files, as read, to the models that a night has to solve.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "capstock/v1/plant.pb.h"
#include "engine/model/prices.h"
#include "offline/forecast/forecast.h"
#include "offline/plan/carbon/carbon_plan.h"
#include "offline/plan/nightly/bill.h"

namespace capstock {

struct PlantItem {
  v1::Item item;      // Without the plant's defaults.
  std::string where;  // Starts each message about it, such as items.csv:7.
  std::string fault;  // Why it could not be read, if it could not.
  std::string warning;
  std::vector<Adjustment> adjustments;  // Those that concern it, with its share of their units.
  v1::ItemTerms::Buying buying;
};

// A row of the plant's production. A negative quantity undoes an earlier row.
struct Produced {
  std::string item;
  absl::CivilDay day;
  double quantity = 0;  // Units or cores that were started.
  bool remade = false;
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
  std::optional<StrategyPrice> strategy;  // If the plant's carbon names one.
  std::vector<Produced> production;
  std::vector<PlantItem> items;
  Bill bill;
  std::vector<v1::SupplierReport> suppliers;  // Those with deliveries.
  v1::History history;
  PlannerForecast planned;
  PlantKnowledge known;
  std::map<std::string, std::string> replaced_by;  // By the code of each superseded part.
  v1::PlantPosition position;
  absl::flat_hash_map<std::string, v1::ItemRecord::Shelf> shelves;  // By item.
  std::vector<PlantModel> models;
  // About the plant as a whole.
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
};

// The item with the plant's defaults. A bought component has no emissions here, since those are its
// supplier's.
v1::Item AsPlanned(const PlantInputs& inputs, const v1::Item& item);

// Sets the plant's price levels, and the current one, from its past prices.
void FitPriceLevels(PlantInputs& inputs);

// For each item, what is known of it, or InvalidArgument if that has a fault.
std::vector<absl::StatusOr<ItemFacts>> PrepareItems(const PlantInputs& inputs);

struct ForecastOutcome {
  std::vector<absl::Status> faults;  // For each item, why it could not be forecast.
  std::vector<std::string> notes;    // About the plant as a whole.
};

// Calls use(position, facts, forecast), from several threads, for each item that can be forecast.
ForecastOutcome ForecastItems(
    const PlantInputs& inputs,
    absl::FunctionRef<void(size_t, const ItemFacts&, const ItemForecast&)> use);

// Forecasts every item. One that has a fault gets an entry that says so.
v1::NightPlan PlanNight(const PlantInputs& inputs);

}  // namespace capstock
