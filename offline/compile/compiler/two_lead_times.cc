#include "offline/compile/compiler/two_lead_times.h"

#include <algorithm>
#include <cmath>

#include "engine/base/status.h"
#include "offline/compile/writer/recovery_policy.h"
#include "offline/solve/dp/mdp/lead_time.h"
#include "offline/solve/recovery/avoidable.h"

namespace capstock {
namespace {

constexpr int64_t kTrialPeriods = 3000;
constexpr int64_t kLongRunPeriods = 20'000;  // For the figures after a forecast.

bool RemakesQuicker(const Dynamics& plant) { return plant.remake_lead_time < plant.make_lead_time; }
int QuickLeadTime(const Dynamics& plant) {
  return std::min(plant.make_lead_time, plant.remake_lead_time);
}
int Gap(const Dynamics& plant) { return plant.lead_time - QuickLeadTime(plant); }

// The plant if both processes took `lead_time`, and its returns came so many periods `sooner`.
Dynamics WithOneLeadTime(Dynamics plant, int lead_time, int sooner) {
  plant.lead_time = plant.make_lead_time = plant.remake_lead_time = lead_time;
  plant.start.pipeline.resize(std::max(lead_time - 1, 0));
  std::vector<Pmf> returns;
  returns.reserve(plant.returns.size());
  for (int period = 0; period < std::ssize(plant.returns); ++period)
    returns.push_back(plant.Returns(period + sooner));
  plant.returns = std::move(returns);
  return plant;
}

// The best run of the quick process alone, if from the next period on both could be quick.
absl::StatusOr<Policy> QuickPolicy(const Dynamics& plant, const dp::RecoverySolution& both_quick) {
  Dynamics alone = *both_quick.mdp.dynamics;
  dp::Grid grid = both_quick.mdp.grid;
  (RemakesQuicker(plant) ? alone.rules.manufacture : alone.rules.remanufacture).capacity = 0;
  (RemakesQuicker(plant) ? grid.manufacture : grid.remanufacture).most = 0;
  dp::RecoverySolution limited = {.mdp = dp::Mdp(alone, grid)};
  const double tie = 1e-8 * std::max(std::abs(both_quick.result.cost()), 1.0);
  limited.choices = dp::ChooseOneStepAhead(limited.mdp, both_quick.mdp, both_quick.values, tie);
  PolicyParts parts = RecoveryParts(limited);
  if (alone.forecast) parts.axes[0] = HorizonAxis(alone.periods);
  if (alone.lead_time == 1) parts.pipeline = dp::PipelineOf(alone);
  return OpenDraft(parts);
}

// A policy for both processes, from the optima with both quick and with both slow.
class DualIndex {
 public:
  static absl::StatusOr<DualIndex> Of(const Dynamics& plant, const dp::RecoverySolution& quick,
                                      const dp::RecoverySolution& slow) {
    ASSIGN_OR_RETURN(Policy policy, QuickPolicy(plant, quick));
    return DualIndex(plant, RecoveryParts(slow), std::move(policy));
  }

  PolicyParts& With(const Shifts& shifts) {
    const auto deviation = [this](int first, int lead_time) {
      double variance = 0;
      for (int k = 0; k <= lead_time; ++k) variance += plant_.Demand(first + k).Variance();
      return std::sqrt(variance);
    };
    QuickProcess& quick = *parts_.quick;  // NOLINT(bugprone-unchecked-optional-access)
    quick.periods.resize(plant_.periods +
                         (plant_.forecast || plant_.horizon > 0 ? Gap(plant_) : 0));
    for (int period = 0; period < std::ssize(quick.periods); ++period) {
      quick.periods[period] = {
          static_cast<float>(plant_.Demand(period).mean()),
          static_cast<float>(plant_.Returns(period).mean()),
          static_cast<float>(shifts.quick * deviation(period, QuickLeadTime(plant_))),
          static_cast<float>(shifts.slow * deviation(period, plant_.lead_time))};
    }
    return parts_;
  }

  absl::StatusOr<Simulated> Run(const Shifts& shifts, int64_t periods, int64_t batches) {
    ASSIGN_OR_RETURN(const Policy policy, OpenDraft(With(shifts)));
    const auto served = [&](int64_t period, const PlantState& state) {
      return Ask(policy, plant_, period, state);
    };
    return Simulate(plant_, served, periods, /*seed=*/1, batches);
  }

  // A compass search, on the same random demands for each trial.
  absl::StatusOr<Shifts> Tune() {
    Shifts best;
    ASSIGN_OR_RETURN(double least, Trial(best));
    for (const auto& [shift, step] :
         {std::pair(&Shifts::slow, 0.4), {&Shifts::quick, 0.3}, {&Shifts::slow, 0.15}}) {
      const double from = best.*shift;
      for (const double signed_step : {step, -step}) {
        for (bool cheaper = best.*shift == from; cheaper && std::abs(best.*shift) < 4;) {
          Shifts tried = best;
          tried.*shift += signed_step;
          ASSIGN_OR_RETURN(const double cost, Trial(tried));
          cheaper = cost < least;
          if (cheaper) best = tried, least = cost;
        }
      }
    }
    return best;
  }

 private:
  DualIndex(const Dynamics& plant, PolicyParts slow, Policy quick)
      : plant_(plant), parts_(std::move(slow)) {
    parts_.quick = {.output = RemakesQuicker(plant) ? Output::kRemanufacture : Output::kManufacture,
                    .lead_time = static_cast<uint32_t>(QuickLeadTime(plant)),
                    .policy = std::make_shared<const Policy>(std::move(quick))};
  }

  // A short run's cost. Where in a lot it happens to end would drown what the shifts change, so the
  // stocks that it builds up are credited.
  absl::StatusOr<double> Trial(const Shifts& shifts) {
    using enum Flow;
    ASSIGN_OR_RETURN(const Simulated run,
                     Run(shifts, kTrialPeriods * (plant_.horizon > 0 ? 10 : 1), /*batches=*/2));
    if (plant_.horizon > 0) return run.cost;
    const Flows& flows = run.flows;
    const UnitValues values = UnitValuesOf(plant_, flows[kDemand], flows[kReturns]);
    return run.cost - values.finished * flows[kStockChange] -
           values.returned * (flows[kReturns] - flows[kRemanufactured] - flows[kDisposed]);
  }

  const Dynamics& plant_;
  PolicyParts parts_;
};

}  // namespace

absl::StatusOr<Solved> SolveTwoLeadTimes(const Dynamics& dynamics, const v1::SolveOptions& options,
                                         bool want_policy, const Monitor& monitor,
                                         HeadStart& start) {
  Dynamics both_quick = WithOneLeadTime(dynamics, QuickLeadTime(dynamics), 0);
  if (dynamics.forecast)
    both_quick.periods = std::min(dynamics.periods + Gap(dynamics), dynamics.forecast->periods);
  // The cores that can be remade to arrive with today's new units include those still to come.
  const Dynamics both_slow =
      WithOneLeadTime(dynamics, dynamics.lead_time, RemakesQuicker(dynamics) ? Gap(dynamics) : 0);
  ASSIGN_OR_RETURN(dp::RecoverySolution quick,
                   start.quick.SolveLongRun(both_quick, options, monitor));
  ASSIGN_OR_RETURN(dp::RecoverySolution slow, start.slow.SolveLongRun(both_slow, options, monitor));
  if (quick.choices.empty() || slow.choices.empty())
    return Solved{.result = (quick.choices.empty() ? quick : slow).result};

  const Dynamics long_run = dynamics.LongRun();
  ASSIGN_OR_RETURN(DualIndex policy, DualIndex::Of(long_run, quick, slow));
  if (!start.shifts) {
    ASSIGN_OR_RETURN(start.shifts, policy.Tune());
  }
  const Shifts shifts = start.shifts.value_or(Shifts());
  ASSIGN_OR_RETURN(const Simulated simulated,
                   dynamics.forecast
                       ? policy.Run(shifts, kLongRunPeriods, /*batches=*/8)
                       : policy.Run(shifts, options.simulated_periods(), kSimulatedBatches));
  Solved solved = {.result = slow.result, .solver = "dual index from two dynamic programs"};
  v1::SolveResult& result = solved.result;
  result.set_exact(false);
  SetSimulatedCost(simulated.cost, simulated.margin, simulated.periods, result);
  ReportFlows(long_run, simulated.flows, result);
  result.set_lower_bound(quick.result.lower_bound());
  result.set_upper_bound(std::max(simulated.cost + simulated.margin, result.lower_bound()));
  if (options.has_tree())
    result.add_warnings("a policy with two lead times is kept as tables, and not as a tree");
  if (!dynamics.forecast) {
    solved.parts = std::move(policy.With(shifts));
  } else if (want_policy) {
    dp::DecideForecast(both_quick, options.tolerance(), monitor, quick);
    dp::DecideForecast(both_slow, options.tolerance(), monitor, slow);
    if (quick.choices.empty() || slow.choices.empty()) return OutOfTime();
    ASSIGN_OR_RETURN(DualIndex dated, DualIndex::Of(dynamics, quick, slow));
    solved.parts = std::move(dated.With(shifts));
  }
  DescribeAxes(AxesOf(slow.mdp), dynamics.rules, result);
  return solved;
}

}  // namespace capstock
