#include "engine/policy/table_reach.h"

namespace capstock {
namespace {

// A table is for the start of a period, before anything is released for it.
bool IsAtStart(const DatedItem& item) {
  return item.position().rest.IsWhole() && item.Released() == Order();
}

}  // namespace

bool StartsOnTable(const DatedItem& item, const Position& given) {
  if (!IsAtStart(item)) return false;
  const ItemPlan& plan = item.plan();
  const int arrival = item.now() + plan.LeadTime();
  if (const auto news = item.NewCustomerOrders(); news && news->first <= arrival) return false;
  // A customer order is met to the unit, and not from the table's nearest stock.
  for (int period = item.now(); period <= arrival; ++period) {
    if (item.Uncovered(period) > 0) return false;
  }
  for (int ahead = 1; ahead < plan.LeadTime() && plan.HasTwoLeadTimes(); ++ahead) {
    if (given.Receipt(ahead) > 0) return false;
  }
  if (item.RunningLoad(plan.manufacture) + item.RunningLoad(plan.remanufacture) > 0) return false;
  if (plan.max_backlog > 0 && given.on_hand < plan.stocks[0]) return false;
  // Promised units are added to the table's order as they are, which takes no account of hours, of
  // a second lead time or of new units that fail.
  const bool simply_added = plan.manufacture.resource.empty() &&
                            plan.remanufacture.resource.empty() && !plan.HasTwoLeadTimes() &&
                            plan.manufacture.yield == 1;
  return item.position().promised == 0 || simply_added;
}

bool IsTabled(const DatedItem& item, const Position& given) {
  const ItemPlan& plan = item.plan();
  return given.LastReceipt() < std::max(plan.LeadTime(), 1) && !item.NewCustomerOrders() &&
         StartsOnTable(item, given);
}

bool DatesBearOn(const DatedItem& item, const Order& order) {
  if (!IsAtStart(item)) return true;
  const ItemPlan& plan = item.plan();
  const Position& position = item.position();
  // Customer orders beyond the forecast, or that cannot be shipped on time.
  const auto& listed = position.customer_orders;
  const auto end = static_cast<int>(listed ? item.now() + listed->size() : plan.periods.size());
  for (int period = item.now(); period < end; ++period) {
    const double ordered = item.CustomerOrders(period);
    if (ordered > plan.In(period).demand || (ordered > 0 && position.promised > 0)) return true;
  }
  double left = plan.Output(order);
  if (item.Uncovered(item.now() + plan.LeadTime()) > left) return true;
  // A receipt that the table did not count, and that arrives before the order is used up.
  for (int ahead = 1; ahead <= std::ssize(position.receipts) && left > 0; ++ahead) {
    if (ahead >= plan.LeadTime() && position.Receipt(ahead) > 0) return true;
    // The stock that is still there when the order arrives may last one period more.
    if (ahead > plan.LeadTime()) left -= plan.In(item.now() + ahead).demand;
  }
  return false;
}

}  // namespace capstock
