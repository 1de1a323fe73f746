// Learns the distribution of lead times from past deliveries, across a supplier's items.
//
// Each delivery is taken as a ratio to its item's stated lead time. An item's own mean ratio counts
// as far as the supplier's items really differ. Orders that are still open show that a lead time is
// at least so long (Kaplan and Meier 1958), and recent orders count for more than old ones.
//
// An order counts half after 18 months. The median becomes the item's lead time, and its order
// curve charges each order for the periods in which it may really arrive (Kaplan 1970). Where later
// orders have been seen to overtake earlier ones, a very late order matters less.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/time/civil_time.h"
#include "engine/base/calendar.h"

namespace capstock {

struct Delivery {
  std::string item;
  std::string supplier;
  absl::CivilDay ordered;
  std::optional<absl::CivilDay> received;
  std::optional<int> stated;  // The lead time, in periods.
};

// Calendar days, rounded up to whole periods.
int PeriodsIn(double days, Span span);

// The chance of each lead time, in periods.
struct LeadTime {
  int Quantile(double chance) const;
  double Variance() const;

  std::map<int, double> chances;
};

class SupplierLeadTimes {
 public:
  // From one supplier's `deliveries`, as far as they were known before `today`.
  SupplierLeadTimes(std::span<const Delivery> deliveries, absl::CivilDay today, Span span);

  // How many had come by then.
  int received() const { return received_; }
  // Whether later orders have come before earlier ones of their item, and not just once or twice.
  bool overtakes() const { return overtakes_; }
  // It needs at least one that had.
  LeadTime Of(const std::string& item, std::optional<int> stated) const;

 private:
  // A delivery's lead time, as the logarithm of a ratio.
  struct Sample {
    double ratio = 0;
    double weight = 1;
    bool is_open = false;
  };

  void FindItemEffects(const std::map<std::string, std::vector<Sample>>& by_item);
  void FindChances(std::vector<Sample> samples);
  void Widen(double days);

  int received_ = 0;
  bool overtakes_ = false;
  int usual_ = 0;  // The median lead time, which stands for one that is not stated.
  std::map<std::string, double> effects_;           // By item.
  std::vector<std::pair<double, double>> chances_;  // Of each ratio, less its item's effect.
};

}  // namespace capstock
