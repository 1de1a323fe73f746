// Which of an item's open orders have yet to take hours and cores.
#pragma once

#include <vector>

#include "engine/item/item_plan.h"
#include "engine/orders/plant_position.h"

namespace capstock {

// An item's open orders, as its plan takes them.
struct Released {
  // Puts the receipts and the work in `position`, which is the item's as the tables give it. Its
  // cores are left as they are, since other items may share them.
  void ApplyTo(Position& position) const;

  // Those with due dates. One that was placed in this period, and is due a lead time later, can be
  // sold from the same period as a new order could. Where lead times are measured, a purchase is
  // expected when such orders have really come.
  std::vector<OpenReceipt> receipts;
  std::vector<ReleasedWork> work;  // That starts in this period or later.
  double cores = 0;                // That they have yet to take from the stock.
  double not_yet_there = 0;        // Units that are due today, from a supplier who may be late.
  // Of the work: how many orders take hours or cores and have no start date, and how many do not
  // say which of two processes they use.
  int without_start = 0;
  int without_process = 0;
};

// An order without a start date starts a lead time before the period from which it can be sold. One
// without a process is made new, unless its dates fit only remaking, or one of the two processes
// would have started it already. Work that is known to have started on an earlier day of this
// period is taken to go on evenly until the period ends.
Released ReleasedFor(absl::string_view item, const ItemPlan& plan, const PlantPositions& positions);

}  // namespace capstock
