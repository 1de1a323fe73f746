#include "offline/solve/item/item_program.h"

#include <algorithm>
#include <cmath>

#include "engine/item/far_cost.h"

namespace capstock {
namespace {

constexpr int kMostPeriodsRun = 182;
constexpr float kNegligibleChance = 1e-6F;
// An item starts with this safety factor, at so many points of its cycle.
constexpr double kOpeningSafetyFactor = 1.5;
constexpr int kOpeningStocks = 8;

// The chance of each state, by level of cores and stock.
using Chances = std::vector<ByStock>;

// Within a period. An order adds no spread, so a part of each chance is that of a sure stock.
struct Stocked {
  Chances all, sure;
};

void AddAt(float place, float chance, ByStock& chances) {
  place = std::min<float>(place, kStockPoints - 1);
  const int below = std::min(static_cast<int>(place), kStockPoints - 2);
  const float upper = place - static_cast<float>(below);
  chances[below] += chance * (1 - upper);
  chances[below + 1] += chance * upper;
}

void AddAt(float place, const CorePlace& cores, float chance, Chances& chances) {
  AddAt(place, chance * (1 - cores.share), chances[cores.below]);
  if (cores.share > 0) AddAt(place, chance * cores.share, chances[cores.below + 1]);
}

Chances OpeningChances(const DatedItem& item, int first) {
  const ItemPlan& plan = item.plan();
  Chances chances(plan.cores.levels.size());
  const double safety = kOpeningSafetyFactor * std::sqrt(plan.In(first).variance * (first + 1.0));
  const double cycle = plan.UsualLot(plan.manufacture, item.rate()) - item.rate();
  const CorePlace cores = PlaceOfCores(plan.cores.levels, plan.CoresIn(0).returns);
  for (int i = 0; i < kOpeningStocks; ++i) {
    const auto stock = static_cast<float>(safety + cycle * (i + 0.5) / kOpeningStocks);
    AddAt(PlaceAmong(plan.stocks, stock), cores, 1.0F / kOpeningStocks, chances);
  }
  return chances;
}

// The states once `process` has delivered its `orders`, which are added to `flows`.
Stocked AfterOrders(const ItemPlan& plan, const PeriodStep& step, const Process& process,
                    const std::vector<ByStock>& orders, const Stocked& before, ItemFlows& flows) {
  if (process.capacity == 0) return before;
  const bool remakes = plan.Remakes(process);
  const auto own = remakes ? &Order::remanufacture : &Order::manufacture;
  const std::vector<double>& levels = plan.cores.levels;
  const float crowded = process.CrowdingIn(step.period() - process.lead_time);
  Stocked after = {Chances(levels.size()), Chances(levels.size())};
  for (int level = 0; level < std::ssize(levels); ++level) {
    const ByStock spread = step.SpreadAt(level);
    const ByStock& units = orders[level];
    const ByStock places =
        PlacesAmong(plan.stocks, Tabulate([&](int i) { return plan.stocks[i] + units[i]; }));
    const ByStock most_exposed = remakes ? Tabulate([](int /*i*/) { return 1; })
                                         : step.LongestLeadTable().MostExposed(plan, units, places);
    for (int i = 0; i < kStockPoints; ++i) {
      if (before.all[level][i] < kNegligibleChance) continue;
      after.all[level][i] += crowded * before.all[level][i];
      after.sure[level][i] += crowded * before.sure[level][i];
      const float chance = (1 - crowded) * before.all[level][i];
      const float sure = (1 - crowded) * before.sure[level][i];
      const double started = units[i] / process.yield;
      flows.started.*own += chance * started;
      flows.runs.*own += started > 0 ? chance : 0;
      const CorePlace cores = PlaceOfCores(levels, levels[level] - (remakes ? started : 0), level);
      const float left = std::min(
          most_exposed[i],
          ShareLeft(spread[i], ValueAt(spread, std::min<float>(places[i], kStockPoints - 1))));
      AddAt(places[i], cores, chance, after.all);
      AddAt(places[i], cores, chance - (chance - sure) * left, after.sure);
    }
  }
  return after;
}

// The states at the start of the next period. What the period holds and loses is added to `flows`.
Chances AfterDemand(const ItemPlan& plan, const PeriodStep& step, const Stocked& stocked,
                    ItemFlows& flows) {
  Chances next(stocked.all.size());
  double waiting = 0;
  for (int level = 0; level < std::ssize(next); ++level) {
    ByStock left{};
    double in_level = 0;
    const auto meet = [&](const PeriodTable& table, float share) {
      for (int i = 0; i < kStockPoints; ++i) {
        const float chance = share * stocked.all[level][i];
        if (chance < kNegligibleChance) continue;
        in_level += chance;
        const float sure = share * stocked.sure[level][i];
        flows.held += chance * table.held[i] - sure * (table.more_lost[i] + table.more_waiting[i]);
        flows.lost += chance * table.lost[i] - sure * table.more_lost[i];
        waiting += chance * table.waiting[i] - sure * table.more_waiting[i];
        flows.other_costs += chance * table.late_cost[i];
        if (const auto& more = table.delayed) {
          flows.held += chance * more->held[i];
          flows.lost += chance * more->lost[i];
          waiting += chance * more->waiting[i];
          flows.other_costs += chance * more->cost_to_parents[i];
        }
        for (size_t k = 0; k < Demand::kSliceChances.size(); ++k)
          AddAt(table.next[k][i], (chance - sure) * static_cast<float>(Demand::kSliceChances[k]),
                left);
        if (sure > 0)
          AddAt(PlaceAmong(plan.stocks, table.held[i] - table.waiting[i] - table.more_lost[i]),
                sure, left);
      }
    };
    const float share = step.long_lead_table() ? step.UncorrectedShare(level) : 0;
    meet(step.table(), 1 - share);
    if (const auto& long_lead = step.long_lead_table(); long_lead && share > 0)
      meet(*long_lead, share);
    flows.disposed += in_level * step.cores().disposed[level];
    for (size_t to = 0; to < next.size() && in_level > 0; ++to) {
      const float chance = step.cores().next[level][to];
      flows.cores += in_level * chance * plan.cores.levels[to];
      for (int i = 0; i < kStockPoints && chance > 0; ++i) next[to][i] += chance * left[i];
    }
  }
  flows.demand += step.table().demand;
  flows.waiting += waiting;
  flows.newly_waiting += std::min<double>(waiting, step.table().demand);
  return next;
}

}  // namespace

ItemProgram::ItemProgram(const ItemPlan& plan, int price_level)
    : item_(plan, {}, 0, price_level), first_(plan.LeadTime()) {
  const int periods = std::min(PeriodsPerYear(plan.span), kMostPeriodsRun);
  steps_.reserve(periods);
  for (int t = 0; t < periods && !plan.HasEndedBy(first_ + t); ++t)
    steps_.push_back({PeriodStep(item_, first_ + t)});
}

ItemFlows ItemProgram::Run() {
  CostToGo values =
      FarCostToGo(item_, first_ + static_cast<int>(steps_.size()), item_.price_level());
  for (size_t k = steps_.size(); k-- > 0;) {
    auto& [step, choices] = steps_[k];
    values = step.Back(item_, item_.price_level(), values, &choices);
    choices.before_short_lead = {};
  }
  return FlowsOfYear(item_.plan(), steps_);
}

ItemFlows FlowsOfYear(const ItemPlan& plan, std::span<const SolvedStep> solved) {
  ItemFlows flows;
  Chances chances = OpeningChances(DatedItem(plan, {}, 0), plan.LeadTime());
  int count = 0;
  for (const auto& [step, choices] : solved) {
    if (count == std::min(PeriodsPerYear(plan.span), kMostPeriodsRun) ||
        plan.HasEndedBy(step.period()))
      break;
    Stocked stocked = {chances, Chances(chances.size())};
    stocked = AfterOrders(plan, step, plan.LongLead(), choices.long_lead, stocked, flows);
    stocked = AfterOrders(plan, step, plan.ShortLead(), choices.short_lead, stocked, flows);
    chances = AfterDemand(plan, step, stocked, flows);
    ++count;
  }
  for (double* total :
       {&flows.demand, &flows.started.manufacture, &flows.started.remanufacture,
        &flows.runs.manufacture, &flows.runs.remanufacture, &flows.held, &flows.waiting,
        &flows.newly_waiting, &flows.lost, &flows.cores, &flows.disposed, &flows.other_costs})
    *total /= std::max(count, 1);
  return flows;
}

}  // namespace capstock
