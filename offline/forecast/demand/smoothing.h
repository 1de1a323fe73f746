// Follows one item's demand, period by period, with exponential smoothing at several rates.
#pragma once

#include <array>
#include <cstddef>

#include "offline/forecast/series/panel.h"

namespace capstock {

// How far back a smoothed level looks, from the last period alone to nearly all of them.
enum Memory : uint8_t { kLastPeriod, kVeryShort, kShort, kMedium, kLong, kVeryLong };
inline constexpr size_t kMemoryCount = 6;

// What is known of an item at the start of a period. Levels are per period, without the season.
struct ItemState {
  // The mean of `levels`, each weighted by how well it has forecast this item.
  double level = 0;
  std::array<double, kMemoryCount> levels{};
  double age = 0;      // Known periods since its launch.
  double idle = 0;     // Known periods since its last sale.
  double selling = 0;  // The share of periods with any demand.
  // Of the errors of `level`, one period ahead, over the mean demand:
  double dispersion = 1;    // their mean square, which is 1 for Poisson demand,
  double error = 0;         // their mean size,
  double recent_error = 0;  // and their mean size lately.
};

class Smoother {
 public:
  explicit Smoother(Span span);

  // `index` is the period's seasonal index. An unknown demand changes nothing.
  void Add(float demand, double index);
  ItemState State() const;
  bool has_sold() const { return has_sold_; }

 private:
  // A ratio of sums in which older periods count for less.
  struct Ratio {
    void Add(double value, double weight, double keep) {
      sum = sum * keep + value;
      total = total * keep + weight;
    }

    double sum = 0;
    double total = 0;
  };

  void AddErrors(double demand, double index);
  void Blend();

  std::array<double, kMemoryCount> keeps_{};
  std::array<Ratio, kMemoryCount> averages_;
  std::array<double, kMemoryCount> losses_{};  // Each level's squared errors.
  double scored_ = 0;                          // The periods in those, discounted as they are.
  Ratio squares_, error_, recent_error_, selling_;
  ItemState state_;
  double unseen_ = 1;  // The weight that periods before the launch would have in a long memory.
  bool has_sold_ = false;
};

}  // namespace capstock
