#include "offline/plan/allocation/year_plan.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <numeric>

#include "engine/model/plan_of_model.h"
#include "offline/base/parallel.h"
#include "offline/plan/allocation/capped_year.h"
#include "offline/plan/allocation/carbon_terms.h"
#include "offline/plan/allocation/groups.h"
#include "offline/plan/allocation/item_terms.h"
#include "offline/plan/allocation/stock_curve.h"
#include "offline/plan/allocation/tonne_rows.h"
#include "offline/solve/item/item_program.h"

namespace capstock {
namespace {

// The program for one group has about so many items times buckets. Under a cap it has half as many,
// since it is solved more than once.
constexpr int kMostItemBuckets = 1500;
constexpr int kFewestBuckets = 24;
constexpr int kMostBuckets = 66;

constexpr int kBucketsWithoutHours = 8;  // Tonnes alone need no fine periods.

bool PricesCores(const YearFamily& family) {
  return !family.items[0].plan->cores.code.empty() || family.CoreBuyer();
}

// A group's solved program, ready to give its items their terms.
class GroupTerms {
 public:
  // `chosen` are the families of the program. All arguments must outlive this.
  GroupTerms(std::span<const YearFamily> chosen, const Buckets& buckets,
             std::span<const TonneLimit> limits, const YearSolution& solution)
      : buckets_(buckets),
        solution_(solution),
        tonnes_(limits, solution.tonnes, buckets.ListedPeriods()),
        crowding_(CrowdingOf(chosen)) {}

  // `place` is the family's among the chosen, if it has one. `models` are those of its items.
  void Write(YearFamily family, std::optional<size_t> place,
             std::span<v1::RecoveryModel* const> models) const {
    std::deque<ItemPlan> plans;
    Price(family, plans);
    const bool for_itself = place && family.weight == 1;
    YearSolution::Family planned;
    if (place) {
      planned = solution_.families[*place];
    } else if (PricesCores(family)) {
      family.weight = 1;
      planned = SolveYear({&family, 1}, buckets_, /*limit_hours=*/false).families[0];
    }
    for (size_t i = 0; i < models.size(); ++i) {
      // The exact solver takes one price for all periods, and nothing else.
      if (!models[i]->has_forecast()) continue;
      v1::ItemTerms& terms = *models[i]->mutable_item();
      WriteTerms(family, i, buckets_, planned, crowding_, terms);
      if (solution_.tonnes.empty() || !PaysForTonnes(plans[i])) continue;
      WriteCarbonTerms(
          family.items[i], tonnes_, buckets_,
          for_itself && !plans[i].IsComponent() ? planned.orders[i] : std::span<const Order>(),
          *terms.mutable_carbon());
    }
  }

  // `place` is as for Write.
  std::vector<ItemYear> Quantities(YearFamily family, std::optional<size_t> place) const {
    std::deque<ItemPlan> plans;
    Price(family, plans);
    family.weight = 1;
    const YearSolution::Family planned =
        place ? solution_.families[*place]
              : SolveYear({&family, 1}, buckets_, /*limit_hours=*/false).families[0];
    std::vector<ItemYear> years(plans.size());
    for (size_t i = 0; i < plans.size(); ++i) {
      const int count = PeriodsPerYear(plans[i].span);
      int short_of_hours = 0;
      int short_of_cores = 0;
      for (int t = 0; t < count; ++t) {
        const Order& order = planned.orders[i][buckets_.Of(t)];
        years[i].started = {years[i].started.manufacture + order.manufacture,
                            years[i].started.remanufacture + order.remanufacture};
        if (!plans[i].IsRemade()) continue;
        short_of_hours += plans[i].remanufacture.HoursIn(t).price > 0 ? 1 : 0;
        short_of_cores +=
            planned.core_prices[buckets_.Of(t)] > 1e-3 * plans[i].NewUnitCost() ? 1 : 0;
      }
      years[i].lacks_hours = 2 * short_of_hours > count;
      years[i].lacks_cores = 2 * short_of_cores > count;
    }
    return years;
  }

  // What the family at that `place` would emit in a usual period. `models` are left as they are.
  double UsualTonnes(const YearFamily& family, size_t place,
                     std::span<v1::RecoveryModel* const> models) const {
    std::vector<v1::RecoveryModel> copies;
    copies.reserve(models.size());
    std::vector<v1::RecoveryModel*> own;
    for (const v1::RecoveryModel* model : models) own.push_back(&copies.emplace_back(*model));
    Write(family, place, own);
    double tonnes = 0;
    for (size_t i = 0; i < copies.size(); ++i) {
      const YearItem& item = family.items[i];
      ItemPlan plan = copies[i].has_forecast() ? PlanOf(copies[i]) : Priced(*item.plan);
      // A target is met here with room to spare, and the rest is then taken off.
      plan.lost_sale_cost = ShortageCost(plan, item.fill_rate);
      const ItemFlows flows = ItemProgram(plan, copies[i].start().price_level()).Run();
      tonnes +=
          CountedTonnes(plan, flows.started) *
          (item.fill_rate > 0 ? std::min(item.fill_rate / (1 - flows.ShortShare() + 1e-9), 1.0)
                              : 1);
    }
    return tonnes;
  }

 private:
  ItemPlan Priced(ItemPlan plan) const {
    if (!solution_.tonnes.empty()) tonnes_.Charge(plan);
    for (Process* process : {&plan.manufacture, &plan.remanufacture}) {
      if (const auto prices = solution_.hour_prices.find(process->resource);
          prices != solution_.hour_prices.end())
        SetHourPrices(buckets_, prices->second, *process);
    }
    return plan;
  }

  // Points the items of `family` to priced copies of their plans, which are added to `plans`.
  void Price(YearFamily& family, std::deque<ItemPlan>& plans) const {
    for (YearItem& item : family.items) item.plan = &plans.emplace_back(Priced(*item.plan));
  }

  // An item's urgency depends on its margin, and so on the price of a tonne.
  Crowding CrowdingOf(std::span<const YearFamily> chosen) const {
    std::vector<YearFamily> families(chosen.begin(), chosen.end());
    std::deque<ItemPlan> plans;
    for (YearFamily& family : families) Price(family, plans);
    return {families, buckets_, solution_};
  }

  const Buckets& buckets_;
  const YearSolution& solution_;
  TonnePrices tonnes_;
  Crowding crowding_;
};

class YearPlanner {
 public:
  YearPlanner(std::span<const SharingItem> items, Span span, std::span<const TonneLimit> limits)
      : given_(items), limits_(limits), plans_(items.size()) {
    ParallelFor(items.size(), [&](size_t i) {
      plans_[i] = PlanOf(*items[i].model);
      plans_[i].span = span;  // A model without a forecast does not say.
    });
    year_.tonnes.resize(limits.size());
    std::map<std::pair<std::string, size_t>, size_t> family_of;
    for (size_t i = 0; i < items.size(); ++i) {
      const std::string code = plans_[i].IsRemade() ? plans_[i].cores.code : "";
      const auto [entry, fresh] =
          family_of.try_emplace({code, code.empty() ? i : 0}, members_.size());
      if (fresh) members_.emplace_back(), families_.emplace_back();
      members_[entry->second].push_back(i);
      families_[entry->second].items.push_back(
          {&plans_[i], items[i].position, items[i].model->serviceable().fill_rate()});
    }
    for (const std::vector<size_t>& members : members_) PoolRoomForCores(members);
  }

  PlannedYear Run() && {
    const std::vector<std::vector<size_t>> groups = GroupsOf(families_, !limits_.empty());
    std::vector<Outcome> outcomes(groups.size());
    ParallelFor(groups.size(), [&](size_t i) { outcomes[i] = PlanGroup(groups[i]); });
    Outcome all;
    for (const Outcome& outcome : outcomes) {
      all.items += outcome.items;
      all.optimal &= outcome.optimal;
      all.cost += std::abs(outcome.cost);
      all.gap += outcome.gap;
    }
    v1::YearPlanReport& report = year_.report;
    report.set_items(static_cast<uint32_t>(plans_.size()));
    report.set_items_in_program(static_cast<uint32_t>(all.items));
    report.set_converged(all.optimal);
    report.set_gap(std::round(all.gap / std::max(all.cost, 1e-9) * 1e6) / 1e6);
    return std::move(year_);
  }

  std::vector<ItemYear> Quantities() && {
    years_.resize(plans_.size());
    const std::vector<std::vector<size_t>> groups = GroupsOf(families_, /*capped=*/false);
    ParallelFor(groups.size(), [&](size_t i) { PlanGroup(groups[i]); });
    return std::move(years_);
  }

 private:
  struct Outcome {
    size_t items = 0;
    bool optimal = true;
    double cost = 0;
    double gap = 0;
  };

  // A pool has the room that its items have together.
  void PoolRoomForCores(std::span<const size_t> members) {
    double room = 0;
    for (const size_t i : members) room += plans_[i].cores.capacity;
    for (const size_t i : members) {
      if (members.size() == 1) return;
      given_[i].model->mutable_item()->mutable_cores()->set_other_capacity(
          room - std::exchange(plans_[i].cores.capacity, room));
    }
  }

  std::vector<v1::RecoveryModel*> ModelsOf(size_t family) const {
    std::vector<v1::RecoveryModel*> models;
    for (const size_t i : members_[family]) models.push_back(given_[i].model);
    return models;
  }

  // Solves the one group that the limits on tonnes hold for. `indexes` are those of the `chosen`.
  YearSolution SolveCapped(std::span<const YearFamily> chosen, std::span<const size_t> indexes,
                           const Buckets& buckets) {
    YearSolution solution =
        SolveCappedYear(chosen, buckets, limits_, [&](const YearSolution& first) {
          const GroupTerms terms(chosen, buckets, limits_, first);
          std::vector<double> tonnes(chosen.size());
          ParallelFor(chosen.size(), [&](size_t k) {
            tonnes[k] = chosen[k].weight * terms.UsualTonnes(chosen[k], k, ModelsOf(indexes[k]));
          });
          return std::accumulate(tonnes.begin(), tonnes.end(), 0.0);
        });
    year_.tonnes = solution.tonnes;
    if (const std::optional<int> end = limits_[0].end) {
      year_.least_tonnes = LeastTonnes(chosen, *end);
      for (const YearFamily& family : chosen)
        year_.usual_tonnes += family.weight * UsualTonnes(family, 0, *end);
    }
    return solution;
  }

  Outcome PlanGroup(const std::vector<size_t>& group) {
    const auto any_family = [&](const auto& holds) {
      return std::ranges::any_of(group, [&](size_t i) { return holds(families_[i]); });
    };
    const bool capped = !limits_.empty() && any_family(Emits);
    const bool has_hours =
        any_family([](const YearFamily& one) { return !ResourcesOf(one).empty(); });
    const bool pools = any_family(PricesCores);
    // An item that shares only a calendar has nothing to be priced.
    if (!capped && !has_hours && !pools && years_.empty()) return {.items = 1};
    ChooseStandIns(group, capped, families_);
    std::vector<YearFamily> chosen;
    std::vector<size_t> indexes;
    std::vector<std::optional<size_t>> places(group.size());
    Outcome outcome;
    for (size_t k = 0; k < group.size(); ++k) {
      if (families_[group[k]].weight == 0) continue;
      places[k] = chosen.size();
      indexes.push_back(group[k]);
      outcome.items += chosen.emplace_back(families_[group[k]]).items.size();
    }
    const int fine =
        std::clamp(kMostItemBuckets / (capped ? 2 : 1) / static_cast<int>(outcome.items),
                   kFewestBuckets, kMostBuckets);
    std::set<int> changes;
    for (const TonneLimit& limit : limits_) changes.insert(capped ? limit.first : 0);
    const Buckets buckets(chosen, has_hours || pools ? fine : kBucketsWithoutHours, changes);
    const YearSolution solution = capped ? SolveCapped(chosen, indexes, buckets)
                                         : SolveYear(chosen, buckets, /*limit_hours=*/true);
    outcome.optimal = solution.optimal;
    outcome.cost = solution.cost;
    outcome.gap = std::abs(solution.cost - solution.bound);

    const GroupTerms terms(chosen, buckets, limits_.first(solution.tonnes.size()), solution);
    ParallelFor(group.size(), [&](size_t k) {
      if (years_.empty()) return terms.Write(families_[group[k]], places[k], ModelsOf(group[k]));
      const std::vector<ItemYear> own = terms.Quantities(families_[group[k]], places[k]);
      for (size_t i = 0; i < own.size(); ++i) years_[members_[group[k]][i]] = own[i];
    });
    return outcome;
  }

  std::span<const SharingItem> given_;
  std::span<const TonneLimit> limits_;
  PlannedYear year_;
  std::vector<ItemYear> years_;  // By item, if those are asked for in place of the items' terms.
  std::vector<ItemPlan> plans_;
  std::vector<YearFamily> families_;
  std::vector<std::vector<size_t>> members_;  // By family: its items' indexes.
};

}  // namespace

PlannedYear PlanYear(std::span<const SharingItem> items, Span span,
                     std::span<const TonneLimit> limits) {
  return YearPlanner(items, span, limits).Run();
}

std::vector<ItemYear> QuantitiesOfYear(std::span<const SharingItem> items, Span span) {
  return YearPlanner(items, span, {}).Quantities();
}

}  // namespace capstock
