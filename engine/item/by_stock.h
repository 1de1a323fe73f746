// Tables with a number for each of an item's stocks, and how they are read between their points.
//
// A place in such a table is an index with a fraction. Reading a whole table of places at once is
// where the cost-to-go spends its time, so that is vector code, chosen for the processor at run
// time. Every processor gives the same bits, so a decision replays anywhere.
#pragma once

#include <algorithm>
#include <array>

namespace capstock {

inline constexpr int kStockPoints = 64;
using ByStock = std::array<float, kStockPoints>;

// The table of value(i) for each point i.
template <typename Value>
ByStock Tabulate(const Value& value) {
  ByStock table;
  for (int i = 0; i < kStockPoints; ++i) table[i] = static_cast<float>(value(i));
  return table;
}

inline ByStock Plus(const ByStock& stocks, double units) {
  return Tabulate([&, more = static_cast<float>(units)](int i) { return stocks[i] + more; });
}

// The table that lies `share` of the way from `low` to `high`.
inline ByStock Between(const ByStock& low, const ByStock& high, float share) {
  return Tabulate([&](int i) { return low[i] + share * (high[i] - low[i]); });
}

// The place of `wanted` in `rising`, which must rise from each point to the next. What is below the
// first point has place 0. Past the last point, the table goes on in a straight line.
inline float PlaceAmong(const ByStock& rising, float wanted) {
  wanted = std::max(wanted, rising[0]);
  int below = 0;
  for (int half = kStockPoints / 2; half > 0; half /= 2)
    below += half * static_cast<int>(rising[below + half] <= wanted);
  below = std::min(below, kStockPoints - 2);
  return static_cast<float>(below) + (wanted - rising[below]) / (rising[below + 1] - rising[below]);
}
ByStock PlacesAmong(const ByStock& rising, const ByStock& wanted);

// `values` at a place of 0 or more. Past the last point, they go on in a straight line.
inline float ValueAt(const ByStock& values, float place) {
  const int below = place < kStockPoints - 2 ? static_cast<int>(place) : kStockPoints - 2;
  return values[below] + (place - static_cast<float>(below)) * (values[below + 1] - values[below]);
}
ByStock ValuesAt(const ByStock& values, const ByStock& places);

}  // namespace capstock
