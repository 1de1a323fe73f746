// All that is needed to plan one item by day: its costs, its lots, its forecast, the limits that it
// shares with other items, and its cost-to-go. A compiled policy stores it whole.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "engine/base/calendar.h"
#include "engine/item/by_stock.h"

namespace capstock {

inline constexpr uint32_t kMaxLeadTime = 100;

// An average-cost model does not care when money is spent, so it would make new units beside idle
// cores to save a set-up (van der Laan and Teunter 2000). No planner releases that order. So cash
// that is spent sooner than it need be costs this share of itself: about a quarter's return on
// capital, with the risk that the cores are never used.
inline constexpr double kEarlyCashCost = 0.05;

// Stock that will not sell within so many years is taken never to sell.
inline constexpr double kLongestHolding = 10;

// Units to make new, and cores to start.
struct Order {
  bool operator==(const Order&) const = default;

  double manufacture = 0;
  double remanufacture = 0;
};

inline constexpr float kUnlimitedHours = 1e15F;

// A resource in one period.
struct Hours {
  float regular = 0;
  float overtime = 0;
  float price = 0;  // What the night expects one more hour to be worth.
};

// Making new units, or remanufacturing cores. For the latter, a unit is a core that is started.
struct Process {
  // The largest valid lot of at most `units`, or 0.
  double AtMost(double units) const;
  // The smallest quantity of at least `units` that keeps the lot rules. It may exceed the capacity.
  double AtLeast(double units) const;
  // Without a resource, the hours are unlimited and free.
  Hours HoursIn(int period) const;
  double Load(double units) const { return units > 0 ? setup_hours + units * unit_hours : 0; }
  // The largest valid lot that takes at most `hours_left`. None can start in no hours at all.
  double Within(double hours_left) const;
  double Cost(double units) const { return units > 0 ? setup_cost + units * unit_cost : 0; }

  int32_t lead_time = 1;
  double unit_cost = 0;    // With its carbon.
  double carbon_cost = 0;  // The part of unit_cost that is for carbon.
  double setup_cost = 0;
  double emissions = 0;  // Tonnes a unit.
  double min_lot = 0;
  double lot_multiple = 1;
  double capacity = 0;  // 0 for a process that the item does not have.
  double unit_hours = 0;
  double setup_hours = 0;
  std::string resource;  // Empty for none.
  double overtime_cost = 0;
  std::vector<Hours> hours;  // By period. The last entry holds from then on.
};

// Quantities are in the plant's own units. Periods count from 0, the first of the forecast.
struct ItemPlan {
  // The most periods that a plan may list, or look ahead.
  static constexpr int kMostPeriods = 20'000;

  struct Period {
    float demand = 0;  // The mean, before any customer orders.
    float variance = 0;
    float customer_orders = 0;  // Those that the night knew of.
    float returns = 0;          // The mean of the cores that come in for this item.
  };

  // What the night expects of the item's cores, whether they are its own or shared.
  struct Cores {
    std::string code;  // Empty if they go by the item's own code.
    double price = 0;  // What a core is worth if it is not used now.
    double share = 0;  // Of the item's demand, how much will be met by remanufacture.
    // The last so many cores are kept for items that save more by them, and cost so much more each.
    double reserve = 0;
    double reserve_price = 0;
    double holding_cost = 0;
    double disposal_cost = 0;
    double capacity = 0;
    double min_share = 0;  // Of those in stock, how many must be remade in each period.
  };

  // Whether every number is in the range that the code in this folder relies on.
  bool Valid() const;

  const Period& In(int period) const {
    const auto count = static_cast<int>(periods.size());
    return periods[repeats ? period % count : std::min(period, count - 1)];
  }
  bool HasEndedBy(int period) const { return ends && period + 1 >= std::ssize(periods); }
  bool IsRemade() const { return remanufacture.capacity > 0; }
  bool SharesLimits() const {
    return !manufacture.resource.empty() || !remanufacture.resource.empty() || !cores.code.empty();
  }
  // The longer of the two processes'.
  int LeadTime() const {
    return std::max(manufacture.lead_time, IsRemade() ? remanufacture.lead_time : 0);
  }
  // The good units that `order` is expected to give.
  double Output(const Order& order) const {
    return order.manufacture + yield * order.remanufacture;
  }
  // The mean demand in `count` periods from `first`.
  double TotalDemand(int first, int count) const;
  // The usual good units in a lot of `process`, where so many are sold a period.
  double UsualLot(const Process& process, double rate) const;
  // What it costs to fail one of so many promised `units`. A promise is kept even where losing a
  // sale is cheaper than making the unit, or the smallest lot.
  double PromiseCost(double units) const;
  // What it costs to leave a core idle while a new unit is made in its place.
  double IdleCoreCost() const {
    return kEarlyCashCost * std::max(yield * manufacture.unit_cost - remanufacture.unit_cost, 0.0);
  }

  Span span = Span::kWeek;
  // The number of the first period, as in engine/base/calendar.h. Negative if it has no date.
  int64_t first_period = -1;
  // If it `repeats`, the periods are a season. Otherwise the last holds for ever, and if the item
  // `ends`, it is the one from which nothing is sold and the stock is written off.
  std::vector<Period> periods;
  bool repeats = false;
  bool ends = false;

  double unit = 1;  // The step in which demand and orders are counted.
  Process manufacture;
  Process remanufacture;
  double yield = 1;
  Cores cores;
  double holding_cost = 0;
  double lost_sale_cost = 0;
  double backlog_cost = 0;
  double max_backlog = 0;
  double stock_capacity = 0;
  double mean_stock = 0;  // In the long run.
  bool has_service_target = false;

  // The cost-to-go, as cost_to_go.h defines it. Entry i serves the order of period i. Any other is
  // worked out when it is needed, from `lookahead` periods further on.
  ByStock stocks{};  // Ascending, from the deepest backlog that is modelled.
  std::vector<ByStock> cost_to_go;
  int32_t lookahead = 0;
};

// Calls visit(field) for each field of `plan`, in the order in which a compiled policy stores them.
template <typename Plan, typename Visit>
void ForEachField(Plan& plan, Visit&& visit) {
  const auto each = [&visit](auto&... fields) { (visit(fields), ...); };
  each(plan.span, plan.first_period, plan.periods, plan.repeats, plan.ends, plan.unit);
  for (auto* one : {&plan.manufacture, &plan.remanufacture}) {
    each(one->lead_time, one->unit_cost, one->carbon_cost, one->setup_cost, one->emissions,
         one->min_lot, one->lot_multiple, one->capacity, one->unit_hours, one->setup_hours,
         one->resource, one->overtime_cost, one->hours);
  }
  auto& cores = plan.cores;
  each(plan.yield, cores.code, cores.price, cores.share, cores.reserve, cores.reserve_price,
       cores.holding_cost, cores.disposal_cost, cores.capacity, cores.min_share);
  each(plan.holding_cost, plan.lost_sale_cost, plan.backlog_cost, plan.max_backlog,
       plan.stock_capacity, plan.mean_stock, plan.has_service_target);
  each(plan.stocks, plan.cost_to_go, plan.lookahead);
}

// `units` without the error of binary fractions, so that three lots of 1.2 are 3.6.
double Tidy(double units);

}  // namespace capstock
