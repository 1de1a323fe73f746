// The order curve: the expected cost of each order that could be placed now, if all later orders
// are the best ones. Every decision for a plant's item comes from it.
//
// An order is priced on the projection of the period in which it arrives, and on the cost-to-go of
// the stock and the cores that this leaves. Only differences between orders mean anything. They
// leave out the price of this period's hours, which whoever shares out those hours adds.
//
// An order counts as just as good as the best if it costs at most 5% more of the best one's set-ups
// and one period's holding. The table takes such orders where they keep it from rising with the
// stock. A second order for an item in one period must save its set-up, and a tenth of both set-ups
// and of a period's holding besides.
//
// The model does not care when money is spent, so to save a set-up it would make new units beside a
// whole lot of idle cores. No planner releases that order. So today, each such core costs 5% of the
// cash that remaking it would keep, and all of them at most both set-ups. And holding a core always
// costs at least 3% a year of what it would save, so that remaking is not put off for ever.
#pragma once

#include <cmath>
#include <memory>
#include <optional>

#include "absl/functional/function_ref.h"
#include "engine/item/arrival.h"
#include "engine/item/projection.h"

namespace capstock {

// A point on an order curve.
struct PricedOrder {
  Order order;
  double cost = 0;
};

class OrderCurve {
 public:
  // `item` must outlive this. `arrival` is for an item that differs at most in its stock and cores.
  OrderCurve(const DatedItem& item, std::shared_ptr<const Arrival> arrival);
  explicit OrderCurve(const DatedItem& item);

  // Makes this the curve for another stock of cores.
  void SetCores(double cores);
  // Leaves only the orders in which neither process starts more than this.
  void CutTo(const Order& most);

  // Leaves out the item's share of its supplier's order, for when that is paid once for all items.
  void WaiveSharedSetup() { make_.setup_cost -= plan_.manufacture.shared_setup_cost; }

  // Of any order, valid or not.
  double Cost(const Order& order) const;
  // What the hours for it cost at the night's prices.
  double HoursCost(const Order& order) const;

  // The cheapest order in valid lots that the item's cores and its resources' hours allow, with
  // those hours at the night's prices. `fixed` quantities stand as they are.
  Order Best(const FixedOrder& fixed = {}) const;
  // The same, but `usual` stands if it is valid and costs next to nothing more. Costs are flat near
  // the best order, and a planner should not see it move for no reason.
  Order BestOr(const Order& usual) const;
  // `order` with each quantity cut to what its resource's hours and the room for stock allow.
  Order WithinHours(const Order& order) const {
    return {std::min(order.manufacture, make_.most_in_hours),
            std::min(order.remanufacture, remake_.most_in_hours)};
  }
  // The least that may be ordered: nothing, or the minimum share of the cores.
  Order Least() const { return {0, remake_.required}; }

  // Calls `visit` for the best order, and for the orders that could be the best once hours or cores
  // are short. Least() is among them, unless that would change a `fixed` quantity.
  void ForEachOrder(const FixedOrder& fixed,
                    absl::FunctionRef<void(const PricedOrder&)> visit) const;
  // The same for orders of more new units than the best one has, up to `most`.
  void ForEachLargerOrder(double most, absl::FunctionRef<void(const PricedOrder&)> visit) const;

 private:
  // A process today. Quantities are those that are started.
  struct Source {
    Source(const DatedItem& item, const Process& own, double room);
    double RunCost(double units) const {
      return units > 0 ? setup_cost + units * (unit_cost + process->ExtraAt(units)) : 0;
    }
    double HoursCost(double units) const;
    // With its hours, and without a set-up.
    double GoodUnitCost() const {
      return (unit_cost + hours.price * process->unit_hours) / process->yield;
    }

    const Process* process;
    Hours hours;
    double unit_cost;
    double setup_cost;
    double least;          // Of a lot.
    double most_in_hours;  // And in the room for stock.
    double most;           // With the cores too.
    double required = 0;
    double reach;  // A price break beyond the plan's stocks cannot be weighed, and is not tried.
  };
  // An order's cost by the slower process's quantity, once the quicker one's is chosen.
  class LongLeadCurve;

  // The cost from the first arrival on, of `order`'s part in it.
  double ArrivalCost(const Order& order) const;
  // The same with what it costs to run, for an order that arrives all at once. Then with its hours.
  double FirstCost(const Order& order) const;
  double FullCost(const Order& order) const { return FirstCost(order) + HoursCost(order); }
  // `source` without the hours that the other process of `order` takes on the same resource.
  Source Beside(Source source, const Order& order) const;
  // `order` with the best quantity of one process that arrives in the first period, and its
  // FullCost.
  PricedOrder WithBestMaking(Order order) const;
  PricedOrder WithBestRemaking(Order order) const;
  // Raises `costs` after the point `from`, so that no further unit of `outputs` repays `unit_cost`.
  static void LimitWorth(const ByStock& outputs, ptrdiff_t from, float unit_cost, ByStock& costs);
  // The cores to remake if new units make up the rest.
  double RemakingBesideNewUnits() const;
  Order BestOfOneArrival(const FixedOrder& fixed) const;
  // Some valid lots of `source`, up to `most`, that lie at `outputs` once `other` units are added.
  static std::vector<double> LotsUpTo(const Source& source, const ByStock& outputs, double other,
                                      double most, int count);

  const DatedItem& item_;
  const ItemPlan& plan_;
  std::shared_ptr<const Arrival> arrival_;
  Projection stock_;  // Just before the first arrival.
  Source make_;
  Source remake_;
  double cores_ = 0;
  int top_level_ = 0;                   // The plan's level at or below those cores.
  double usual_remade_lot_ = HUGE_VAL;  // In good units, where idle cores have a cost.
  double idle_core_cost_ = 0;           // Of each core that is left while new units are made.
  ByStock outputs_;                     // Good units that arrive first, rising from 0.
  ByStock left_;    // By those: the stock that their period is expected to leave.
  CostToGo costs_;  // By those in place of the stock, and by the cores that are left.
  // By the cores that are left: the least cost if new units could be had without a set-up.
  std::vector<double> least_with_new_units_;
};

}  // namespace capstock
