// The linear program of a plant's year.
//
// Its columns are each item's making, remaking, stock and shortage, and the stock of each kind of
// core. Its rows are those stocks' balances, the hours of each resource and any limits on tonnes. A
// set-up is a cost and some hours for each unit of a lot, and risk is a cost of the planned stock.
// The duals are the worth of an hour, a core and a tonne.
//
// The program may choose lots of up to four times the usual one. The cost of risk is convex and
// piecewise linear, so more hours can never make the plan dearer.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "offline/plan/allocation/buckets.h"
#include "offline/plan/allocation/tonne_limit.h"

namespace capstock {

// Its lists are by bucket.
struct YearSolution {
  struct Family {
    std::vector<std::vector<Order>> orders;  // By item: the mean quantities of a period.
    std::vector<double> core_prices;
    // If it may buy cores: those that come in a period, and those that the bucket's orders leave.
    std::vector<double> bought_cores, kept_cores;
  };

  bool optimal = false;
  double cost = 0;
  double bound = 0;  // No plan costs less.
  std::map<std::string, std::vector<double>> hour_prices;
  std::vector<Family> families;
  std::vector<TonneUse> tonnes;  // By limit.
};

// With `limit_hours`, the families share their resources' hours. Without, they pay the prices that
// their plans have for them. A sale that an item with a service target loses beyond that target
// saves none of the `limits`' tonnes.
YearSolution SolveYear(std::span<const YearFamily> families, const Buckets& buckets,
                       bool limit_hours, std::span<const TonneLimit> limits = {});

// What a good unit of `process` costs in its cheapest lot, with its set-up, its holding in that lot
// and its hours and tonnes at the plan's prices, if it starts in `period`. Infinite if none can
// start.
double CostOfGoodUnit(const ItemPlan& plan, const Process& process, int period);

}  // namespace capstock
