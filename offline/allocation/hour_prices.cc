#include "offline/allocation/hour_prices.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "offline/allocation/price_path.h"
#include "offline/base/figures.h"
#include "offline/base/parallel.h"
#include "offline/item/core_value.h"
#include "offline/item/item_program.h"
#include "offline/item/plan_of_model.h"

namespace capstock {
namespace {

// The prices are the means of the last rounds', which even out their last swings.
constexpr int kRounds = 40;
constexpr int kRoundsAveraged = 10;
// A larger plant is priced on about so many items, which stand for others with about their load.
constexpr size_t kMostItemsPriced = 400;
// The share of a resource's hours that goes to the items which are dearest to hold.
constexpr double kDearlyHeldShare = 0.1;
// Under a service target, an item's margin follows its fill rate by at most this factor in a round,
// and by at most this factor in all.
constexpr double kMostMarginStep = 1.1;
constexpr double kMostMarginRise = 10;

struct PricedItem {
  ItemPlan given;  // Its costs before any service target.
  ItemPlan plan;
  double first_margin = 0;
  double margin_rise = 1;  // A factor on that.
  size_t stand_in = 0;     // The item of the sample that stands for it.
  double weight = 0;       // How many items it stands for. 0 if it is not in the sample.
  std::optional<ItemProgram> program;
  const std::vector<ItemProgram::Period>* run = nullptr;
};

// The hours that an item takes for `process` in a usual period.
double UsualLoad(const ItemPlan& plan, const Process& process) {
  const double rate = plan.In(plan.LeadTime()).demand;
  const double lot = plan.UsualLot(process, rate);
  const double share = &process == &plan.remanufacture ? plan.cores.share : 1 - plan.cores.share;
  return process.resource.empty() ? 0 : share * rate * process.Load(lot) / lot;
}

// Those who use one resource.
struct ResourceUsers {
  PricePath::Holding Holding() {
    std::ranges::sort(holding_and_load);
    double total = 0;
    for (const auto& [holding, load] : holding_and_load) total += load;
    auto high = holding_and_load.rbegin();
    for (double left = kDearlyHeldShare * total; left > high->second; ++high) left -= high->second;
    return {holding_and_load[holding_and_load.size() / 2].first, high->first};
  }

  const Process* any = nullptr;
  // For each: what it costs to hold an hour's output for a period, and its usual hours.
  std::vector<std::pair<double, double>> holding_and_load;
};

class LimitPricer {
 public:
  explicit LimitPricer(std::span<const SharingItem> items) : given_(items), items_(items.size()) {
    ParallelFor(items.size(), [&](size_t i) { items_[i].plan = PlanOf(*items[i].model); });
    for (size_t i = 0; i < items_.size(); ++i) {
      const ItemPlan& plan = items_[i].plan;
      if (plan.IsRemade())
        families_[{plan.cores.code, plan.cores.code.empty() ? i : 0}].push_back(i);
    }
    ShareOutCores();
    ParallelFor(items.size(), [&](size_t i) {
      PricedItem& item = items_[i];
      if (!item.plan.has_service_target) return;
      item.given = {.lost_sale_cost = item.plan.lost_sale_cost,
                    .backlog_cost = item.plan.backlog_cost};
      item.first_margin = FindMargin(items[i].model->serviceable().fill_rate(), item.plan);
    });
    AddPaths();
    ChooseSample();
  }

  void Run() {
    for (int round = 0; round < kRounds && !paths_.empty(); ++round) {
      ParallelFor(items_.size(), [&](size_t i) {
        if (items_[i].program) items_[i].run = &items_[i].program->Run();
      });
      for (const PricedItem& item : items_) AddLoads(item);
      bool any_price = false;
      for (auto& [name, path] : paths_) any_price |= path.Step(round >= kRounds - kRoundsAveraged);
      if (!any_price && round == 0) return;  // The hours suffice throughout.
      if (round < kRounds - kRoundsAveraged) FollowServiceTargets();
      ApplyPrices(round + 1 == kRounds ? &PricePath::Settled : &PricePath::Price);
    }
  }

  void WriteTerms() const {
    for (size_t i = 0; i < items_.size(); ++i) {
      const ItemPlan& plan = items_[i].plan;
      v1::ItemTerms& terms = *given_[i].model->mutable_item();
      const auto write = [](const Process& process, v1::ItemTerms::ResourceUse& use) {
        for (int t = 0; t < use.prices_size(); ++t)
          use.set_prices(t, static_cast<float>(ThreeDigits(process.hours[t].price)));
      };
      if (terms.has_manufacture()) write(plan.manufacture, *terms.mutable_manufacture());
      if (terms.has_remanufacture()) write(plan.remanufacture, *terms.mutable_remanufacture());
      if (plan.has_service_target) {
        terms.set_margin(
            ThreeDigits(items_[i].first_margin * items_[items_[i].stand_in].margin_rise));
      }
      if (!plan.IsRemade()) continue;
      v1::ItemTerms::CoreUse& cores = *terms.mutable_cores();
      cores.set_price(ThreeDigits(plan.cores.price));
      cores.set_share(ThreeDigits(plan.cores.share));
      cores.set_reserve(ThreeDigits(plan.cores.reserve));
      cores.set_reserve_price(ThreeDigits(plan.cores.reserve_price));
    }
  }

 private:
  void ShareOutCores() {
    for (const auto& [key, members] : families_) {
      std::vector<ItemPlan*> plans;
      std::optional<double> in_stock;
      for (const size_t i : members) {
        plans.push_back(&items_[i].plan);
        if (given_[i].position) in_stock = given_[i].position->cores;
      }
      ValueCores(plans, in_stock);
    }
  }

  // A path's steps are sized by what it costs to hold an hour's output for a period.
  void AddPaths() {
    std::map<std::string, ResourceUsers> users;
    for (const PricedItem& item : items_) {
      const ItemPlan& plan = item.plan;
      for (const Process* process : {&plan.manufacture, &plan.remanufacture}) {
        const double lot = plan.UsualLot(*process, plan.In(plan.LeadTime()).demand);
        if (process->resource.empty() || process->Load(lot) == 0) continue;
        ResourceUsers& own = users[process->resource];
        own.any = process;
        own.holding_and_load.emplace_back(plan.holding_cost * lot / process->Load(lot),
                                          UsualLoad(plan, *process));
        periods_ = static_cast<int>(process->hours.size()) - 1;
      }
    }
    for (auto& [name, own] : users) paths_.emplace(name, PricePath(*own.any, own.Holding()));
  }

  // The heaviest items stand for themselves. Of the rest, those on the same resources are taken in
  // runs of about equal load, and the middle one of each stands for its run.
  void ChooseSample() {
    std::vector<size_t> order(items_.size());
    std::iota(order.begin(), order.end(), 0);
    std::vector<double> loads;
    loads.reserve(items_.size());
    for (const PricedItem& item : items_) {
      loads.push_back(UsualLoad(item.plan, item.plan.manufacture) +
                      UsualLoad(item.plan, item.plan.remanufacture));
    }
    const auto resources = [&](size_t i) {
      return std::tie(items_[i].plan.manufacture.resource, items_[i].plan.remanufacture.resource);
    };
    std::ranges::stable_sort(order, {},
                             [&](size_t i) { return std::pair(resources(i), loads[i]); });
    const double run_load =
        items_.size() <= kMostItemsPriced
            ? 0
            : std::accumulate(loads.begin(), loads.end(), 0.0) / kMostItemsPriced;
    for (size_t first = 0, end = 0; first < order.size(); first = end) {
      double load = loads[order[end++]];
      while (end < order.size() && load < run_load &&
             resources(order[end]) == resources(order[first]))
        load += loads[order[end++]];
      const size_t i = order[(first + end) / 2];
      for (size_t k = first; k < end; ++k) items_[order[k]].stand_in = i;
      items_[i].weight = loads[i] > 0 ? load / loads[i] : 1;
      if (periods_ > 0) items_[i].program.emplace(items_[i].plan, given_[i].position, periods_);
    }
  }

  void AddLoads(const PricedItem& item) {
    const ItemPlan& plan = item.plan;
    for (const Process* process : {&plan.manufacture, &plan.remanufacture}) {
      const auto path = paths_.find(process->resource);
      if (path == paths_.end() || item.run == nullptr) continue;
      const bool remakes = process == &plan.remanufacture;
      for (int arrival = process->lead_time; arrival < std::ssize(*item.run); ++arrival) {
        const ItemProgram::Period& period = (*item.run)[arrival];
        const double share = remakes ? period.remade_share : 1 - period.remade_share;
        const double units = period.units / (remakes ? plan.yield : 1);
        path->second.AddLoad(
            arrival - process->lead_time,
            item.weight * share *
                (units * process->unit_hours + period.runs * process->setup_hours));
      }
    }
  }

  // Dear hours make an item lose sales, so its margin rises until it meets its target again.
  void FollowServiceTargets() {
    for (size_t i = 0; i < items_.size(); ++i) {
      PricedItem& item = items_[i];
      if (!item.plan.has_service_target || !item.program) continue;
      const double allowed = 1 - given_[i].model->serviceable().fill_rate();
      const double step = std::clamp(std::pow(item.program->ShortShare() / allowed, 0.25),
                                     1 / kMostMarginStep, kMostMarginStep);
      item.margin_rise = std::clamp(item.margin_rise * step, 1.0, kMostMarginRise);
      SetMargin(item.given, item.first_margin * item.margin_rise, item.plan);
    }
  }

  void ApplyPrices(double (PricePath::*price_in)(int) const) {
    for (PricedItem& item : items_) {
      for (Process* process : {&item.plan.manufacture, &item.plan.remanufacture}) {
        const auto path = paths_.find(process->resource);
        for (int t = 0; path != paths_.end() && t < std::ssize(process->hours); ++t)
          process->hours[t].price = static_cast<float>((path->second.*price_in)(t));
      }
    }
    ShareOutCores();
  }

  std::span<const SharingItem> given_;
  std::vector<PricedItem> items_;
  std::map<std::pair<std::string, size_t>, std::vector<size_t>> families_;
  std::map<std::string, PricePath> paths_;  // By resource.
  int periods_ = 0;                         // That are priced.
};

}  // namespace

void PriceSharedLimits(std::span<const SharingItem> items) {
  if (items.empty()) return;
  LimitPricer pricer(items);
  pricer.Run();
  pricer.WriteTerms();
}

}  // namespace capstock
