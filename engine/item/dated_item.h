// An item's plan and its position together: the demand, the receipts and the terms of supply in
// each coming period.
#pragma once

#include <optional>

#include "engine/item/demand.h"
#include "engine/item/item_plan.h"
#include "engine/item/position.h"

namespace capstock {

// The terms on which good units can be ordered to arrive in one period.
struct Supply {
  double Cost(double units) const { return units > 0 ? setup_cost + units * unit_cost : 0; }

  // With the prices of the hours and the cores that they take.
  double unit_cost = 0;
  double setup_cost = 0;
  double least = 0;
  double most = 0;          // 0 if nothing can arrive.
  double remade_share = 0;  // Of the units.
};

class DatedItem {
 public:
  // `plan` must outlive this. `now` is the plan's period in which `position` holds.
  DatedItem(const ItemPlan& plan, Position position, int now);

  const ItemPlan& plan() const { return *plan_; }
  int now() const { return now_; }
  // Netted: its open orders have dates, and only what nothing covers in time is still promised.
  const Position& position() const { return position_; }

  // These take a period of the plan, from now on.
  double CustomerOrders(int period) const;
  Moments DemandIn(int period) const;
  // The units of the period's customer orders that the stock and the receipts do not cover, even
  // if they are kept for customer orders alone.
  double Uncovered(int period) const;
  // What a unit of the period's customer orders costs beyond a lost sale, if it is short. Such a
  // unit is not lost, but is made and shipped late. It is 0 if they are covered, since a planner
  // would then keep the units for them and lose another sale.
  double LateCost(int period) const;
  double Receipt(int period) const { return position_.Receipt(period - now_); }
  // From one process that starts in `start`, in good units.
  Supply SupplyFrom(const Process& process, int start) const;
  // From both processes, mixed as the night expects them to be, in time for `arrival`.
  Supply SupplyFor(int arrival) const;

  // The last period with a receipt, or with customer orders other than the night's; else now. It
  // looks no further than a year beyond the lead time, which bounds the work of a decision.
  int LastChange() const;
  // The cores that this item may count on, beyond those kept for others, at the start of `period`.
  double CoresBy(int period) const;
  // The lead time of the process that supplies most of its units.
  int UsualLeadTime() const;
  // The periods before anything ordered now can arrive. Remaking counts only if there are cores for
  // a period's demand.
  int PeriodsUntilHelp() const;
  // The mean demand in a period, over the near future.
  double rate() const { return rate_; }
  // For how many periods from `first` so many units last. Nothing if that is for ever.
  std::optional<double> Cover(double units, int first) const;

 private:
  void PromiseWhatWillBeLate();

  const ItemPlan* plan_;
  Position position_;
  int now_;
  double rate_;
};

}  // namespace capstock
