// All that is needed to plan one item by day: its costs, its lots, its forecast, the limits that it
// shares with other items, and its cost-to-go. A compiled policy stores it whole.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "engine/base/calendar.h"
#include "engine/item/buying.h"
#include "engine/item/by_stock.h"
#include "engine/item/process.h"

namespace capstock {

// Stock that will not sell within so many years is taken never to sell.
inline constexpr double kLongestHolding = 10;

// Units to make new, and cores to start.
struct Order {
  bool operator==(const Order&) const = default;

  double manufacture = 0;
  double remanufacture = 0;
};

// A planner's own quantities. They stand, even if they break a lot rule or a limit.
struct FixedOrder {
  bool any() const { return manufacture || remanufacture; }
  Order Over(const Order& order) const {
    return {manufacture.value_or(order.manufacture), remanufacture.value_or(order.remanufacture)};
  }

  std::optional<double> manufacture;
  std::optional<double> remanufacture;
};

// A component that an item's orders take in the period in which they start.
struct Part {
  struct Usage {
    int32_t first = 0;  // It holds from this period of the plan, up to the one before `end`.
    int32_t end = 0;
    double made = 0;  // Units for each new unit that is started, and for each core.
    double remade = 0;
  };

  // The units for each one that either process starts in `period`.
  Order PerUnit(int period) const;
  double TakenBy(const Order& order, int period) const {
    const Order each = PerUnit(period);
    return each.manufacture * order.manufacture + each.remanufacture * order.remanufacture;
  }

  std::string item;
  std::vector<Usage> usages;
  float share = 0;   // This parent's, of what all parents usually need.
  float margin = 0;  // That a unit of the component earns in this parent.
};

// The version of the order curve's method. Raise it with any change that can alter the curve's
// answers from a stored plan, so that `log replay` can tell which entries an earlier one made.
inline constexpr int32_t kCurveMethod = 2;

// Quantities are in the plant's own units. Periods count from 0, the first of the forecast.
struct ItemPlan {
  // The most periods that a plan may list, or look ahead.
  static constexpr int kMostPeriods = 20'000;
  static constexpr int kMostCoreLevels = 16;
  static constexpr uint32_t kMostParts = 10'000;
  static constexpr int kMostSteps = 16;

  struct Period {
    float demand = 0;  // The mean, before any customer orders.
    float variance = 0;
    float customer_orders = 0;  // Those that the night knew of.
  };

  // The item's stock of cores. Where items share a core, it is the stock of all of them.
  struct Cores {
    // Means and variances. The claims are the cores that the plant's plan gives to the other items.
    struct Period {
      float own_returns = 0;  // The part of `returns` that this item's sales bring.
      float returns = 0;
      float returns_variance = 0;
      float claims = 0;
      float claims_variance = 0;
      float price = 0;       // What one more shared core is worth in the plant's plan.
      float claim_cost = 0;  // What it costs the other items to go without a core that they claim.
    };

    std::string code;  // Empty if they are the item's own.
    double holding_cost = 0;
    double disposal_cost = 0;
    double capacity = 0;
    double min_share = 0;  // Of those in stock, how many must be remade in each period.
    // One for each of the plan's periods, or none for an item without a stock of cores.
    std::vector<Period> periods;
    // The stocks of cores for which the cost-to-go is kept, ascending from 0.
    std::vector<double> levels = {0};
  };

  // How the price of carbon differs from the one in the processes' costs.
  struct CarbonPrices {
    int count() const { return std::max<int>(static_cast<int>(surcharges.size()), 1); }
    double Surcharge(int level) const { return surcharges.empty() ? 0 : surcharges[level]; }

    // By level: what a tonne costs more than at the night's price. It may be negative.
    std::vector<float> surcharges;
    // By level and then by the next period's level: its chance. Empty if each level lasts for ever.
    std::vector<float> transitions;
    // By period: what a tonne is worth more than in the first, as when a budget's year ends.
    std::vector<float> later;
    // The part of the night's price that only steers the orders, and that nobody pays.
    double internal = 0;
  };

  // The tonnes that the whole plant may emit.
  struct Budget {
    double TonnesFor(int period) const { return period < periods ? left : yearly; }

    bool holds = false;
    double left = 0;
    int32_t periods = 0;  // That are left of this year.
    double yearly = 0;    // For each later one.
    bool may_overshoot = false;
    // What a tonne beyond it costs more than the item is charged anyway.
    double overshoot_cost = 0;
  };

  // What makes the item a component. The plan's demand then has its parents' needs in it, and its
  // backlog is what they wait for. They can wait as long as their own stock lasts, so each further
  // unit of that backlog costs more. docs/components.md has the method.
  struct Component {
    struct Sales {
      float mean = 0;
      float variance = 0;
    };
    // Each unit of backlog beyond `depth` costs so much more a period. The first may save money,
    // since a parent that waits holds less stock.
    struct Step {
      float depth = 0;
      float cost = 0;
    };

    std::vector<Sales> sales;  // Its own. One for each of the plan's periods, or none at all.
    std::vector<Step> steps;
    double cushion = 0;  // The backlog that does not yet endanger the parents' sales.
    // For its own sales alone.
    double max_backlog = 0;
    double margin = 0;
  };

  // Whether every number is in the range that the code in this folder relies on.
  bool Valid() const;

  int IndexOf(int period) const {
    const auto count = static_cast<int>(periods.size());
    return repeats ? period % count : std::min(period, count - 1);
  }
  const Period& In(int period) const { return periods[IndexOf(period)]; }
  Cores::Period CoresIn(int period) const {
    return cores.periods.empty() ? Cores::Period() : cores.periods[IndexOf(period)];
  }
  // The part of a period's demand that is for customers, and not for parents.
  Component::Sales SalesIn(int period) const {
    return IsComponent() ? component.sales[IndexOf(period)]
                         : Component::Sales{In(period).demand, In(period).variance};
  }
  bool IsComponent() const { return !component.sales.empty(); }
  bool IsInBill() const { return IsComponent() || !parts.empty(); }
  bool HasEndedBy(int period) const { return ends && period + 1 >= std::ssize(periods); }
  bool IsRemade() const { return remanufacture.capacity > 0; }
  bool SharesLimits() const {
    return !manufacture.resource.empty() || !remanufacture.resource.empty() ||
           !cores.code.empty() || budget.holds || IsInBill() || buying.IsJoint() ||
           buying.HasRush() || buying.BuysCores();
  }
  bool HasTermsOfBuying() const {
    return buying.IsJoint() || buying.IsMeasured() || buying.HasRush() || buying.BuysCores() ||
           !manufacture.breaks.empty();
  }
  // The two processes by their lead times. With equal ones, remanufacture counts as the quicker.
  const Process& ShortLead() const {
    return IsRemade() && manufacture.lead_time < remanufacture.lead_time ? manufacture
                                                                         : remanufacture;
  }
  const Process& LongLead() const { return Remakes(ShortLead()) ? manufacture : remanufacture; }
  bool Remakes(const Process& process) const { return &process == &remanufacture; }
  // The longer of the two processes', and the shorter.
  int LeadTime() const { return LongLead().lead_time; }
  int ShortestLeadTime() const { return IsRemade() ? ShortLead().lead_time : LeadTime(); }
  bool HasTwoLeadTimes() const { return ShortestLeadTime() < LeadTime(); }
  // The good units that `order` is expected to give.
  double Output(const Order& order) const {
    return manufacture.yield * order.manufacture + remanufacture.yield * order.remanufacture;
  }
  // The cost of a good new unit, with its carbon.
  double NewUnitCost() const { return manufacture.unit_cost / manufacture.yield; }
  // What `process` pays for the carbon of a unit, at that `level` of its price.
  double CarbonCost(const Process& process, int level) const {
    return process.carbon_cost + process.PricedEmissions() * carbon.Surcharge(level);
  }
  double Tonnes(const Order& order) const {
    return manufacture.emissions * order.manufacture +
           remanufacture.emissions * order.remanufacture;
  }
  // What a sale that is lost in `period` costs. Under a service target that is a margin on the cost
  // of a new unit, so it moves with the price of carbon.
  double LostSaleCost(int period) const {
    const float dearer =
        has_service_target ? EntryIn(carbon.later, period - manufacture.lead_time, 0) : 0;
    return lost_sale_cost + dearer * manufacture.PricedEmissions() / manufacture.yield;
  }
  // What it really costs to keep a finished unit for a period.
  double FullHoldingCost() const { return holding_cost + parts_holding_cost; }
  // The mean demand in `count` periods from `first`.
  double TotalDemand(int first, int count) const;
  // The usual good units in a lot of `process`, where so many are sold a period and the hours of a
  // set-up are worth `setup_hours_cost`.
  double UsualLot(const Process& process, double rate, double setup_hours_cost = 0) const;
  // What it costs to fail one of so many promised `units`. A promise is kept even where losing a
  // sale is cheaper than making the unit, or the smallest lot.
  double PromiseCost(double units) const;

  // The version of the method that wrote this plan.
  int32_t method = kCurveMethod;
  // Whether the policy's table was written from this plan's order curve, and not by the exact
  // solver.
  bool wrote_table = false;

  Span span = Span::kWeek;
  // The number of the first period, as in engine/base/calendar.h. Negative if it has no date.
  int64_t first_period = -1;
  // If it `repeats`, the periods are a season. Otherwise the last holds for ever, and if the item
  // `ends`, it is the one from which nothing is sold and the stock is written off.
  std::vector<Period> periods;
  bool repeats = false;
  bool ends = false;
  // The shares of a week's demand that its days bring, from Monday. Empty if they are not known.
  std::vector<float> weekdays;

  double unit = 1;  // The step in which demand and orders are counted.
  Process manufacture;
  Process remanufacture;
  Cores cores;
  CarbonPrices carbon;
  Budget budget;
  std::vector<Part> parts;
  Component component;
  Buying buying;
  // Orders are weighed at the echelon holding cost, which leaves out what the components would cost
  // to hold if they waited on their own shelves.
  double holding_cost = 0;
  double parts_holding_cost = 0;
  double lost_sale_cost = 0;
  double backlog_cost = 0;
  double max_backlog = 0;
  double stock_capacity = 0;
  double mean_stock = 0;  // In the long run.
  bool has_service_target = false;

  // The stocks for which the cost-to-go is kept, ascending from the deepest backlog that is
  // modelled.
  ByStock stocks{};
  // The cost-to-go is worked back from so many periods after the lead time.
  int32_t lookahead = 0;
  // It is stored for these periods, ascending. The two lists hold the parts of each CostToGo, by
  // period, then by the level of the carbon price and then by the level of cores.
  std::vector<int32_t> stored_periods;
  std::vector<ByStock> stored_by_stock;
  std::vector<double> stored_by_cores;
};

// Calls visit(field) for each field of `plan`, in the order in which a compiled policy stores them.
template <typename Plan, typename Visit>
void ForEachField(Plan& plan, Visit&& visit) {
  const auto each = [&visit](auto&... fields) { (visit(fields), ...); };
  each(plan.method, plan.wrote_table, plan.span, plan.first_period, plan.periods, plan.repeats,
       plan.ends, plan.weekdays, plan.unit);
  for (auto* one : {&plan.manufacture, &plan.remanufacture}) {
    each(one->lead_time, one->unit_cost, one->carbon_cost, one->setup_cost, one->emissions,
         one->min_lot, one->lot_multiple, one->capacity, one->unit_hours, one->setup_hours,
         one->resource, one->overtime_cost, one->hours, one->yield, one->run_periods, one->rations,
         one->crowding, one->quotas, one->days);
  }
  auto& cores = plan.cores;
  each(cores.code, cores.holding_cost, cores.disposal_cost, cores.capacity, cores.min_share,
       cores.periods, cores.levels);
  each(plan.carbon.surcharges, plan.carbon.transitions, plan.carbon.later, plan.carbon.internal);
  auto& budget = plan.budget;
  each(budget.holds, budget.left, budget.periods, budget.yearly, budget.may_overshoot,
       budget.overshoot_cost);
  each(plan.holding_cost, plan.lost_sale_cost, plan.backlog_cost, plan.max_backlog,
       plan.stock_capacity, plan.mean_stock, plan.has_service_target);
  each(plan.stocks, plan.lookahead, plan.stored_periods, plan.stored_by_stock,
       plan.stored_by_cores);
}

// The same for the fields that only an item in a bill of materials has.
template <typename Plan, typename Visit>
void ForEachFieldOfBill(Plan& plan, Visit&& visit) {
  const auto each = [&visit](auto&... fields) { (visit(fields), ...); };
  auto count = static_cast<uint32_t>(plan.parts.size());
  each(count);
  if constexpr (!std::is_const_v<Plan>) plan.parts.resize(std::min(count, ItemPlan::kMostParts));
  for (auto& part : plan.parts) each(part.item, part.usages, part.share, part.margin);
  for (auto* one : {&plan.manufacture, &plan.remanufacture})
    each(one->parts_cost, one->parts_emissions);
  auto& own = plan.component;
  each(plan.parts_holding_cost, own.sales, own.steps, own.cushion, own.max_backlog, own.margin);
}

// The same for an item that has terms of buying.
template <typename Plan, typename Visit>
void ForEachFieldOfBuying(Plan& plan, Visit&& visit) {
  const auto each = [&visit](auto&... fields) { (visit(fields), ...); };
  auto& own = plan.buying;
  each(own.supplier, own.order_cost, own.minimum_value, own.weighed_cost,
       plan.manufacture.shared_setup_cost, plan.manufacture.breaks);
  each(own.stated_lead_time, own.measured, own.delays);
  auto& rush = own.rush;
  each(own.rush_supplier, rush.lead_time, rush.unit_cost, rush.carbon_cost, rush.setup_cost,
       rush.emissions, rush.min_lot, rush.lot_multiple, rush.capacity, rush.yield);
  each(own.core_price, own.core_lead_time, own.core_limit, own.core_levels);
}

}  // namespace capstock
