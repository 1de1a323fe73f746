// The recovery model in true units: the one definition of a period's transition and cost.
// docs/model.md says the same in words.
#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "engine/base/calendar.h"
#include "engine/model/pmf.h"
#include "engine/model/prices.h"
#include "engine/policy/rules.h"
#include "offline/solve/recovery/flows.h"

namespace capstock {
namespace v1 {
class RecoveryModel;
}

struct PlantState {
  Holdings holdings() const { return {returned * kOne, allowances, last_emissions}; }

  int64_t serviceable = 0;
  int64_t returned = 0;
  Fixed allowances = 0;
  Fixed last_emissions = 0;
  int price_level = 0;
  // With a lead time above 1: the output on its way, the oldest first, and its sum.
  absl::InlinedVector<int64_t, 2> pipeline;
  int64_t on_order = 0;
};

struct Dynamics {
  // `model` has no faults.
  explicit Dynamics(const v1::RecoveryModel& model);

  // Periods count from 0. They wrap round, but after a forecast its long run goes on for ever.
  const Pmf& Demand(int64_t period) const { return In(demand, period); }
  const Pmf& Returns(int64_t period) const { return In(returns, period); }
  const Pmf& In(const std::vector<Pmf>& pmfs, size_t period) const {
    return pmfs[forecast ? std::min(period, pmfs.size() - 1) : period % pmfs.size()];
  }
  int PeriodsSolved() const { return forecast ? forecast->periods : periods; }
  // False after a horizon, or after a forecast that ends.
  bool IsCharged(int period) const { return period < charged_periods; }
  // What a request calls a period.
  int64_t NameOf(int64_t period) const {
    return forecast ? PlaceInCalendar(forecast->first + period, forecast->span) : period + 1;
  }

  // The same plant in the long run after its forecast.
  Dynamics LongRun() const;

  bool HasTwoLeadTimes() const { return make_lead_time != remake_lead_time; }
  double yield() const { return ToDouble(rules.yield); }
  double Cost(const Flows& flows) const;

  // The mean flows that follow from the action alone.
  Flows Act(const Action& action, int price_level) const;

  // One period: a feasible `action`, then `demanded` and `returned` units. Adds to `flows`, and
  // leaves the price level as it is. `luck` draws the yield, as for GoodCores.
  void Step(const Action& action, int64_t demanded, int64_t returned, PlantState& state,
            Flows& flows, double luck) const;

  // The means of what Step adds for demand that meets `cover` units, and for returns that join
  // `left` units in a stock of `capacity`.
  Flows ExpectedShortage(int64_t period, int64_t cover) const;
  Flows ExpectedIntake(int64_t period, int64_t left, int64_t capacity) const;

  Rules rules;
  Flows rates;      // The cost of one of each flow.
  int horizon = 0;  // 0 for the long run.
  int periods = 1;  // That the policy covers: of the horizon, the season or the forecast.
  int charged_periods = std::numeric_limits<int>::max();
  int make_lead_time = 1;
  int remake_lead_time = 1;
  int lead_time = 1;          // The longer of the two, which an MDP takes for both.
  double internal_price = 0;  // The part of the rate for emissions that is not tax.
  int64_t serviceable_capacity = 0;
  int64_t max_backlog = 0;
  int64_t returned_capacity = 0;
  Fixed bank_limit = 0;
  std::vector<Pmf> demand;  // One entry, or one for each period.
  std::vector<Pmf> returns;
  std::vector<Price> prices;                           // By level; at least one.
  std::vector<std::vector<double>> price_transitions;  // By level, then next level.
  PlantState start;
  double make_yield = 1;  // Only a plant's item has one, and the exact solver leaves it out.

  struct Forecast {
    Span span;
    int64_t first;  // The number of its first period.
    int periods;    // All of them, and not only those that the policy covers.
    bool ends;
    bool sketched;     // Whether any distribution is, as in Pmf::Sketch.
    Pmf usual_demand;  // Of the long run, which for an item that ends only sizes the grid.
  };
  std::optional<Forecast> forecast;

 private:
  void AddForecast(const v1::RecoveryModel& model);
};

}  // namespace capstock
