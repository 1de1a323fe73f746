#include "offline/serve/orders/limit_worth.h"

#include <algorithm>
#include <map>

#include "engine/base/figures.h"
#include "engine/orders/words.h"

namespace capstock {
namespace {

constexpr double kRelief = 0.1;

// So much of a limit in the coming year, and what all of it is worth at its prices.
struct YearOfLimit {
  double amount = 0;
  double value = 0;
};

// Shared cores have their price in the plant's plan. An item's own have theirs in its cost-to-go,
// which is read over a lot, so that it does not matter how near the next one is.
double WorthOfACore(const ScheduledItem& scheduled) {
  const PlannedItem& item = scheduled.item;
  const ItemPlan& plan = item.plan();
  const int quarter = std::max(PeriodsPerYear(item.span) / 4, 1);
  double worth = 0;
  if (!plan.cores.code.empty()) {
    for (int t = item.now; t < item.now + quarter; ++t)
      worth += plan.CoresIn(t).price / static_cast<double>(quarter);
    return worth;
  }
  CostToGo later = scheduled.after;
  later.SetSags(plan);
  const double rate = item.TotalDemand(quarter) / quarter;
  const float stock = PlaceAmong(plan.stocks, static_cast<float>(plan.mean_stock));
  const auto cost_with = [&](double cores) {
    const CorePlace place = PlaceOfCores(plan.cores.levels, cores);
    return later.CoresAt(place) + ValueAt(later.StocksAt(place), stock);
  };
  const double left = std::max(scheduled.position.cores - scheduled.Today().remanufacture, 0.0) +
                      plan.CoresIn(item.now).returns;
  const double lot = std::max(plan.UsualLot(plan.remanufacture, rate), plan.unit);
  const double high = std::min(left + lot, plan.cores.levels.back());
  const double low = std::max(high - lot, 0.0);
  worth = high > low ? (cost_with(low) - cost_with(high)) / (high - low) : 0;
  return plan.buying.BuysCores() && scheduled.PurchasesIn(0).cores < plan.buying.core_limit
             ? std::min(worth, plan.buying.core_price)
             : worth;
}

std::string BottleneckWords(const v1::OrderList::Limit& limit, absl::string_view currency) {
  return absl::StrCat(limit.name(),
                      " is the line that holds the plant back most. One more hour is worth ",
                      Amount(limit.worth(), currency), ", so a tenth more hours would save up to ",
                      Amount(limit.saving(), currency), " a year.");
}

}  // namespace

void RankLimits(std::span<const ScheduledItem> items, const PlantToday& plant,
                v1::OrderList& list) {
  const int year = PeriodsPerYear(plant.span());
  std::map<std::pair<std::string, std::string>, YearOfLimit> limits;  // By kind and name.
  std::map<std::string, double> core_values;
  for (size_t k = 0; k < items.size(); ++k) {
    const PlannedItem& item = items[k].item;
    const ItemPlan& plan = item.plan();
    for (const Process* process : {&plan.manufacture, &plan.remanufacture}) {
      if (process->resource.empty() || limits.contains({"hours", process->resource})) continue;
      YearOfLimit& own = limits[{"hours", process->resource}];
      for (int t = item.now; t < item.now + year; ++t) {
        const Hours hours = process->HoursIn(t);
        if (hours.regular < kUnlimitedHours / 2)
          own = {own.amount + hours.regular, own.value + hours.regular * hours.price};
      }
    }
    if (!plan.IsRemade() || plan.cores.capacity == 0) continue;
    const std::string name =
        plan.cores.code.empty() ? std::string(item.policy.name()) : plan.cores.code;
    const double worth =
        core_values.try_emplace(name, Rounded(WorthOfACore(items[k]), 0.01)).first->second;
    list.mutable_items(static_cast<int>(k))->set_core_value(worth);
    YearOfLimit& own = limits[{"cores", name}];
    for (int t = item.now; t < item.now + year; ++t) own.amount += plan.CoresIn(t).own_returns;
    own.value = own.amount * worth;
  }
  // The plant's plan knows no whole lots, which may need overtime where it has hours to spare.
  for (const v1::OrderList::Resource& resource : list.resources()) {
    YearOfLimit& own = limits[{"hours", resource.name()}];
    const auto periods =
        std::ranges::count_if(resource.overtime(), [](double one) { return one > 0; });
    own.value = std::max(own.value, own.amount * resource.overtime_cost() *
                                        static_cast<double>(periods) / resource.overtime_size());
  }
  if (const v1::BudgetReport& budget = list.budget(); list.date() <= budget.year_end())
    limits[{"tonnes", "the carbon budget"}] = {budget.tonnes(), budget.tonnes() * budget.price()};
  for (const auto& [key, own] : limits) {
    const auto& [kind, name] = key;
    if (own.amount == 0 && kind != "cores") continue;
    v1::OrderList::Limit& limit = *list.add_limits();
    limit.set_name(name);
    limit.set_kind(kind);
    limit.set_worth(kind == "cores" ? core_values[name] : Rounded(own.value / own.amount, 0.01));
    limit.set_saving(Rounded(std::max(kRelief * own.value, 0.0), 1));
  }
  std::stable_sort(list.mutable_limits()->pointer_begin(), list.mutable_limits()->pointer_end(),
                   [](const auto* a, const auto* b) { return a->saving() > b->saving(); });
  const auto line = std::ranges::find(list.limits(), "hours", &v1::OrderList::Limit::kind);
  if (line != list.limits().end() && line->saving() > 0)
    list.set_bottleneck(BottleneckWords(*line, list.currency()));
}

}  // namespace capstock
