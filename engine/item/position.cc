#include "engine/item/position.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace capstock {
namespace {

// Of a period's variance beyond that of a count, this share is taken to be a level that lasts all
// through the period. The rest comes and goes with single orders, and says nothing of later days.
constexpr double kLastingShare = 0.5;

}  // namespace

// The best linear forecast, from that level's share in the variance of what has been sold.
Moments RestOfPeriod::DemandOf(const Moments& forecast, double unit) const {
  if (demand == 1) return forecast;
  const double gone = 1 - demand;
  const double lasting = kLastingShare * std::max(forecast.variance - forecast.mean * unit, 0.0);
  const double passing = forecast.variance - lasting;
  const double weight = sold && lasting > 0 ? gone * lasting / (gone * lasting + passing) : 0;
  const double pace = forecast.mean + weight * (sold.value_or(0) / gone - forecast.mean);
  return {demand * pace, demand * (demand * (1 - weight) * lasting + passing)};
}

void Position::AddReceipt(int ahead, double units) {
  if (units == 0) return;
  if (std::ssize(receipts) < ahead) receipts.resize(ahead);
  (ahead > 0 ? receipts[ahead - 1] : on_hand) += units;
}

int Position::LastReceipt() const {
  auto ahead = static_cast<int>(receipts.size());
  while (ahead > 0 && receipts[ahead - 1] == 0) --ahead;
  return ahead;
}

double Position::OnOrder() const {
  return std::accumulate(receipts.begin(), receipts.end(), undated);
}

void Position::DateOpenOrders(int lead_time) {
  const double units = std::exchange(undated, 0);
  if (lead_time <= 1) return AddReceipt(0, units);
  for (int ahead = lead_time - 1; ahead >= 1; --ahead) AddReceipt(ahead, units / (lead_time - 1));
}

void Position::BringForward(int last) {
  if (std::ssize(receipts) <= last) return;
  const double late = std::accumulate(receipts.begin() + last, receipts.end(), 0.0);
  receipts.resize(last);
  AddReceipt(last, late);
}

void Position::KeepPromises(int last) {
  const double shipped = std::clamp(on_hand, 0.0, promised);
  on_hand -= shipped;
  promised -= shipped;
  KeepPromisesFromReceipts(1, last);
}

void Position::KeepPromisesFromReceipts(int first, int last) {
  for (int ahead = first; ahead <= last && promised > 0; ++ahead) {
    const double shipped = std::min(Receipt(ahead), promised);
    AddReceipt(ahead, -shipped);
    promised -= shipped;
  }
}

double Position::KeepCustomerOrder(double ordered, double stock, int ahead, int last) {
  stock += Receipt(ahead) - ordered;
  if (stock >= 0) return stock;
  promised -= stock;
  KeepPromisesFromReceipts(ahead + 1, last);
  return 0;
}

void Position::PromiseBacklogBeyond(double deepest) {
  if (on_hand < deepest) promised += deepest - std::exchange(on_hand, deepest);
}

void Position::CutOffAt(int lead_time) {
  KeepPromises(0);
  lead_time = std::max(lead_time, 1);
  const double with_order = Receipt(lead_time);
  receipts.resize(std::min<size_t>(receipts.size(), lead_time - 1));
  promised -= std::clamp(promised - OnOrder(), 0.0, with_order);
}

double Position::MeetDemand(double demand, double ordered, double max_backlog) {
  const double available = std::max(on_hand, 0.0);
  if (max_backlog == 0) promised += std::max(ordered - available, 0.0);
  on_hand = std::max(on_hand - demand, -max_backlog);
  return std::max(demand - available, 0.0);
}

void Position::NextPeriod(double stock_capacity) {
  on_hand = std::min(on_hand + Receipt(1), stock_capacity);
  if (!receipts.empty()) receipts.erase(receipts.begin());
  if (!cores_due.empty()) cores_due.erase(cores_due.begin());
  rest = {};
  for (ReleasedWork& work : released) --work.ahead;
  std::erase_if(released, [](const ReleasedWork& work) { return work.ahead < 0; });
  if (!customer_orders) return;
  customer_orders->push_back(0);  // An empty list would stand for the night's orders.
  customer_orders->erase(customer_orders->begin());
}

void Position::Scale(double factor) {
  for (double* units : {&on_hand, &cores, &promised, &undated}) *units *= factor;
  for (double& units : receipts) units *= factor;
  if (!customer_orders) return;
  for (double& units : *customer_orders) units *= factor;
}

}  // namespace capstock
