#include "offline/plan/allocation/groups.h"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <map>
#include <tuple>

#include "offline/plan/allocation/tonne_rows.h"

namespace capstock {
namespace {

// The program for one group has about so many items at most.
constexpr size_t kMostItemsInProgram = 300;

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

// What a tonne costs that the family's first item avoids by remaking, or else by not selling.
double AbatementCost(const YearFamily& family) {
  const ItemPlan& plan = *family.items[0].plan;
  const Process& make = plan.manufacture;
  const Process& remake = plan.remanufacture;
  const double saved =
      make.PricedEmissions() / make.yield - remake.PricedEmissions() / remake.yield;
  if (plan.IsRemade() && saved > 0)
    return (remake.unit_cost / remake.yield - plan.NewUnitCost()) / saved;
  return make.PricedEmissions() > 0 && family.items[0].fill_rate == 0
             ? (plan.lost_sale_cost - plan.NewUnitCost()) / make.PricedEmissions()
             : HUGE_VAL;
}

}  // namespace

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

bool Emits(const YearFamily& family) {
  return std::ranges::any_of(family.items,
                             [](const YearItem& item) { return PaysForTonnes(*item.plan); });
}

std::vector<std::vector<size_t>> GroupsOf(std::span<const YearFamily> families, bool capped) {
  boost::disjoint_sets_with_storage<> sets(families.size());
  std::map<std::string, size_t> first_user;
  for (size_t i = 0; i < families.size(); ++i) {
    std::vector<std::string> shared = ResourcesOf(families[i]);
    if (capped && Emits(families[i])) shared.emplace_back();  // No resource has that name.
    for (const std::string& name : shared)
      sets.union_set(i, first_user.try_emplace(name, i).first->second);
  }
  std::map<size_t, std::vector<size_t>> by_root;
  for (size_t i = 0; i < families.size(); ++i) by_root[sets.find_set(i)].push_back(i);
  std::vector<std::vector<size_t>> groups;
  groups.reserve(by_root.size());
  for (auto& [root, group] : by_root) groups.push_back(std::move(group));
  return groups;
}

void ChooseStandIns(std::vector<size_t> group, bool capped, std::span<YearFamily> families) {
  struct Key {
    auto Kind() const { return std::tie(resources, remade); }

    std::vector<std::string> resources;
    bool remade = false;
    double rank = 0;  // Among those of its kind.
    double hours = 0;
    double tonnes = 0;
    double size = 0;  // Its shares of the group's hours and tonnes, added up.
  };
  size_t items = 0;
  for (const size_t i : group) items += families[i].items.size();
  if (items <= kMostItemsInProgram) return;
  Key all;
  std::map<size_t, Key> keys;
  for (const size_t i : group) {
    const YearFamily& family = families[i];
    const ItemPlan& plan = *family.items[0].plan;
    Key& key = keys[i] = {ResourcesOf(family), capped && plan.IsRemade()};
    all.hours += key.hours = UsualLoad(family);
    all.tonnes += key.tonnes = capped ? UsualTonnes(family, 0, PeriodsPerYear(plan.span)) : 0;
    key.rank = capped ? AbatementCost(family) : key.hours;
  }
  for (auto& [i, key] : keys)
    all.size += key.size =
        key.hours / std::max(all.hours, 1e-300) + key.tonnes / std::max(all.tonnes, 1e-300);
  const double run_size = all.size * static_cast<double>(items) /
                          static_cast<double>(kMostItemsInProgram * group.size());
  // The heavy ones come last, so that each is a run of its own.
  std::ranges::stable_sort(group, {}, [&](size_t i) {
    return std::tuple(keys[i].Kind(), keys[i].size > run_size, keys[i].rank);
  });
  for (size_t first = 0, end = 0; first < group.size(); first = end) {
    double size = keys[group[end++]].size;
    while (end < group.size() && size <= run_size && keys[group[end]].size <= run_size &&
           keys[group[end]].Kind() == keys[group[first]].Kind())
      size += keys[group[end++]].size;
    // The middle is by size, so that a tiny family does not stand for large ones.
    size_t middle = first;
    for (double before = keys[group[first]].size; 2 * before < size && middle + 1 < end;)
      before += keys[group[++middle]].size;
    for (size_t k = first; k < end; ++k) families[group[k]].weight = 0;
    const double own = keys[group[middle]].size;
    families[group[middle]].weight = own > 0 ? size / own : 1;
  }
}

}  // namespace capstock
