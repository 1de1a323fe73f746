#include "offline/allocation/year_plan.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "offline/allocation/carbon_terms.h"
#include "offline/allocation/groups.h"
#include "offline/allocation/item_terms.h"
#include "offline/allocation/tonne_rows.h"
#include "offline/base/parallel.h"
#include "offline/item/plan_of_model.h"

namespace capstock {
namespace {

// The program for one group has about so many items times buckets.
constexpr int kMostItemBuckets = 1500;
constexpr int kFewestBuckets = 24;
constexpr int kMostBuckets = 66;

// Tonnes alone need no fine periods, and nor does the least that can be emitted.
constexpr int kBucketsWithoutHours = 8;
// Where a limit cannot be kept, the plan emits this share more than the least, since the last
// tonnes would cost out of all proportion.
constexpr double kAboveLeastTonnes = 0.01;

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

  // Solves the one group that the limits on tonnes hold for.
  YearSolution SolveCapped(std::span<const YearFamily> families, const Buckets& buckets) {
    YearSolution solution = SolveYear(families, buckets, /*limit_hours=*/true, limits_);
    const std::vector<TonneUse> first = solution.tonnes;
    std::vector<TonneLimit> eased(limits_.begin(), limits_.end());
    const auto lacks = [](const TonneUse& use) { return use.lacking > 1e-6 * use.emitted; };
    for (size_t i = 0; i < eased.size(); ++i)
      eased[i].tonnes +=
          lacks(first[i]) ? first[i].lacking + kAboveLeastTonnes * first[i].emitted : 0;
    if (std::ranges::any_of(first, lacks))
      solution = SolveYear(families, buckets, /*limit_hours=*/true, eased);
    for (size_t i = 0; i < eased.size(); ++i) {
      year_.tonnes[i] = lacks(first[i]) ? first[i] : solution.tonnes[i];
      year_.tonnes[i].price = solution.tonnes[i].price;
      if (!lacks(first[i])) year_.tonnes[i].lacking = 0;
    }
    if (const std::optional<int> end = limits_[0].end) FindLeastTonnes(families, *end);
    return solution;
  }

  // No tonnes at all are allowed, and every item has a service target.
  void FindLeastTonnes(std::span<const YearFamily> families, int periods) {
    constexpr double kUsualService = 0.99;
    std::vector<YearFamily> served(families.begin(), families.end());
    for (YearFamily& family : served) {
      year_.usual_tonnes += family.weight * UsualTonnes(family, 0, periods);
      for (YearItem& item : family.items) {
        if (item.fill_rate == 0 && item.plan->lost_sale_cost > item.plan->NewUnitCost())
          item.fill_rate = kUsualService;
      }
    }
    const Buckets buckets(served, kBucketsWithoutHours, {periods});
    year_.least_tonnes =
        SolveYear(served, buckets, /*limit_hours=*/true, std::array{TonneLimit{.end = periods}})
            .tonnes[0]
            .emitted;
  }

  Outcome PlanGroup(const std::vector<size_t>& group) {
    const auto any_family = [&](const auto& holds) {
      return std::ranges::any_of(group, [&](size_t i) { return holds(families_[i]); });
    };
    const bool capped = !limits_.empty() && any_family(Emits);
    const bool has_hours =
        any_family([](const YearFamily& one) { return !ResourcesOf(one).empty(); });
    const bool pools = any_family([](const YearFamily& one) { return one.items.size() > 1; });
    // An item that shares only a calendar has nothing to be priced.
    if (!capped && !has_hours && !pools && families_[group[0]].items[0].plan->cores.code.empty())
      return {.items = 1};
    ChooseStandIns(group, capped, families_);
    std::vector<YearFamily> chosen;
    std::map<size_t, size_t> place_of;
    Outcome outcome;
    for (const size_t i : group) {
      if (families_[i].weight == 0) continue;
      place_of[i] = chosen.size();
      outcome.items += chosen.emplace_back(families_[i]).items.size();
    }
    const int fine = std::clamp(kMostItemBuckets / static_cast<int>(outcome.items), kFewestBuckets,
                                kMostBuckets);
    std::set<int> changes;
    for (const TonneLimit& limit : limits_) changes.insert(capped ? limit.first : 0);
    const Buckets buckets(chosen, has_hours || pools || !capped ? fine : kBucketsWithoutHours,
                          changes);
    const YearSolution solution =
        capped ? SolveCapped(chosen, buckets) : SolveYear(chosen, buckets, /*limit_hours=*/true);
    const TonnePrices tonnes(limits_.first(solution.tonnes.size()), solution.tonnes,
                             buckets.ListedPeriods());
    outcome.optimal = solution.optimal;
    outcome.cost = solution.cost;
    outcome.gap = std::abs(solution.cost - solution.bound);

    const Crowding crowding(chosen, buckets, solution);
    ParallelFor(group.size(), [&](size_t k) {
      YearFamily& family = families_[group[k]];
      const std::vector<size_t>& members = members_[group[k]];
      for (const size_t i : members) {
        if (capped) tonnes.Charge(plans_[i]);
        for (Process* process : {&plans_[i].manufacture, &plans_[i].remanufacture}) {
          if (const auto prices = solution.hour_prices.find(process->resource);
              prices != solution.hour_prices.end())
            SetHourPrices(buckets, prices->second, *process);
        }
      }
      YearSolution::Family planned;
      if (const auto place = place_of.find(group[k]); place != place_of.end()) {
        planned = solution.families[place->second];
      } else if (!family.items[0].plan->cores.code.empty()) {
        family.weight = 1;
        planned = SolveYear({&family, 1}, buckets, /*limit_hours=*/false).families[0];
      }
      for (size_t i = 0; i < members.size(); ++i) {
        v1::RecoveryModel& model = *given_[members[i]].model;
        // The exact solver takes one price for all periods, and nothing else.
        if (!model.has_forecast()) continue;
        WriteTerms(family, i, buckets, planned, crowding, *model.mutable_item());
        if (!capped || family.items[i].plan->Tonnes({1, 1}) == 0) continue;
        WriteCarbonTerms(family.items[i], tonnes, buckets,
                         place_of.contains(group[k]) && family.weight == 1
                             ? planned.orders[i]
                             : std::span<const Order>(),
                         planned.core_prices, *model.mutable_item()->mutable_carbon());
      }
    });
    return outcome;
  }

  std::span<const SharingItem> given_;
  std::span<const TonneLimit> limits_;
  PlannedYear year_;
  std::vector<ItemPlan> plans_;
  std::vector<YearFamily> families_;
  std::vector<std::vector<size_t>> members_;  // By family: its items' indexes.
};

}  // namespace

PlannedYear PlanYear(std::span<const SharingItem> items, Span span,
                     std::span<const TonneLimit> limits) {
  return YearPlanner(items, span, limits).Run();
}

}  // namespace capstock
