// Decides what a push does about the orders that Tryton already has. It makes no calls.
#pragma once

#include <string>
#include <vector>

#include "adapters/tryton/drafts.h"

namespace capstock {

// One of Tryton's production orders or purchase requests with a reference of ours.
struct ProductionOrder {
  int64_t id = 0;
  std::string reference;
  std::string date;
  std::string state;
  double quantity = 0;
  std::string taken;  // Why it is not this user's to change, as in "is waiting". Empty if it is.
  Json timestamp;
  const char* model = "production";
};

// ProductionOrder::taken for Tryton's record of an order. Only a draft that `user` created, and
// that nobody has written to since, is still ours.
std::string WhyTaken(const Json& order, int64_t user);

// What it takes to bring the orders of one product and process in line with a decision.
struct Reconciliation {
  std::string action;  // As in PushReport; empty if there neither is nor should be an order.
  std::string reason;
  std::vector<const ProductionOrder*> outdated;  // To be deleted.
};

// `orders` come oldest first. `date` is the first day of the period that `wanted` is for.
Reconciliation Reconcile(const std::vector<ProductionOrder>& orders, const std::string& date,
                         const Draft& wanted);

}  // namespace capstock
