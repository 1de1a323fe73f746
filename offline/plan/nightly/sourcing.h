// Chooses whom each item is bought from, and on what terms. docs/buying.md has the method.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "capstock/v1/plant.pb.h"
#include "offline/plan/buying/lead_times.h"

namespace capstock {

struct Supplier {
  std::string name;
  double order_cost = 0;
  double minimum_value = 0;
};

struct Offer {
  std::string item;
  std::string supplier;  // Empty for the item master's.
  double from_quantity = 0;
  double price = 0;
  std::optional<int> lead_time;  // In periods.
  std::optional<double> min_lot;
  std::optional<double> lot_multiple;
};

struct BuyingTables {
  bool empty() const { return suppliers.empty() && offers.empty() && deliveries.empty(); }

  std::vector<Supplier> suppliers;
  std::vector<Offer> offers;
  std::vector<Delivery> deliveries;  // An empty supplier is the item master's.
};

struct PlantInputs;

// Gives each bought item of `inputs` the supplier, the price, the lead time and the lots that are
// cheapest in all, and its terms of buying. Its items, history, open orders and bill are read.
void ChooseSources(BuyingTables tables, PlantInputs& inputs);

// Adds the suppliers' reports to `plan`, whose models are complete, with the cost of their
// lateness.
void ReportSuppliers(const PlantInputs& inputs, v1::NightPlan& plan);

}  // namespace capstock
