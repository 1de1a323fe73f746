// An item's policy and plan, as of the period that is being planned.
#pragma once

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "engine/policy/policy.h"

namespace capstock {

struct PlanningDay {
  absl::CivilDay date;
  Span span = Span::kWeek;  // For a policy without a forecast, which does not say.
  std::optional<double> allowance_price;
  std::optional<int> period;  // Of the plan, if that is not to follow from the date.
};

class PlannedItem {
 public:
  // InvalidArgument for a policy that needs more than a position and a day.
  static absl::StatusOr<PlannedItem> Of(const Policy& policy, const PlanningDay& day);

  const ItemPlan& plan() const { return plan_of_the_day ? *plan_of_the_day : *policy.plan(); }
  // `position` holds so many periods after the one being planned.
  DatedItem At(const Position& position, int ahead = 0) const {
    return {plan(), position, now + ahead, price_level};
  }
  // Of the period that is being planned.
  RestOfPeriod Rest() const;
  // What the engine is asked for `position`. The result refers to it.
  State StateOf(const Position& position) const;
  // The engine's own answer for this period. What is on order counts at any lead time. `after`,
  // unless null, is the cost-to-go after arrival for that position.
  absl::StatusOr<Order> Decide(const Position& position, const CostToGo* after = nullptr) const;
  // The same for a position that is only supposed. One that the policy refuses, such as a stock
  // beyond its range, is priced on the order curve.
  Order WouldOrder(const Position& position, const CostToGo* after = nullptr) const;
  Order BestOnCurve(const Position& position, const CostToGo* after) const;
  absl::CivilDay FirstDay(int ahead) const { return FirstDayOf(period + ahead, span); }

  // The mean demand of so many periods from the one being planned.
  double TotalDemand(int periods) const { return plan().TotalDemand(now, periods); }
  // The stock and orders that the policy has at the most, roughly, just after it has ordered.
  double UsualPeak() const { return 2 * plan().mean_stock + TotalDemand(plan().LeadTime() + 1); }
  // Of a new unit, without its carbon.
  double UnitCost() const {
    const Process& make = plan().manufacture;
    return (make.unit_cost - make.carbon_cost) / make.yield;
  }
  // What it costs to keep so many finished units for a year.
  double YearlyHolding(double units) const {
    return units * plan().FullHoldingCost() * PeriodsPerYear(span);
  }
  // What a unit that is short costs beyond making it: by its selling `price`, unless that is 0.
  double Margin(double price) const;

  Policy policy;
  Span span = Span::kWeek;
  absl::CivilDay day;
  int64_t period = 0;  // The number of the period being planned.
  int now = 0;         // That period, as the plan counts them.
  double allowance_price = 0;
  int price_level = 0;  // The plan's level for that price.
  // For a component, once its parents' orders are known. It stands in place of the policy.
  std::shared_ptr<const ItemPlan> plan_of_the_day;
};

}  // namespace capstock
