#include "offline/item/item_program.h"

#include <algorithm>
#include <cmath>

#include "engine/item/projection.h"
#include "offline/recovery/min_max.h"

namespace capstock {
namespace {

constexpr double kNegligibleChance = 1e-5;
// An item whose stock is not known starts with this safety factor, at so many points of its cycle.
constexpr double kOpeningSafetyFactor = 1.5;
constexpr int kOpeningStocks = 8;
// The search for a margin looks up to this factor above the least, and halves that range so often.
constexpr double kWidestMargin = 1e5;
constexpr int kMarginBisections = 9;

void AddAt(float place, double chance, std::array<double, kStockPoints>& chances) {
  place = std::min<float>(place, kStockPoints - 1);
  const int below = std::min(static_cast<int>(place), kStockPoints - 2);
  const double upper = place - static_cast<float>(below);
  chances[below] += chance * (1 - upper);
  chances[below + 1] += chance * upper;
}

}  // namespace

ItemProgram::ItemProgram(const ItemPlan& plan, std::optional<Position> position, int periods)
    : plan_(&plan), position_(std::move(position)), periods_(periods) {}

ItemProgram::Chances ItemProgram::OpeningStock(const DatedItem& item) const {
  const ItemPlan& plan = *plan_;
  Chances chances{};
  if (position_) {
    const Projection stock = Project(item, {}, first_);
    const double units = stock.Mean() - stock.promised() - item.Receipt(first_);
    AddAt(PlaceAmong(plan.stocks, static_cast<float>(units)), 1, chances);
    return chances;
  }
  const double safety = kOpeningSafetyFactor * std::sqrt(plan.In(first_).variance * (first_ + 1.0));
  const double cycle = plan.UsualLot(plan.manufacture, item.rate()) - item.rate();
  for (int i = 0; i < kOpeningStocks; ++i) {
    const auto stock = static_cast<float>(safety + cycle * (i + 0.5) / kOpeningStocks);
    AddAt(PlaceAmong(plan.stocks, stock), 1.0 / kOpeningStocks, chances);
  }
  return chances;
}

const std::vector<ItemProgram::Period>& ItemProgram::Run() {
  const ItemPlan& plan = *plan_;
  const Position ample = {.cores = plan.cores.reserve + plan.UsualLot(plan.remanufacture, 1)};
  const DatedItem item(plan, position_.value_or(ample), 0);
  if (first_ != item.UsualLeadTime()) {
    first_ = item.UsualLeadTime();
    tables_.clear();
    for (int t = 0; t < periods_ && !plan.HasEndedBy(first_ + t); ++t)
      tables_.emplace_back(item, first_ + t);
  }
  const auto count = static_cast<int>(tables_.size());
  outcome_.assign(first_ + count, {});
  std::vector<ByStock> orders(count);
  ByStock values = FarCostToGo(item, first_ + count);
  for (int t = count - 1; t >= 0; --t) {
    const Supply supply = item.SupplyFor(first_ + t);
    values = StepBack(plan, tables_[t], supply, item.Receipt(first_ + t), values, &orders[t]);
    outcome_[first_ + t].remade_share = supply.remade_share;
  }

  Chances before = OpeningStock(item);
  for (int t = 0; t < count; ++t) {
    Period& period = outcome_[first_ + t];
    const auto receipt = static_cast<float>(item.Receipt(first_ + t));
    const ByStock places = PlacesAmong(
        plan.stocks, Tabulate([&](int i) { return plan.stocks[i] + receipt + orders[t][i]; }));
    Chances stocked{};
    for (int i = 0; i < kStockPoints; ++i) {
      if (orders[t][i] > 0)
        period.highest_ordering = plan.stocks[std::min(i + 1, kStockPoints - 1)];
      if (before[i] < kNegligibleChance) continue;
      period.units += before[i] * orders[t][i];
      period.runs += orders[t][i] > 0 ? before[i] : 0;
      AddAt(places[i], before[i], stocked);
    }
    const PeriodTable& table = tables_[t];
    before.fill(0);
    period.demand = table.demand;
    for (int i = 0; i < kStockPoints; ++i) {
      if (stocked[i] < kNegligibleChance) continue;
      period.held += stocked[i] * table.held[i];
      period.waiting += stocked[i] * table.waiting[i];
      period.lost += stocked[i] * table.lost[i];
      for (size_t k = 0; k < Demand::kSliceChances.size(); ++k)
        AddAt(table.next[k][i], stocked[i] * Demand::kSliceChances[k], before);
    }
  }
  return outcome_;
}

double ItemProgram::ShortShare() const {
  double demand = 1e-12;
  double unmet = 0;
  for (const Period& period : outcome_) {
    demand += period.demand;
    unmet += period.lost + std::min(period.waiting, period.demand);
  }
  return unmet / demand;
}

double LeastMargin(const ItemPlan& plan) {
  const int periods = std::clamp(static_cast<int>(plan.periods.size()) - 1, 1, 13);
  const double near = plan.TotalDemand(0, periods);
  const double lot = plan.UsualLot(plan.manufacture, near / periods);
  return LeastServiceMargin(
      {.rate = near / periods,
       .lot = lot,
       .setup_cost = plan.manufacture.setup_cost,
       .holding_cost = plan.holding_cost,
       .unit_cost = plan.manufacture.unit_cost,
       .lead_time = plan.LeadTime(),
       .demand_left = plan.ends ? plan.TotalDemand(0, static_cast<int>(plan.periods.size()))
                                : kLongestHolding * PeriodsPerYear(plan.span) * near / periods});
}

void SetMargin(const ItemPlan& given, double margin, ItemPlan& plan) {
  const double unit_cost = plan.manufacture.unit_cost;
  plan.lost_sale_cost = std::max(unit_cost + margin, given.lost_sale_cost);
  // A unit that waits is not met from stock either, so it bears its part of the penalty.
  if (plan.max_backlog > 0) {
    plan.backlog_cost =
        given.backlog_cost + plan.lost_sale_cost - std::max(unit_cost, given.lost_sale_cost);
  }
}

double FindMargin(double fill_rate, ItemPlan& plan) {
  const ItemPlan given = plan;
  ItemProgram program(plan, std::nullopt, std::min(PeriodsPerYear(plan.span), 52));
  const auto meets_target = [&](double margin) {
    SetMargin(given, margin, plan);
    program.Run();
    return program.ShortShare() <= 1 - fill_rate;
  };
  double low = std::max(LeastMargin(plan), 1e-9);
  if (meets_target(low)) return low;
  double high = low * kWidestMargin;
  for (int step = 0; step < kMarginBisections; ++step) {
    const double middle = std::sqrt(low * high);
    (meets_target(middle) ? high : low) = middle;
  }
  SetMargin(given, high, plan);
  return high;
}

}  // namespace capstock
