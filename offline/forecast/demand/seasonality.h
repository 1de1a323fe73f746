// Seasonal indexes: one that the plant's items share, and each item's own.
//
// Each counts as far as it has repeated from year to year, matched by date. A past period's index
// comes from the other years alone, so that past errors are not flattered.
#pragma once

#include <span>
#include <vector>

#include "offline/forecast/series/panel.h"

namespace capstock {

// An index is a factor on demand, about 1 on average. That of a past period comes from the other
// cycles alone, so that errors measured on the past are not flattered. Each part is shrunk towards
// 1 by how well it has repeated from one cycle to the next.
class Seasonality {
 public:
  // Learns from all of `panel`, to give indexes for its periods and for `ahead` more.
  Seasonality(const Panel& panel, int ahead);

  // An item's index in each of those periods. It need not be one of the panel's.
  std::vector<float> IndexOf(const Sales& sales) const;

 private:
  // By period: demand, and what is expected of it so far. Both are 0 where it is unknown.
  struct Record {
    explicit Record(size_t periods) : actual(periods), expected(periods) {}

    std::vector<double> actual;
    std::vector<double> expected;
  };
  // The correlation between the deviations of one cycle and the next, on Fisher's z scale.
  struct Repetition {
    double z = 0;
    double weight = 0;  // One over the variance of z.
    double noise = 0;   // The variance of the deviations that does not repeat.
  };
  // One week of one item says little, so items' own seasons are found in broad strokes first.
  struct Stroke {
    int reach = 0;  // A period is taken together with so many on either side.
    // Over the items, the mean and the variance of the true z.
    double usual_z = 0;
    double z_variance = 0;
  };

  Record AgainstTrend(const Sales& sales) const;
  static Record Smoothed(const Record& record, int reach);
  Repetition RepetitionOf(const Record& record, int reach) const;
  template <typename Visit>
  void ForEachFromOtherCycles(const Record& record, const Visit& visit) const;
  void LearnShared(std::span<const Record> records);
  void LearnStroke(std::span<const Record> records, Stroke& stroke) const;
  // Both multiply `index` and `record.expected` by their part of the season.
  void AddShared(Record& record, std::vector<float>& index) const;
  void AddOwn(const Stroke& stroke, Record& record, std::vector<float>& index) const;

  int length_;                 // Of a cycle, in whole periods.
  double cycle_;               // The same exactly: a year is a little over 52 weeks.
  size_t size_;                // The periods that have an index.
  std::vector<float> shared_;  // The shared index. It is empty without a whole cycle.
  std::vector<Stroke> strokes_;
};

}  // namespace capstock
