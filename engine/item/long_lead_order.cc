#include "engine/item/long_lead_order.h"

#include <cmath>

namespace capstock {

namespace {

// As std::floor, but in a form that every processor can work out for a whole table at once.
float Floor(float value) {
  constexpr float kAllWhole = 1 << 23;
  const float size = std::abs(value);
  const float nearest = std::copysign((size + kAllWhole) - kAllWhole, value);
  return size < kAllWhole ? nearest - (nearest > value ? 1.0F : 0.0F) : value;
}

}  // namespace

ByStock OutputsUpTo(const ByStock& levels, double stock, double promised, double unit) {
  const auto step = static_cast<float>(unit);
  const auto lacking = static_cast<float>(promised - stock);
  const ByStock wanted =
      Tabulate([&](int i) { return step * Floor((levels[i] + lacking) / step + 0.5F); });
  ByStock outputs;
  int count = 0;
  outputs[count++] = 0;
  if (promised > 0) outputs[count++] = static_cast<float>(promised);
  float last = outputs[count - 1];
  for (int i = 0; i < kStockPoints && count < kStockPoints; ++i) {
    if (wanted[i] > last * (1 + 1e-5F)) outputs[count++] = last = wanted[i];
  }
  for (; count < kStockPoints; ++count) outputs[count] = last = 1.05F * last + step;
  return outputs;
}

LongLeadOrder::LongLeadOrder(const DatedItem& item, CostToGo& values)
    : plan_(&item.plan()), periods_(plan_->LeadTime() - plan_->ShortestLeadTime()) {
  const int first = item.now() + plan_->ShortestLeadTime() + 1;
  for (int k = static_cast<int>(periods_.size()) - 1; k >= 0; --k) {
    const PeriodStep step(item, first + k);
    PeriodStep::Choices choices;
    values = step.Back(item, item.price_level(), values, &choices);
    if (k + 1 == std::ssize(periods_)) on_arrival_ = std::move(choices.before_short_lead);
    Period& period = periods_[k];
    period.receipt = item.Receipt(first + k);
    period.orders = std::move(choices.short_lead);
    period.left = Tabulate([&](int i) { return step.table().held[i] - step.table().waiting[i]; });
  }
  AddScenarios(item);
}

// What matters to the slower order is the demand until then, less the returns that can be remade in
// time. Each scenario is one slice of that total, spread over its parts by their variances.
void LongLeadOrder::AddScenarios(const DatedItem& item) {
  const ItemPlan& plan = *plan_;
  const int lead_time = plan.ShortestLeadTime();
  const auto count = static_cast<int>(periods_.size());
  const double yield = plan.Remakes(plan.ShortLead()) ? plan.remanufacture.yield : 0;
  Moments demand;
  double variance = 0;
  for (int k = 0; k < count; ++k) {
    const ItemPlan::Cores::Period cores = item.CoresIn(item.now() + k);
    demand += item.DemandIn(item.now() + k);
    variance += yield * yield * (cores.returns_variance + cores.claims_variance);
  }
  variance += demand.variance;
  // The total has the skew of the demand, or none if that is certain.
  const Moments shape = demand.variance > 0 ? demand : Moments{100, 100};
  Demand::SliceMeans scores = Demand(shape, demand.variance > 0 ? plan.unit : 1).Slices();
  for (double& score : scores)
    score = (score - shape.mean) / std::sqrt(shape.variance * std::max(variance, 1e-12));

  const ByStock left = Plus(plan.stocks, -plan.stocks[0]);
  for (int k = 0; k < count; ++k) {
    const Windows windows(item, item.now() + lead_time + k, lead_time);
    const ByStock equivalent = DemandTable(windows.through, plan.unit).StocksThatLeave(left);
    const DemandTable after_news(windows.after_news, plan.unit);
    const ItemPlan::Cores::Period cores = item.CoresIn(item.now() + k);
    for (size_t j = 0; j < kScenarios; ++j) {
      const double news = windows.news.mean + scores[j] * windows.news.variance;
      periods_[k].stocks[j] = Plus(after_news.Leftovers(Plus(equivalent, -news)), plan.stocks[0]);
      if (yield == 0) continue;
      periods_[k].cores_gained[j] =
          cores.returns - cores.claims -
          scores[j] * yield * (cores.returns_variance + cores.claims_variance);
    }
  }
}

CostByOutput LongLeadOrder::Costs(double left, double cores, double promised) const {
  const ItemPlan& plan = *plan_;
  const std::vector<double>& levels = plan.cores.levels;
  const bool remakes_first = plan.Remakes(plan.ShortLead());
  const double yield = plan.remanufacture.yield;
  std::array<float, kScenarios> stocks;
  std::array<double, kScenarios> own_cores;
  double mean = 0;
  const float first_place = PlaceAmong(plan.stocks, static_cast<float>(left));
  for (size_t j = 0; j < kScenarios; ++j) {
    float place = first_place;
    double& pool = own_cores[j] = cores;
    for (const Period& period : periods_) {
      stocks[j] = ValueAt(period.stocks[j], place) + static_cast<float>(period.receipt);
      pool = std::clamp(pool + period.cores_gained[j], 0.0, levels.back());
      if (&period == &periods_.back()) break;
      // Lots are not interpolated, since half a lot is no order that the policy would place.
      const auto [below, share] = PlaceOfCores(levels, pool);
      const int nearest = static_cast<int>(
          std::lround(std::min<float>(PlaceAmong(plan.stocks, stocks[j]), kStockPoints - 1)));
      float order = period.orders[below + (share > 0.5F ? 1 : 0)][nearest];
      if (share > 0 && order > 0 && period.orders[below + 1][nearest] > 0)
        order = std::max(order, period.orders[below + 1][nearest]);
      if (order > 0) order = std::max(order + plan.stocks[nearest] - stocks[j], 0.0F);
      if (remakes_first) {
        order = std::min(order, static_cast<float>(yield * pool));
        pool -= order / yield;
      }
      const float after = ValueAt(period.left, PlaceAmong(plan.stocks, stocks[j] + order));
      place = PlaceAmong(plan.stocks, after);
    }
    mean += Demand::kSliceChances[j] * stocks[j];
  }

  CostByOutput curve = {OutputsUpTo(plan.stocks, mean, promised, plan.unit), {}};
  const auto owed = static_cast<float>(promised);
  const ByStock free = Tabulate([&](int i) { return std::max(curve.outputs[i] - owed, 0.0F); });
  for (size_t j = 0; j < kScenarios; ++j) {
    const ByStock places = PlacesAmong(plan.stocks, Plus(free, stocks[j]));
    const CorePlace own = PlaceOfCores(levels, own_cores[j]);
    ByStock costs = ValuesAt(on_arrival_.StocksAt(own), places);
    for (int i = 0; i < kStockPoints && !remakes_first; ++i) {
      const double kept = cores - curve.outputs[i] / yield;
      const CorePlace at = PlaceOfCores(levels, kept, own.below);
      const float low = ValueAt(on_arrival_.by_stock[at.below], places[i]);
      const float high =
          at.share > 0 ? ValueAt(on_arrival_.by_stock[at.below + 1], places[i]) : low;
      const double surplus = std::max(kept - levels.back(), 0.0) - (cores - own_cores[j]);
      costs[i] = static_cast<float>(low + at.share * (high - low) + on_arrival_.CoresAt(at) -
                                    on_arrival_.CoresAt(own) + SurplusCoreCost(plan) * surplus);
    }
    const auto chance = static_cast<float>(Demand::kSliceChances[j]);
    for (int i = 0; i < kStockPoints; ++i) curve.costs[i] += chance * costs[i];
  }
  return curve;
}

}  // namespace capstock
