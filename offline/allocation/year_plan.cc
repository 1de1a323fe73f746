#include "offline/allocation/year_plan.h"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <map>
#include <numeric>

#include "offline/allocation/item_terms.h"
#include "offline/base/parallel.h"
#include "offline/item/plan_of_model.h"

namespace capstock {
namespace {

// The program for one group has about so many items at most, and so many items times buckets.
constexpr size_t kMostItemsInProgram = 300;
constexpr int kMostItemBuckets = 1500;
constexpr int kFewestBuckets = 24;
constexpr int kMostBuckets = 66;

bool IsLimited(const Process& process) {
  return process.capacity > 0 && process.Load(1) > 0 &&
         std::ranges::any_of(process.hours, [](const Hours& hours) {
           return hours.regular > 0 && hours.regular < kUnlimitedHours / 2;
         });
}

// A family's hours in a usual period, if each of its processes met all the demand.
double UsualLoad(const YearFamily& family) {
  double load = 0;
  for (const YearItem& item : family.items) {
    const ItemPlan& plan = *item.plan;
    const int half_year = std::max(PeriodsPerYear(plan.span) / 2, 1);
    const double rate = plan.TotalDemand(plan.LeadTime(), half_year) / half_year;
    for (const Process* process : {&plan.manufacture, &plan.remanufacture}) {
      const double lot = plan.UsualLot(*process, rate);
      if (IsLimited(*process)) load += rate * process->Load(lot) / lot;
    }
  }
  return load;
}

std::vector<std::string> ResourcesOf(const YearFamily& family) {
  std::vector<std::string> names;
  for (const YearItem& item : family.items) {
    for (const Process* process : {&item.plan->manufacture, &item.plan->remanufacture}) {
      if (IsLimited(*process)) names.push_back(process->resource);
    }
  }
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  return names;
}

// The families that are connected by the resources that they share, as indexes.
std::vector<std::vector<size_t>> GroupsOf(std::span<const YearFamily> families) {
  boost::disjoint_sets_with_storage<> sets(families.size());
  std::map<std::string, size_t> first_user;
  for (size_t i = 0; i < families.size(); ++i) {
    for (const std::string& name : ResourcesOf(families[i]))
      sets.union_set(i, first_user.try_emplace(name, i).first->second);
  }
  std::map<size_t, std::vector<size_t>> by_root;
  for (size_t i = 0; i < families.size(); ++i) by_root[sets.find_set(i)].push_back(i);
  std::vector<std::vector<size_t>> groups;
  for (auto& [root, group] : by_root) groups.push_back(std::move(group));
  return groups;
}

// Sets the weight of each family of `group`, which is 0 unless it is in the program. The heaviest
// stand for themselves. Of the rest, those on the same resources are taken in runs of about equal
// load, and the middle one of each stands for its run.
void ChooseStandIns(std::vector<size_t> group, std::span<YearFamily> families) {
  size_t items = 0;
  double total = 0;
  std::map<size_t, std::pair<std::vector<std::string>, double>> keys;
  for (const size_t i : group) {
    items += families[i].items.size();
    total += (keys[i] = {ResourcesOf(families[i]), UsualLoad(families[i])}).second;
  }
  if (items <= kMostItemsInProgram) return;
  std::ranges::stable_sort(group, {}, [&](size_t i) -> const auto& { return keys[i]; });
  const double run_load =
      total * static_cast<double>(items) / static_cast<double>(kMostItemsInProgram * group.size());
  for (size_t first = 0, end = 0; first < group.size(); first = end) {
    double load = keys[group[end++]].second;
    while (end < group.size() && load <= run_load &&
           keys[group[end]].first == keys[group[first]].first)
      load += keys[group[end++]].second;
    for (size_t k = first; k < end; ++k) families[group[k]].weight = 0;
    const size_t middle = group[(first + end) / 2];
    families[middle].weight = keys[middle].second > 0 ? load / keys[middle].second : 1;
  }
}

class YearPlanner {
 public:
  explicit YearPlanner(std::span<const SharingItem> items) : given_(items), plans_(items.size()) {
    ParallelFor(items.size(), [&](size_t i) { plans_[i] = PlanOf(*items[i].model); });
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

  v1::YearPlanReport Run() {
    const std::vector<std::vector<size_t>> groups = GroupsOf(families_);
    std::vector<Outcome> outcomes(groups.size());
    ParallelFor(groups.size(), [&](size_t i) { outcomes[i] = PlanGroup(groups[i]); });
    Outcome all;
    for (const Outcome& outcome : outcomes) {
      all.items += outcome.items;
      all.optimal &= outcome.optimal;
      all.cost += std::abs(outcome.cost);
      all.gap += outcome.gap;
    }
    v1::YearPlanReport report;
    report.set_items(static_cast<uint32_t>(plans_.size()));
    report.set_items_in_program(static_cast<uint32_t>(all.items));
    report.set_converged(all.optimal);
    report.set_gap(std::round(all.gap / std::max(all.cost, 1e-9) * 1e6) / 1e6);
    return report;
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

  Outcome PlanGroup(const std::vector<size_t>& group) {
    const YearFamily& any = families_[group[0]];
    // An item that shares only a calendar has nothing to be priced.
    if (ResourcesOf(any).empty() && any.items[0].plan->cores.code.empty()) return {.items = 1};
    ChooseStandIns(group, families_);
    std::vector<YearFamily> chosen;
    std::map<size_t, size_t> place_of;
    Outcome outcome;
    for (const size_t i : group) {
      if (families_[i].weight == 0) continue;
      place_of[i] = chosen.size();
      outcome.items += chosen.emplace_back(families_[i]).items.size();
    }
    const Buckets buckets(chosen, std::clamp(kMostItemBuckets / static_cast<int>(outcome.items),
                                             kFewestBuckets, kMostBuckets));
    const YearSolution solution = SolveYear(chosen, buckets, /*limit_hours=*/true);
    outcome.optimal = solution.optimal;
    outcome.cost = solution.cost;
    outcome.gap = std::abs(solution.cost - solution.bound);

    const Crowding crowding(chosen, buckets, solution);
    ParallelFor(group.size(), [&](size_t k) {
      YearFamily& family = families_[group[k]];
      const std::vector<size_t>& members = members_[group[k]];
      for (const size_t i : members) {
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
      for (size_t i = 0; i < members.size(); ++i)
        WriteTerms(family, i, buckets, planned, crowding,
                   *given_[members[i]].model->mutable_item());
    });
    return outcome;
  }

  std::span<const SharingItem> given_;
  std::vector<ItemPlan> plans_;
  std::vector<YearFamily> families_;
  std::vector<std::vector<size_t>> members_;  // By family: its items' indexes.
};

}  // namespace

v1::YearPlanReport PlanYear(std::span<const SharingItem> items) { return YearPlanner(items).Run(); }

}  // namespace capstock
