// The recovery model by enumeration, straight from docs/model.md. It shares no code with the solver
// or the engine. It takes `pmf` distributions, and tonnes and shares in whole hundredths.
#pragma once

#include <compare>
#include <functional>
#include <vector>

#include "capstock/v1/model.pb.h"

namespace capstock::brute {

// Tonnes are in hundredths.
struct State {
  auto operator<=>(const State&) const = default;

  int period = 0;
  int serviceable = 0;
  int returned = 0;
  int allowances = 0;
  int last_emissions = 0;
  int price_level = 0;
  std::vector<int> pipeline;  // Output on its way, the oldest first.
};

struct Action {
  auto operator<=>(const Action&) const = default;

  int manufacture = 0;
  int remanufacture = 0;
  int trade = 0;  // With the bank; negative for a sale.
};

// Every feasible action. The state may lie beyond the model's capacities.
std::vector<Action> Actions(const v1::RecoveryModel& model, const State& state);

// From the start: in total with a horizon, else per period in the long run.
double OptimalCost(const v1::RecoveryModel& model);

struct Figures {
  double cost = 0;
  double emissions = 0;
  double lost_sales = 0;
  double serviceable = 0;
};
// The same for one policy. Throws if it ever takes an action that is not feasible.
Figures Evaluate(const v1::RecoveryModel& model, const std::function<Action(const State&)>& policy);

}  // namespace capstock::brute
