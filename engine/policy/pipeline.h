// Folds the orders on their way into one number, for a policy whose lead time is above 1.
//
// Where unmet demand is lost, stock that arrives late cannot save an early sale, so the inventory
// position misleads. What matters is the stock expected to be left when today's order arrives: the
// projected inventory level (van Jaarsveld and Arts). A policy is tabled by the equivalent stock,
// which is what would leave that much if it were all on hand now.
//
// It is found by carrying the stock's mean and variance through the lead time, with each period's
// demand in eight slices. What has no date is spread evenly.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/item/item_plan.h"

namespace capstock {

struct Pipeline {
  // The chances of the slices that a period's demand is cut into, from the lowest.
  static constexpr std::array kSliceChances = {0.06, 0.14, 0.2, 0.2, 0.17, 0.13, 0.07, 0.03};

  struct Demand {
    double mean = 0;
    float variance = 0;
    // Each slice's mean, in standard deviations from `mean`.
    std::array<float, kSliceChances.size()> shape{};
  };
  // What the demand of the lead time is expected to leave of first + i * spacing units on hand.
  struct Leftovers {
    double first = 0;
    float spacing = 1;
    std::array<float, 32> left{};  // Ascending.
  };

  // Whether every number is in the range that EquivalentStock relies on, for so many periods.
  bool Valid(uint32_t periods) const;

  // `due` is by period from the next, and only its entries within the lead time count. None is
  // negative. `with_order` are units that arrive as today's order does.
  double EquivalentStock(uint32_t period, double on_hand, std::span<const double> due,
                         double with_order = 0) const;

  uint32_t lead_time = 0;
  double max_backlog = 0;            // Stocks in `leftovers` are counted from the deepest backlog.
  std::vector<Demand> demands;       // By period, wrapping round.
  std::vector<Leftovers> leftovers;  // By period.
};

}  // namespace capstock
