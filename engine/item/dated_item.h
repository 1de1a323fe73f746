// An item's plan and its position together: the demand, the receipts and the terms of supply in
// each coming period.
#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "absl/functional/function_ref.h"
#include "engine/item/demand.h"
#include "engine/item/item_plan.h"
#include "engine/item/position.h"

namespace capstock {

// The terms on which one process can supply good units in one period.
struct Supply {
  double Cost(double units) const { return units > 0 ? setup_cost + units * unit_cost : 0; }

  // With the prices of the hours and the carbon that they take.
  double unit_cost = 0;
  double setup_cost = 0;
  double least = 0;
  double most = 0;  // 0 if nothing can start.
};

// Of the `work` that starts within so many `periods`.
double ReleasedTonnes(const ItemPlan& plan, std::span<const ReleasedWork> work, int periods);

class DatedItem {
 public:
  // `plan` must outlive this. `now` is the plan's period in which `position` holds, and
  // `price_level` is that of carbon.
  DatedItem(const ItemPlan& plan, Position position, int now, int price_level = 0);

  const ItemPlan& plan() const { return *plan_; }
  int now() const { return now_; }
  int price_level() const { return price_level_; }
  // Netted: its open orders have dates, and only what nothing covers in time is still promised.
  const Position& position() const { return position_; }

  // The same item, with each receipt moved from so many periods ahead to `moved` of that.
  DatedItem WithReceipts(absl::FunctionRef<int(int)> moved) const;
  // The same item, with one more receipt, from which what is still promised is shipped first.
  DatedItem WithReceipt(int ahead, double units) const;

  // These take a period of the plan, from now on. Of the current one, they count only the rest.
  double CustomerOrders(int period) const;
  Moments Forecast(int period) const;  // Of its own sales.
  // What its parents need. Their orders of the current period are known by now.
  Moments Needs(int period) const;
  ItemPlan::Cores::Period CoresIn(int period) const;
  // The forecast with its customer orders, and its parents' needs.
  Moments DemandIn(int period) const;
  // The same as a schedule counts it: the forecast or the customer orders, whichever is more.
  double ScheduledDemand(int period) const {
    return std::max(Forecast(period).mean, CustomerOrders(period)) + Needs(period).mean;
  }
  // The units of the period's customer orders that the stock and the receipts do not cover, even
  // if they are kept for customer orders alone.
  double Uncovered(int period) const;
  // What a unit of the period's customer orders costs beyond a lost sale, if it is short. Such a
  // unit is not lost, but is made and shipped late. It is 0 if they are covered, since a planner
  // would then keep the units for them and lose another sale.
  double LateCost(int period) const;
  double Receipt(int period) const { return position_.Receipt(period - now_); }
  // From a run of `process` that starts in `start`, with carbon at the price of that `level`.
  Supply SupplyFrom(const Process& process, int start, int level) const;
  Supply SupplyFrom(const Process& process, int start) const {
    return SupplyFrom(process, start, price_level_);
  }
  // Each unit that may fail adds to the variance of the good units, and so to the safety stock.
  // This is roughly what that costs for each one started.
  double YieldRiskCost(const Process& process, int start) const;
  // The share of this period's hours that `process` still has ahead.
  double RestOfHours(const Process& process) const;
  // What is released to start in this period.
  Order Released() const;
  // The hours that open orders of `process` still take in this period: those that start in it, and
  // earlier lots that run over several periods.
  double RunningLoad(const Process& process) const;

  // The first and the last period whose customer orders differ from the night's, if any do. It
  // looks no further than a year beyond the lead time, which bounds the work of a decision.
  struct Periods {
    int first = 0;
    int last = 0;
  };
  std::optional<Periods> NewCustomerOrders() const;
  // The last period with a receipt, or with such customer orders; else now.
  int LastChange() const;
  // The periods before anything ordered now can arrive. Remaking counts only if there are cores for
  // a period's demand.
  int FrozenPeriods() const;
  // The mean demand in a period, over the near future.
  double rate() const { return rate_; }
  // For how many periods from the start of `first` so many units last. Nothing if that is for ever.
  std::optional<double> Cover(double units, int first) const;

 private:
  const ItemPlan* plan_;
  Position position_;
  int now_;
  int price_level_;
  double rate_;
};

}  // namespace capstock
