// The strategy of a whole plant: in which year to build each option, with every item's production.
//
// It is a mixed-integer program by the year. Lots, seasons and risk enter as they came out in the
// outlook: as a cost and hours for each unit, and as the share of a line's hours that can be used.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/orders.pb.h"

namespace capstock {

// Amounts are for a year.
struct PlantInAYear {
  // For a unit or a core that is started, with its share of a set-up.
  struct Process {
    double cost = 0;
    double yield = 1;
    double hours = 0;
    double emissions = 0;
    double most = 0;
    std::string resource;
  };
  struct Item {
    double demand = 0;  // As far as it can be met at the item's service level.
    double price = 0;
    bool must_sell = false;  // As under a service target.
    Process made, remade;
    std::string core;
    double unit_value = 0;
    double first_growth = 0;  // Of its stock and open orders in the first year, in units.
    struct Part {
      size_t item = 0;
      double made = 0, remade = 0;
    };
    std::vector<Part> parts;
  };
  struct Resource {
    double hours = 0;           // That can be used.
    double per_added_hour = 0;  // How many more those are for one more hour in each period.
    double overtime = 0;
    double overtime_cost = 0;
  };
  struct Cores {
    double returns = 0;
    double first_year = 0;  // What can be used then, in place of the returns.
    double price = 0;
    double for_sale = 0;
  };

  std::vector<Item> items;
  std::map<std::string, Resource> resources;
  std::map<std::string, Cores> cores;
  double other_costs = 0;  // Of holding and of backlogs.
  double other_emissions = 0;
  double tax = 0;
  std::optional<double> budget;
};

// `choices` has no faults, and has its prices. The result has no outlook.
absl::StatusOr<v1::InvestmentPlan> PlanInvestments(const PlantInAYear& plant,
                                                   const v1::Investments& choices);

}  // namespace capstock
