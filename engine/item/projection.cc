#include "engine/item/projection.h"

#include <cmath>
#include <numeric>

namespace capstock {
namespace {

// Stocks and demands in a tail with less than this chance do not widen the range of the next stock.
constexpr double kRareOutcome = 1e-5;

}  // namespace

Projection::Projection(const DatedItem& item)
    : item_(&item),
      period_(item.now()),
      promised_(item.position().promised),
      first_(item.position().on_hand) {
  chances_[0] = never_short_[0] = 1;
}

double Projection::Mean() const {
  double mean = 0;
  for (int i = 0; i < size_; ++i) mean += chances_[i] * Stock(i);
  return mean;
}

double Projection::Variance() const {
  const double mean = Mean();
  double variance = 0;
  for (int i = 0; i < size_; ++i) variance += chances_[i] * (Stock(i) - mean) * (Stock(i) - mean);
  return variance;
}

double Projection::Quantile(double chance) const {
  int i = 0;
  while (i + 1 < size_ && (chance -= chances_[i]) > 0) ++i;
  return Stock(i);
}

void Projection::Receive(double units) {
  const double shipped = std::min(units, promised_);
  promised_ -= shipped;
  first_ += units - shipped;
}

Outcome Projection::Expect(const Demand& demand, double arriving) const {
  const double more = std::max(arriving - promised_, 0.0);
  const double backlog = item_->plan().max_backlog;
  Outcome outcome;
  double mean = more;
  for (int i = 0; i < size_; ++i) {
    mean += chances_[i] * Stock(i);
    outcome.held += chances_[i] * demand.Leftover(Stock(i) + more);
  }
  const double unmet = std::max(demand.mean() - mean + outcome.held, 0.0);
  outcome.lost = backlog > 0 ? 0 : unmet;
  for (int i = 0; i < size_ && backlog > 0; ++i)
    outcome.lost += chances_[i] * demand.Shortfall(Stock(i) + more + backlog);
  outcome.waiting = unmet - outcome.lost;
  return outcome;
}

void Projection::MeetDemand() {
  const ItemPlan& plan = item_->plan();
  const Demand demand(item_->DemandIn(period_++), plan.unit);
  const double deepest = -plan.max_backlog;
  const double low = std::max(Quantile(kRareOutcome) - demand.Quantile(1 - kRareOutcome), deepest);
  const double high = std::max(Quantile(1 - kRareOutcome) - demand.Quantile(kRareOutcome), low);
  const double step = std::max((high - low) / (kMostStocks - 1), plan.unit);
  const double last = std::min(std::ceil((high - low) / step - 1e-9), kMostStocks - 1.0);
  const double per_step = 1 / step;

  // An outcome between two stocks goes to both, with the chances that keep its mean.
  decltype(chances_) chances{};
  decltype(chances_) never_short{};
  for (int i = 0; i < size_; ++i) {
    const double on_hand = std::max(Stock(i), 0.0);
    shortage_ += chances_[i] * demand.Shortfall(on_hand);
    double served = demand.AtMost(on_hand);
    risk_ += never_short_[i] * (1 - served);
    double rest = 1;
    for (int k = 0; k < demand.size() && rest > 0; ++k) {
      const double at = std::clamp((Stock(i) - demand.Point(k) - low) * per_step, 0.0, last);
      const double chance = at > 0 ? demand.Chance(k) : rest;  // All higher demands end here too.
      const double clear = std::min(chance, served);
      rest -= chance;
      served -= clear;
      const int below = static_cast<int>(at);
      const double upper = at - below;
      chances[below] += chances_[i] * chance * (1 - upper);
      chances[below + 1] += chances_[i] * chance * upper;
      never_short[below] += never_short_[i] * clear * (1 - upper);
      never_short[below + 1] += never_short_[i] * clear * upper;
    }
  }
  first_ = low;
  step_ = step;
  size_ = static_cast<int>(last) + 1;
  chances_ = chances;
  never_short_ = never_short;
}

void Projection::AdvanceTo(int period) {
  while (period_ < period) {
    MeetDemand();
    Receive(item_->Receipt(period_));
  }
}

Projection Project(const DatedItem& item, const Order& order, int until) {
  const ItemPlan& plan = item.plan();
  Projection projection(item);
  for (int ahead = 0; item.now() + ahead <= until; ++ahead) {
    projection.AdvanceTo(item.now() + ahead);
    if (ahead == plan.manufacture.lead_time) projection.Receive(order.manufacture);
    if (ahead == plan.remanufacture.lead_time) projection.Receive(plan.yield * order.remanufacture);
  }
  return projection;
}

}  // namespace capstock
