// Allowance prices that move between levels.
#pragma once

#include <span>
#include <utility>
#include <vector>

namespace capstock {
namespace v1 {
class Carbon;
}

struct Price {
  double buy = 0;
  double sell = 0;
};

// By level, then next level.
using PriceTransitions = std::vector<std::vector<double>>;

// `carbon` has no faults. There is always at least one level.
std::vector<Price> PricesOf(const v1::Carbon& carbon);
PriceTransitions TransitionsOf(const v1::Carbon& carbon);

// The mean prices in the long run, from a level picked at random.
Price MeanPrice(const v1::Carbon& carbon);

// A buy price outside this is far from every one of `prices`.
std::pair<double, double> PriceRange(std::span<const Price> prices);

struct Quote {
  double day = 0;  // As engine/base/calendar.h numbers them.
  double price = 0;
};

struct PastPrices {
  std::vector<Quote> quotes;  // At least one, on different days and in their order.
  int levels = 1;
  double period_days = 1;
  double spread = 0;
};

// Sets the price levels and transitions of `carbon`. Returns the level of the last quote.
//
// The quotes are split by rank into up to `levels` groups, each standing at its mean. Moves between
// groups are counted over the quotes' own usual step. A longer period takes several such steps,
// and a shorter one takes a step with a chance in proportion, so that a level lasts as many days
// whatever the period. A sale fetches `spread` less than the level.
int FitPrices(const PastPrices& past, v1::Carbon& carbon);

// For a plant, which expects tomorrow's price to be today's: sets levels of `carbon` that lie
// evenly around the last quote, out to a year's usual swing, and no transitions. Their number is
// odd, and this returns the middle one, which is that quote.
int PricesAroundLatest(const PastPrices& past, v1::Carbon& carbon);

// The usual days between two quotes.
double UsualStep(std::span<const Quote> quotes);

}  // namespace capstock
