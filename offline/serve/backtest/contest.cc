#include "offline/serve/backtest/contest.h"

#include <algorithm>
#include <cmath>

#include "engine/base/status.h"
#include "engine/model/provenance.h"
#include "offline/compile/compiler/compile.h"
#include "offline/compile/compiler/service_target.h"
#include "offline/compile/writer/recovery_policy.h"
#include "offline/solve/recovery/avoidable.h"
#include "offline/solve/recovery/min_max.h"

namespace capstock {
namespace {

void SetFillRate(v1::Performance& performance) {
  performance.set_fill_rate(
      performance.demand() > 0 ? 1 - performance.lost_sales() / performance.demand() : 1);
}

void AddPerformance(const v1::Performance& one, v1::Performance& sum) {
  sum.set_cost(sum.cost() + one.cost());
  sum.set_avoidable_cost(sum.avoidable_cost() + one.avoidable_cost());
  sum.set_demand(sum.demand() + one.demand());
  sum.set_lost_sales(sum.lost_sales() + one.lost_sales());
  sum.set_stock(sum.stock() + one.stock());
  sum.set_emissions(sum.emissions() + one.emissions());
  SetFillRate(sum);
}

// From the mean and the variance of a period picked at random.
MinMax TextbookFor(const Dynamics& dynamics, double service) {
  double mean = 0;
  double square = 0;
  for (int period = 0; period < dynamics.periods; ++period) {
    const Pmf& pmf = dynamics.Demand(period);
    mean += pmf.mean() / dynamics.periods;
    square += (pmf.Variance() + pmf.mean() * pmf.mean()) / dynamics.periods;
  }
  return MinMax::Textbook(dynamics, mean, std::sqrt(std::max(square - mean * mean, 0.0)), service);
}

}  // namespace

v1::Performance PerformanceOf(const Flows& flows, double unit, double periods, double cost,
                              double avoidable_cost) {
  v1::Performance performance;
  performance.set_cost(cost);
  performance.set_avoidable_cost(avoidable_cost);
  performance.set_demand(unit * flows[Flow::kDemand]);
  performance.set_lost_sales(unit * flows[Flow::kLost]);
  performance.set_stock(unit * flows[Flow::kServiceable] / periods);
  performance.set_emissions(flows[Flow::kEmissions]);
  SetFillRate(performance);
  return performance;
}

void AddEntries(std::vector<v1::Contest::Entry> entries, v1::Contest& contest) {
  const auto saving = [](const v1::Contest::Entry& entry) {
    return entry.min_max().avoidable_cost() - entry.capstock().avoidable_cost();
  };
  std::ranges::stable_sort(entries, {}, saving);
  for (v1::Contest::Entry& entry : entries) {
    AddPerformance(entry.capstock(), *contest.mutable_capstock());
    AddPerformance(entry.min_max(), *contest.mutable_min_max());
    contest.set_wins(contest.wins() + (saving(entry) > 1e-6 ? 1 : 0));
    contest.set_losses(contest.losses() + (saving(entry) < -1e-6 ? 1 : 0));
    *contest.add_items() = std::move(entry);
  }
}

absl::StatusOr<v1::Contest> SimulateBesideMinMax(const Policy& policy, double service,
                                                 int64_t periods, uint64_t seed) {
  ASSIGN_OR_RETURN(const v1::Provenance origin, ProvenanceOf(policy));
  if (!origin.model().has_recovery())
    return Invalid("only a recovery model can be held against min/max");
  const Dynamics dynamics(AsPriced(origin.model().recovery(), origin.result()));
  const MinMax levels = TextbookFor(dynamics, service);
  const double unit = policy.rules()->unit;
  const auto run = [&](Controller controller) {
    const Simulated simulated = Simulate(dynamics, controller, periods, seed);
    return PerformanceOf(simulated.flows, unit, std::max(dynamics.horizon, 1), simulated.cost,
                         AvoidableCost(dynamics, simulated.flows));
  };
  v1::Contest::Entry entry;
  entry.set_item(std::string(policy.name()));
  entry.set_min(Tidy(unit * static_cast<double>(levels.min)));
  entry.set_max(Tidy(unit * static_cast<double>(levels.max)));
  *entry.mutable_capstock() = run([&](int64_t period, const PlantState& state) {
    return Ask(policy, dynamics, period, state);
  });
  *entry.mutable_min_max() = run(
      [&](int64_t /*period*/, const PlantState& state) { return levels.Follow(dynamics, state); });
  v1::Contest contest;
  AddEntries({std::move(entry)}, contest);
  return contest;
}

}  // namespace capstock
