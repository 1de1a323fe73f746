// The part of an item's history that says something about its future.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "capstock/v1/plant.pb.h"
#include "engine/base/calendar.h"

namespace capstock {

// Fewer cannot be fitted.
inline constexpr size_t kLeastPeriods = 3;

// The calendar of a history.
struct Timeline {
  explicit Timeline(const v1::History& history);

  // The place in its season of the history's period `index`, which may lie beyond its end.
  int SeasonPosition(int index) const { return capstock::SeasonPosition(first + index, span); }

  // The number of the first period to forecast.
  int64_t Next() const { return first + whole; }

  Span span;
  int64_t first;  // The number of its first period.
  int whole;      // Its periods, less a last one that is partial.
  // The first day after the history. It lies within the first period to forecast.
  absl::CivilDay next_day;
};

struct Series {
  std::vector<double> demand;
  std::vector<double> returns;
  std::vector<int> periods;  // The index of each in the history.

  // Counted in steps of `unit`.
  Series InSteps(double unit) const;
};

// The periods of `past` that are whole and known, from the item's launch on, without its cancelled
// orders. Adds a warning for each of those.
Series UsablePeriods(const v1::History& history, const v1::ItemHistory& past,
                     std::vector<std::string>& warnings);

// The step in which to count such `quantities`: 1, unless many are fractions. Then it is the
// largest power of ten that counts them all exactly, or in which a usual one has at least 30 steps.
double CountingUnit(std::span<const double> quantities);
// The largest power of ten up to 1, and from 1e-6, of which `quantity` is a multiple.
double LastDecimalOf(double quantity);

}  // namespace capstock
