#include "engine/item/position.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace capstock {

void Position::AddReceipt(int ahead, double units) {
  if (units == 0) return;
  if (std::ssize(receipts) < ahead) receipts.resize(ahead);
  (ahead > 0 ? receipts[ahead - 1] : on_hand) += units;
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

void Position::Scale(double factor) {
  for (double* units : {&on_hand, &cores, &promised, &undated}) *units *= factor;
  for (double& units : receipts) units *= factor;
  if (!customer_orders) return;
  for (double& units : *customer_orders) units *= factor;
}

}  // namespace capstock
