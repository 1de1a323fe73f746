// Projects an item's stock through the coming periods, as a distribution. Every risk and every
// expected shortage that Capstock shows comes from here.
#pragma once

#include <array>

#include "engine/item/dated_item.h"

namespace capstock {

// The means of what a period's demand does to a stock.
struct Outcomes {
  ByStock held{};     // Units left on hand.
  ByStock waiting{};  // The backlog afterwards.
  ByStock lost{};
  ByStock cost_to_parents{};  // Of a component's backlog.
};

// The stock on hand at one moment; negative for a backlog. It never allocates.
class Projection {
 public:
  // Following the risk doubles the work. If it is left out, risk() stays 0.
  enum class Risk : uint8_t { kFollowed, kLeftOut };

  // Starts from the item's position, which must outlive this.
  explicit Projection(const DatedItem& item, Risk risk = Risk::kFollowed);

  // The period whose demand comes next. Its receipts are already in the stock.
  int period() const { return period_; }
  double Mean() const;
  double Variance() const;
  // The least stock that is reached or undercut with that chance.
  double Quantile(double chance) const;
  // Promised units that nothing has covered yet.
  double promised() const { return promised_; }
  // Since the start: the chance that any demand was not met on time, and the mean units of it. A
  // unit that waits for several periods counts once. A component is short only beyond its cushion.
  double risk() const { return risk_; }
  double shortage() const { return shortage_; }

  // Adds units that arrive now. Promised units take theirs first.
  void Receive(double units);
  // What `demand` would do, for each of several quantities that could arrive first.
  Outcomes Expect(const DemandTable& demand, double mean_demand, const ByStock& arriving) const;
  // The mean of the units by which it would fall short of `wanted` if so many arrived.
  double ShortOf(double wanted, double arriving) const;
  // Meets this period's demand, and moves on to the next period, whose receipts are not yet added.
  void MeetDemand();
  // The same for each period up to `period`, and adds their receipts.
  void AdvanceTo(int period);

 private:
  static constexpr int kMostStocks = 48;

  double Stock(int i) const { return first_ + i * step_; }
  void Meet(const Moments& moments);

  const DatedItem* item_;
  Risk risk_kept_;
  int period_;
  double promised_;
  double risk_ = 0;
  double shortage_ = 0;
  double first_;
  double step_ = 1;
  int size_ = 1;
  // By stock: its chance, and the part of that chance in which there has been no shortage yet.
  std::array<double, kMostStocks> chances_;
  std::array<double, kMostStocks> never_short_;
};

// The projection at the start of period `until`, with `order` placed now.
Projection Project(const DatedItem& item, const Order& order, int until);

}  // namespace capstock
