#include "engine/item/projection.h"

#include <cmath>
#include <numeric>
#include <span>

namespace capstock {
namespace {

// Stocks and demands in a tail with less than this chance do not widen the range of the next stock.
constexpr double kRareOutcome = 1e-5;

}  // namespace

Projection::Projection(const DatedItem& item, Risk risk)
    : item_(&item),
      risk_kept_(risk),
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

double Projection::ShortOf(double wanted, double arriving) const {
  wanted -= std::max(arriving - promised_, 0.0);
  double units = 0;
  for (int i = 0; i < size_; ++i) units += chances_[i] * std::max(wanted - Stock(i), 0.0);
  return units;
}

Outcomes Projection::Expect(const DemandTable& demand, double mean_demand,
                            const ByStock& arriving) const {
  const auto promised = static_cast<float>(promised_);
  const ByStock more = Tabulate([&](int k) { return std::max(arriving[k] - promised, 0.0F); });
  // The mean shortfall, if customers accept so deep a backlog. Working with shortfalls, which are
  // small, keeps the rounding of single precision out of the costs.
  const auto shortfalls = [&](double backlog) {
    ByStock mean{};
    for (int i = 0; i < size_; ++i) {
      if (chances_[i] < kRareOutcome / kMostStocks) continue;
      const ByStock own = demand.Shortfalls(Plus(more, Stock(i) + backlog));
      const auto chance = static_cast<float>(chances_[i]);
      for (int k = 0; k < kStockPoints; ++k) mean[k] += chance * own[k];
    }
    return mean;
  };
  const ByStock unmet = shortfalls(0);
  const double backlog = item_->plan().max_backlog;
  const auto spare = static_cast<float>(Mean() - mean_demand);
  Outcomes outcomes = {.lost = backlog > 0 ? shortfalls(backlog) : unmet};
  outcomes.held = Tabulate([&](int k) { return std::max(spare + more[k] + unmet[k], 0.0F); });
  outcomes.waiting = Tabulate([&](int k) { return unmet[k] - outcomes.lost[k]; });
  for (const auto& [depth, cost] : item_->plan().component.steps) {
    if (depth >= backlog) break;
    const ByStock beyond = depth > 0 ? shortfalls(depth) : unmet;
    for (int k = 0; k < kStockPoints; ++k)
      outcomes.cost_to_parents[k] += cost * (beyond[k] - outcomes.lost[k]);
  }
  return outcomes;
}

void Projection::MeetDemand() { Meet(item_->DemandIn(period_++)); }

void Projection::Meet(const Moments& moments) {
  const ItemPlan& plan = item_->plan();
  const Demand demand(moments, plan.unit);
  const double deepest = -plan.max_backlog;
  const double low = std::max(Quantile(kRareOutcome) - demand.Quantile(1 - kRareOutcome), deepest);
  const double high = std::max(Quantile(1 - kRareOutcome) - demand.Quantile(kRareOutcome), low);
  const double step = std::max((high - low) / (kMostStocks - 1), plan.unit);
  const double last = std::min(std::ceil((high - low) / step - 1e-9), kMostStocks - 1.0);
  const double per_step = 1 / step;

  // For each next stock: the chance of the outcomes from it up to the one above, and the mean of
  // how far up they lie. An outcome then goes to both stocks, with the chances that keep its mean.
  struct Bin {
    double chance = 0, upper = 0;
  };
  std::array<Bin, kMostStocks> all{};
  std::array<Bin, kMostStocks> clear{};  // Without a shortage so far.
  std::array<double, Demand::kMostPoints> drops, chances;
  for (int k = 0; k < demand.size(); ++k)
    drops[k] = (demand.Point(k) + low) * per_step, chances[k] = demand.Chance(k);
  // Adds the lowest demands, up to a chance of `share`, of a stock that has a chance of `weight`.
  const auto spread = [&](double stock, double weight, double share, std::span<Bin> bins) {
    for (int k = 0; k < demand.size() && share > 0 && weight > 0; ++k) {
      const double at = std::min(stock * per_step - drops[k], last);
      if (at <= 0) {  // All higher demands end here too.
        bins[0].chance += weight * share;
        return;
      }
      const double chance = weight * std::min(chances[k], share);
      const int below = static_cast<int>(at);
      bins[below].chance += chance;
      bins[below].upper += chance * (at - below);
      share -= chances[k];
    }
  };
  for (int i = 0; i < size_; ++i) {
    spread(Stock(i), chances_[i], 1, all);
    const double on_hand = std::max(Stock(i) + plan.component.cushion, 0.0);
    shortage_ += chances_[i] * demand.Shortfall(on_hand);
    if (risk_kept_ == Risk::kLeftOut) continue;
    const double served = demand.AtMost(on_hand);
    risk_ += never_short_[i] * (1 - served);
    spread(Stock(i), never_short_[i], served, clear);
  }
  first_ = low;
  step_ = step;
  size_ = static_cast<int>(last) + 1;
  for (int i = 0; i < size_; ++i) {
    chances_[i] = all[i].chance - all[i].upper + (i > 0 ? all[i - 1].upper : 0);
    never_short_[i] = clear[i].chance - clear[i].upper + (i > 0 ? clear[i - 1].upper : 0);
  }
}

void Projection::AdvanceTo(int period) {
  while (period_ < period) {
    // Periods between which nothing arrives act as one.
    Moments moments = item_->DemandIn(period_++);
    while (period_ < period && item_->Receipt(period_) == 0) moments += item_->DemandIn(period_++);
    Meet(moments);
    Receive(item_->Receipt(period_));
  }
}

Projection Project(const DatedItem& item, const Order& order, int until) {
  const ItemPlan& plan = item.plan();
  Projection projection(item);
  for (const Process* process : {&plan.ShortLead(), &plan.LongLead()}) {
    const double units = plan.Remakes(*process) ? order.remanufacture : order.manufacture;
    if (units == 0 || item.now() + process->lead_time > until) continue;
    projection.AdvanceTo(item.now() + process->lead_time);
    projection.Receive(process->yield * units);
  }
  projection.AdvanceTo(until);
  return projection;
}

}  // namespace capstock
