// Sums dated movements by item and period. Its memory does not grow with the number of movements.
#pragma once

#include <array>
#include <map>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "adapters/files/cells/dates.h"
#include "capstock/v1/plant.pb.h"

namespace capstock {

class Ledger {
 public:
  // The most items times periods.
  static constexpr int64_t kMaxCells = 100'000'000;

  class Account {
   public:
    // A negative quantity reverses earlier ones.
    void AddDemand(int64_t period, double quantity);
    void AddReturns(int64_t period, double quantity);
    void AddUnknown(int64_t period);
    // The same, unless another row gives the period a demand.
    void AddUnknownIfAlone(int64_t period);
    // Only the first fault is kept.
    void Fail(std::string fault);

    std::string unit;  // The first unit of measure seen that has no conversion.

   private:
    friend class Ledger;
    struct Cell {
      double demand = 0;
      double returns = 0;
      float largest_order = 0;
      float largest_return = 0;
      bool blank = false;
      bool blank_if_alone = false;
      bool has_demand = false;
    };

    void Write(int64_t first, int64_t count, v1::ItemHistory& item) const;

    std::map<int64_t, Cell> cells_;
    std::string fault_;
  };

  explicit Ledger(Span period) : span_(period) {}

  bool Has(absl::string_view item) const { return accounts_.contains(item); }
  // Valid until the next call.
  Account& Of(absl::string_view item) { return accounts_[item]; }

  // The period of `date`, which is now known to lie within the history. `line` is for messages.
  int64_t Cover(const Date& date, int64_t line);

  // Counts `units` of demand for the weekday of `date`.
  void AddToWeekday(const Date& date, double units);

  // InvalidArgument, as "LINE: ...", if a date lies implausibly far from the rest.
  absl::Status Finish(v1::History& history) &&;

 private:
  // The days of a period that rows fall on, counted from its first.
  struct Coverage {
    int64_t first_day = 0;
    int64_t last_day = 0;
    int64_t line = 0;
  };

  absl::Status CheckForStrays() const;
  void MarkPartialPeriods(v1::History& history) const;
  void SetWeekdayShares(v1::History& history) const;

  Span span_;
  absl::flat_hash_map<std::string, Account> accounts_;
  std::map<int64_t, Coverage> covered_;
  std::map<int64_t, std::array<double, 7>> by_weekday_;  // By period, then from Monday.
};

}  // namespace capstock
