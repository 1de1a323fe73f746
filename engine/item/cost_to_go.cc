#include "engine/item/cost_to_go.h"

#include "absl/functional/function_ref.h"
#include "engine/item/far_cost.h"

namespace capstock {
namespace {

// The usual schedule has a quarter of weeks, and may start a period after the night's.
constexpr int kPeriodsOfASchedule = 14;

// By the level of the carbon price. A level that is not needed has an empty entry.
using ByPriceLevel = std::vector<CostToGo>;

// The mean over the price that follows `level`.
CostToGo MeanOverPrices(const ItemPlan& plan, const ByPriceLevel& values, int level) {
  CostToGo mean = values[level];
  for (size_t to = 0; to < values.size() && !plan.carbon.transitions.empty(); ++to) {
    const float chance = plan.carbon.transitions[level * values.size() + to];
    for (size_t k = 0; k < mean.by_stock.size() && chance > 0; ++k) {
      mean.by_cores[k] += chance * (values[to].by_cores[k] - values[level].by_cores[k]);
      for (int i = 0; i < kStockPoints; ++i)
        mean.by_stock[k][i] += chance * (values[to].by_stock[k][i] - values[level].by_stock[k][i]);
    }
  }
  return mean;
}

// The period from which to work back to `period`, so that FarCostToGo hardly matters. It is the
// same one for all but the latest periods, so that a far receipt changes nothing else.
int FarPeriod(const DatedItem& item, int period) {
  const ItemPlan& plan = item.plan();
  if (plan.ends) return std::max<int>(std::ssize(plan.periods) - 1, period);
  const int first = plan.LeadTime() + 1;
  return std::max({first + plan.lookahead, period + plan.lookahead / 2, item.LastChange() + first});
}

// Calls visit(period, values) for each period from `last` down to `first`. `solved` may be null,
// and gets the periods in that order.
void WorkBack(const DatedItem& item, int first, int last, bool every_level,
              absl::FunctionRef<void(int, const ByPriceLevel&)> visit,
              std::vector<SolvedStep>* solved = nullptr) {
  const ItemPlan& plan = item.plan();
  const auto stored =
      std::ranges::lower_bound(plan.stored_periods, std::max(last, item.LastChange() + 1));
  int period = stored != plan.stored_periods.end() ? *stored : FarPeriod(item, last);
  ByPriceLevel values(plan.carbon.count());
  std::vector<int> levels;
  const auto rows = std::ssize(plan.cores.levels);
  for (int level = 0; level < std::ssize(values); ++level) {
    if (!every_level && plan.carbon.transitions.empty() && level != item.price_level()) continue;
    levels.push_back(level);
    if (stored == plan.stored_periods.end()) {
      values[level] = FarCostToGo(item, period, level);
      continue;
    }
    const auto from = ((stored - plan.stored_periods.begin()) * std::ssize(values) + level) * rows;
    values[level].by_stock.assign(&plan.stored_by_stock[from], &plan.stored_by_stock[from] + rows);
    values[level].by_cores.assign(&plan.stored_by_cores[from], &plan.stored_by_cores[from] + rows);
  }
  for (ByPriceLevel before(values.size());; values.swap(before)) {
    if (period <= last) visit(period, values);
    if (period == first) return;
    SolvedStep own = {PeriodStep(item, --period)};
    for (const int level : levels) {
      const bool kept = solved != nullptr && level == item.price_level();
      before[level] = own.step.Back(item, level, MeanOverPrices(plan, values, level),
                                    kept ? &own.choices : nullptr);
    }
    own.choices.before_short_lead = {};
    if (solved != nullptr) solved->push_back(std::move(own));
  }
}

}  // namespace

std::vector<CostToGo> CostsToGoAfterArrival(const DatedItem& item, int count) {
  const int first = item.now() + item.plan().LeadTime() + 1;
  std::vector<CostToGo> costs(count);
  WorkBack(item, first, first + count - 1, /*every_level=*/false,
           [&](int period, const ByPriceLevel& values) {
             costs[period - first] = MeanOverPrices(item.plan(), values, item.price_level());
           });
  return costs;
}

// The first period is the one that is usually asked for. Those in between are a few steps from the
// last, and a schedule's are a few steps from its end.
void StoreCostToGo(int count, ItemPlan& plan, std::vector<SolvedStep>* solved, int price_level) {
  plan.stored_periods.clear();
  const int first = plan.LeadTime() + 1;
  const int last = first + count - 1;
  const int scheduled = plan.ends ? last : std::max(last, first + kPeriodsOfASchedule - 1);
  std::vector<int32_t> periods;
  std::vector<ByStock> by_stock;
  std::vector<double> by_cores;
  if (solved != nullptr) solved->reserve(plan.lookahead + 2);
  WorkBack(
      DatedItem(plan, {}, 0, price_level), solved != nullptr ? first - 1 : first, scheduled,
      /*every_level=*/true,
      [&](int period, const ByPriceLevel& values) {
        if (period != first && period != last && period != scheduled) return;
        periods.insert(periods.begin(), period);
        for (auto level = values.size(); level-- > 0;) {
          const CostToGo& own = values[level];
          by_stock.insert(by_stock.begin(), own.by_stock.begin(), own.by_stock.end());
          by_cores.insert(by_cores.begin(), own.by_cores.begin(), own.by_cores.end());
        }
      },
      solved);
  if (solved != nullptr) std::ranges::reverse(*solved);
  plan.stored_periods = std::move(periods);
  plan.stored_by_stock = std::move(by_stock);
  plan.stored_by_cores = std::move(by_cores);
}

}  // namespace capstock
