// An item's position: what it has, what is coming in and what is promised to customers. The rules
// by which those are netted against each other are here, and nowhere else.
#pragma once

#include <optional>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "engine/item/demand.h"

namespace capstock {

// What still lies ahead of the period in which a position holds.
struct RestOfPeriod {
  bool IsWhole() const { return demand == 1 && hours == 1; }
  // The demand that is still to come, of a whole period's `forecast`.
  Moments DemandOf(const Moments& forecast, double unit) const;

  // Shares of the period's demand and returns, and of its working hours.
  double demand = 1;
  double hours = 1;
  std::optional<double> sold;  // In the part that has passed.
  int days_gone = 0;
};

// An open order that starts in this period or a later one. Its units are among the receipts too.
struct ReleasedWork {
  int ahead = 0;  // It starts so many periods after this one.
  bool remade = false;
  double units = 0;  // To be started.
  double done = 0;   // The share of its hours that it no longer needs.
};

// Quantities are in the plant's own units. Only `on_hand` may be negative, for a backlog.
struct Position {
  // One quantity for each period. A year of weeks fits without an allocation.
  using ByPeriod = absl::InlinedVector<double, 53>;

  // The units that can first be sold `ahead` periods after this one.
  double Receipt(int ahead) const {
    return ahead >= 1 && ahead <= std::ssize(receipts) ? receipts[ahead - 1] : 0;
  }
  // Units that can be sold at once, with an `ahead` of 0, join the stock on hand.
  void AddReceipt(int ahead, double units);
  // The most periods ahead that any receipt is due, or 0.
  int LastReceipt() const;
  // All open orders, with a date or without.
  double OnOrder() const;
  // The inventory position: the stock on hand and on order, less what is promised.
  double Net() const { return on_hand + OnOrder() - promised; }

  // Gives the undated orders dates. They were placed in earlier periods, so they are spread evenly
  // over the periods before an order placed now would arrive. With a lead time of 0 or 1 there are
  // no such periods, and they count as on hand.
  void DateOpenOrders(int lead_time);
  // Takes the receipts that are due after `last` periods as due in that period.
  void BringForward(int last);
  // Sets aside the promised units: from the stock on hand, and then from the receipts of the next
  // `last` periods, the earliest first. What those cannot cover stays promised.
  void KeepPromises(int last);
  // The same from the receipts alone, from `first` to `last` periods ahead.
  void KeepPromisesFromReceipts(int first, int last);
  // Keeps `ordered` units for customers out of the `stock` that is left for them so far, `ahead`
  // periods from now. What that cannot cover is not lost, as other demand may be: it is promised,
  // and waits for a receipt up to `last` periods ahead. Returns the stock that is then left.
  double KeepCustomerOrder(double ordered, double stock, int ahead, int last);
  // Promises the part of a backlog that is deeper than `deepest`, which is 0 or negative.
  void PromiseBacklogBeyond(double deepest);
  // Leaves only the receipts that come before an order placed now would. Those that come with it
  // still keep the promises that nothing earlier does.
  void CutOffAt(int lead_time);
  // Meets a period's `demand`, of which `ordered` units are customer orders, once the promises have
  // been kept. Returns the units of it that are not met on time.
  double MeetDemand(double demand, double ordered, double max_backlog);
  // Moves on to the next period, whose receipts join the stock as far as there is room.
  void NextPeriod(double stock_capacity);
  // Multiplies every quantity by `factor`.
  void Scale(double factor);

  double on_hand = 0;
  double cores = 0;
  // Owed to customers already. These units wait, even where other demand is lost.
  double promised = 0;
  double undated = 0;  // On order, without a due date.
  ByPeriod receipts;   // The first entry can be sold from the next period on.
  // The first entry is due in this period. If unset, those that the night knew of still stand.
  std::optional<ByPeriod> customer_orders;
  RestOfPeriod rest;
  std::vector<double> cores_due;       // That are bought. The first entry comes in the next period.
  std::vector<ReleasedWork> released;  // The cores for it are not among `cores`.
};

}  // namespace capstock
