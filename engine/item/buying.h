// The terms on which an item, or its cores, are bought. docs/buying.md has the method.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/item/process.h"

namespace capstock {

// An order comes so many periods after the lead time, or before it, with that chance.
struct Delay {
  int32_t periods = 0;
  float chance = 0;
};

struct Buying {
  static constexpr size_t kMostDelays = 8;
  static constexpr size_t kMostBreaks = 20;

  bool IsJoint() const { return !supplier.empty(); }
  bool IsMeasured() const { return !measured.empty(); }
  bool HasRush() const { return rush.capacity > 0; }
  bool BuysCores() const { return core_limit > 0; }

  // Set if the item's order goes out with that supplier's other items.
  std::string supplier;
  double order_cost = 0;
  double minimum_value = 0;
  double weighed_cost = 0;  // Of an order. Where the minimum binds, it is more than its cost.

  int32_t stated_lead_time = 0;
  std::vector<Delay> measured;  // Rising.
  // The same in a few points, by which orders are weighed. Empty for a punctual supplier.
  std::vector<Delay> delays;

  // A second supplier, who is quicker and dearer. It has no hours, and no price breaks.
  std::string rush_supplier;
  Process rush;

  double core_price = 0;
  int32_t core_lead_time = 1;
  double core_limit = 0;  // In a period.
  // By period: what the cores that an order leaves, with those on order, are to be raised to.
  std::vector<float> core_levels;
};

// At most Buying::kMostDelays points that stand for `measured`. None if it is always 0.
std::vector<Delay> Condensed(std::span<const Delay> measured);

// The delays that the stock feels, if an order goes out every `cycle` periods and each is late on
// its own. A later order then often comes in the place of a very late one (Bradley and Robinson
// 2005).
std::vector<Delay> WithOvertaking(std::span<const Delay> measured, double cycle);

// The periods until an order arrives that is so many periods `old`, and has not come yet. That is
// the median of the orders that took longer. Beyond all of those, it is later the older it is.
int PeriodsToGo(std::span<const Delay> measured, int lead_time, int old);

}  // namespace capstock
