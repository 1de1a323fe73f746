// What one period's demand does to each stock, and what its returns do to each level of cores.
//
// A stock here is the one that is expected at the start of the period when that period's order is
// placed, a lead time earlier: the projected inventory level of van Jaarsveld and Arts. So one
// number stands for the whole pipeline, and a receipt on any date simply adds to it in its own
// period.
#pragma once

#include <memory>

#include "engine/item/grids.h"
#include "engine/item/projection.h"

namespace capstock {

// For each stock, the places among the plan's stocks that it may be at once one more period's
// demand has been seen: one for each slice of that demand.
using NextPlaces = std::array<ByStock, Demand::kSliceChances.size()>;

// The mean of `values` over those places.
ByStock MeanAt(const ByStock& values, const NextPlaces& places);

// The demand from the period in which the order for `period` is placed: up to `period`, through it,
// in that first period alone, which is the news, and through `period` without the news.
struct Windows {
  Windows(const DatedItem& item, int period, int lead_time);

  Moments before, through, news, after_news;
  Moments own;  // Of `period` alone.
};

// The NextPlaces of each of the plan's stocks, if it is what `period` is expected to leave.
NextPlaces NextPlacesOfStockLeft(const DatedItem& item, int period, int lead_time);

// The variance of each of the plan's stocks, if it is what is expected at the start of `period`.
ByStock VariancesOfStock(const DatedItem& item, int period, int lead_time);

// By the stock at the start of a period, once its order has arrived. It does not depend on prices.
struct PeriodTable {
  PeriodTable(const DatedItem& item, int arrival, int lead_time);

  // The period's holding and shortage costs.
  ByStock Costs(const ItemPlan& plan) const;
  // What each stock's spread costs in all. `values` are the next period's cost-to-go, and `later`
  // is their mean after each stock.
  ByStock CostsOfSpread(const ItemPlan& plan, const ByStock& values, const ByStock& later) const;

  // However unsure a stock is, it is never below the lowest. So once so many `units` have raised it
  // to those `places`, it is short by no more than they alone would be. This is the largest share
  // of its exposure that that leaves.
  ByStock MostExposed(const ItemPlan& plan, const ByStock& units, const ByStock& places) const;

  int period;
  float demand;
  ByStock held, waiting, lost;
  // Of customer orders that are short, which are served before other demand, and of what a
  // component's parents wait for.
  ByStock late_cost{};
  // The figures above take a stock to be as unsure as if nothing had just arrived. But a low stock
  // is surer than a high one, since lost sales cut off its spread, and an order adds none. `spread`
  // rises from 0 at the lowest stock, which is sure. It follows the mean shortage that the stock
  // would have at a usual level. The other two are how many more units wait and are lost than from
  // a sure stock.
  ByStock spread{}, more_waiting{}, more_lost{};
  ByStock short_if_sure{};                  // The units that a sure stock is short by.
  std::shared_ptr<const Outcomes> delayed;  // More than the figures above, if orders may be late.
  NextPlaces next;
  ByStock next_if_sure;  // The one place that a sure stock leads to, whatever the news.
};

// What a unit of backlog costs in a period, beside the holding that every arriving unit is charged.
double WaitingCost(const ItemPlan& plan);

// By the level of cores that the item's own order leaves. The other items then take the cores that
// they claim, returns come in, and what exceeds the last level is disposed of.
struct CoreTable {
  using ByLevel = std::array<float, ItemPlan::kMostCoreLevels>;

  // `claim_cost` is paid for each claimed core that is not there.
  CoreTable(const ItemPlan& plan, const ItemPlan::Cores::Period& flow, double claim_cost);

  std::vector<ByLevel> next;  // The chance of each level in the next period.
  // For the gap above each level: the mean product of the next cores' shares of it on either side.
  std::vector<ByLevel> between;
  std::vector<double> cost;  // Of holding, disposal and the claims that are not met.
  std::vector<double> disposed;
};

// What a core costs once the stock of cores is at its last level.
double SurplusCoreCost(const ItemPlan& plan);

}  // namespace capstock
