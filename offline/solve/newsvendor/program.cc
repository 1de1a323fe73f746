#include "offline/solve/newsvendor/program.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace capstock {
namespace {

// Within this share of the rates, one more unit is a tie, and is not ordered.
constexpr double kTie = 1e-11;

double Waste(const Pmf& demand, int64_t order) {
  return std::max(static_cast<double>(order) - demand.mean() + demand.Excess(order), 0.0);
}

}  // namespace

int64_t OrderFor(const Pmf& demand, double service) {
  return service <= 0 ? 0 : demand.Exceeded(1 - service + kTie);
}

NewsvendorProgram::NewsvendorProgram(const Pmf& demand, const NewsvendorRates& rates, int64_t quota)
    : demand_(demand),
      rates_(rates),
      least_order_(OrderFor(demand, rates.ServiceWithoutQuota())),
      most_order_(OrderFor(demand, rates.ServiceWithinQuota())),
      least_demand_(std::min(demand.quantities()[0], least_order_)),
      chances_(most_order_ - least_demand_ + 1),
      reach_(std::ssize(chances_)),
      costs_(reach_ + quota + 1),
      orders_(quota + 1) {
  for (size_t i = 0; i < demand.quantities().size() && demand.quantities()[i] <= most_order_; ++i) {
    chances_[demand.quantities()[i] - least_demand_] = demand.probabilities()[i];
  }
  for (int64_t left = 0; left <= quota; ++left)
    costs_[reach_ + left] = -rates.reward * static_cast<double>(left);
}

void NewsvendorProgram::AddPeriod() {
  std::vector<double> later = costs_;
  for (int64_t over = 1; over <= reach_; ++over) {
    later[reach_ - over] = later[reach_] + rates_.tax * static_cast<double>(over);
  }
  const auto cost_of = [&](int64_t order, int64_t left) {
    // Demands below the order waste some quota. The others leave it as it is.
    const int64_t wasting = order - least_demand_;
    const double* first = &later[reach_ + left - wasting];
    return std::transform_reduce(first, first + wasting, chances_.data(), 0.0) +
           demand_.Above(order - 1) * later[reach_ + left] +
           rates_.overage * Waste(demand_, order) + rates_.underage * demand_.Excess(order);
  };
  int64_t order = least_order_;
  for (int64_t left = 0; left < std::ssize(orders_); ++left) {
    double cost = cost_of(order, left);
    while (order < most_order_) {
      const double with_more = cost_of(order + 1, left);
      if (with_more >=
          cost - kTie * (rates_.underage + rates_.overage + rates_.tax) - 1e-15 * std::abs(cost))
        break;
      cost = with_more;
      ++order;
    }
    orders_[left] = order;
    costs_[reach_ + left] = cost;
  }
}

NewsvendorFlows EvaluateOrders(const Pmf& demand, int periods, int64_t quota, OrderRule rule) {
  NewsvendorFlows flows;
  std::vector<double> mass(quota + 1);
  mass[quota] = 1;
  const std::span<const int64_t> quantities = demand.quantities();
  for (int period = 0; period < periods; ++period) {
    // Mass only moves down, so going up visits each quota before anything arrives there.
    for (int64_t left = 0; left <= quota; ++left) {
      const double here = std::exchange(mass[left], 0);
      if (here == 0) continue;
      const int64_t order = rule(period, left);
      flows.waste += here * Waste(demand, order);
      flows.beyond_quota += here * Waste(demand, order - left);
      flows.shortage += here * demand.Excess(order);
      mass[0] += here * (1 - demand.Above(order - left - 1));
      for (auto met = std::ranges::lower_bound(quantities, order - left);
           met != quantities.end() && *met < order; ++met) {
        mass[left - (order - *met)] += here * demand.probabilities()[met - quantities.begin()];
      }
      mass[left] += here * demand.Above(order - 1);
    }
  }
  flows.unused_quota = std::max(static_cast<double>(quota) - flows.waste + flows.beyond_quota, 0.0);
  return flows;
}

}  // namespace capstock
