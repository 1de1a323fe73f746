// An item's cost-to-go: what all periods from some period on are expected to cost, by the stock
// that is expected at the start of that period, before its receipts and its order arrive.
//
// The stock is the one that is expected when the period's order is placed, a lead time earlier: the
// projected inventory level of van Jaarsveld and Arts. So one number stands for the whole pipeline,
// and a receipt on any date simply adds to it in its own period. Cores and hours have prices in
// place of axes. Only differences between stocks mean anything. docs/solver.md gives the recursion.
//
// Nothing here allocates.
#pragma once

#include "engine/item/dated_item.h"

namespace capstock {

// For each stock, the places among the plan's stocks that it may be at once one more period's
// demand has been seen: one for each slice of that demand.
using NextPlaces = std::array<ByStock, Demand::kSliceChances.size()>;

// The mean of `next`, the cost-to-go of the period after `period`, by the stock that is expected to
// be left at the end of `period`.
ByStock LaterByStockLeft(const DatedItem& item, int period, const ByStock& next);

// What one period's demand does to each stock, whatever the prices of hours and cores are.
struct PeriodTable {
  PeriodTable(const DatedItem& item, int period);

  float demand;
  ByStock held, waiting, lost;
  ByStock late_cost{};  // Of customer orders that are short. They are served before other demand.
  // A low stock is surer than a high one, since lost sales cut off its spread, and what is ordered
  // adds none. `spread` is the standard deviation of a stock less the period's demand, and
  // `exposure` is how many more units are both held and lost for each unit more of it.
  ByStock spread, exposure;
  NextPlaces next;
};

// One step of the recursion: the cost-to-go of a period, from `next`, that of the period after it.
// `orders`, unless null, gets the best good units to order at each stock.
ByStock StepBack(const ItemPlan& plan, const PeriodTable& table, const Supply& supply,
                 double receipt, const ByStock& next, ByStock* orders = nullptr);
ByStock StepBack(const DatedItem& item, int period, const ByStock& next);

// The cost-to-go of a period so far off that the item may be taken to sell just what is forecast
// from then on, and to be made in its economic lot.
ByStock FarCostToGo(const DatedItem& item, int period);
// The period from which to work back to `period`, so that FarCostToGo hardly matters.
int FarPeriod(const DatedItem& item, int period);

// The cost-to-go after the period in which an order placed now arrives at the latest. That is a
// lookup, unless the position has later receipts, or customer orders that the night did not know.
ByStock CostToGoAfterArrival(const DatedItem& item);

}  // namespace capstock
