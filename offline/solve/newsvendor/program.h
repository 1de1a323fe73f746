// The newsvendor in whole units, over any number of periods (Gayon and Hassoun 2024).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "engine/model/pmf.h"
#include "offline/solve/newsvendor/costs.h"

namespace capstock {

// The least order that meets all demand with probability `service`.
int64_t OrderFor(const Pmf& demand, double service);

// Backward induction over the quota left, a period at a time.
//
// The cost is convex in the order and the quota together. So the best order is where one more unit
// stops paying, and it rises by at most a unit for each unit of quota: each state needs one test.
class NewsvendorProgram {
 public:
  // Starts with no periods left, for quotas from 0 to `quota`.
  NewsvendorProgram(const Pmf& demand, const NewsvendorRates& rates, int64_t quota);

  // Puts one more period in front.
  void AddPeriod();

  // By quota left: the least cost of the periods so far, and the smallest order that achieves it.
  std::span<const double> costs() const { return std::span(costs_).subspan(reach_); }
  std::span<const int64_t> orders() const { return orders_; }

 private:
  const Pmf& demand_;
  NewsvendorRates rates_;
  int64_t least_order_;
  int64_t most_order_;
  int64_t least_demand_;
  std::vector<double> chances_;  // Of each demand from least_demand_ to most_order_.
  int64_t reach_;                // How far a period can overdraw the quota.
  std::vector<double> costs_;    // From a quota of -reach_.
  std::vector<int64_t> orders_;
};

// The order for a period, from 0, and the quota left.
using OrderRule = absl::FunctionRef<int64_t(int period, int64_t quota)>;

// The exact means under `rule`. Takes time in proportion to periods * quota * the spread of demand.
NewsvendorFlows EvaluateOrders(const Pmf& demand, int periods, int64_t quota, OrderRule rule);

}  // namespace capstock
