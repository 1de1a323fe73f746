#include "engine/item/recursion.h"

#include <cmath>
#include <span>

namespace capstock {
namespace {

// Values are kept within this, so that sums of them stay finite.
constexpr float kLargestValue = 1e30F;
// The spare units that the quicker process needs to correct all but 1/e of the slower one's error,
// in standard deviations of that error.
constexpr double kCorrectingDeviations = 1.0;
constexpr float kNegligibleShare = 0.03F;

// The cost-to-go within a period, as its sources are decided from the last to the first.
class Stages {
 public:
  // `table` is that of the slower process.
  Stages(const ItemPlan& plan, const PeriodTable& table) : plan_(plan), table_(table) {}

  // Each makes `values` the cost-to-go before that decision, and sets `orders`.
  // Each price break is one more way to make.
  void Make(const Supply& supply, std::vector<ByStock>& orders);
  void Remake(const Supply& supply, std::vector<ByStock>& orders);
  void Receive(double units);

  CostToGo values;
  // By level of cores: a PeriodTable's spread, and the exposure to it. That is the part of `values`
  // which a sure stock would not cost.
  std::vector<ByStock> spread, exposure;

 private:
  // The best of the orders that have been tried so far, at one level of cores.
  struct Best {
    void Take(int i, float cost, float own_units, float own_exposure) {
      const bool better = cost < values[i];
      values[i] = better ? cost : values[i];
      units[i] = better ? own_units : units[i];
      exposure[i] = better ? own_exposure : exposure[i];
    }

    ByStock values, exposure, units{};
  };

  // Tries to raise each stock by its `units`, to `places`, for `cost`. `cost_to_go` is the
  // cost-to-go of the level of cores that this leaves, and `level` is the nearest one below.
  void Try(const ByStock& cost_to_go, int level, const ByStock& units, const ByStock& places,
           const ByStock& cost, Best& best, const ByStock* most_exposed = nullptr) const;
  // The same for one quantity.
  void TryAll(const ByStock& cost_to_go, int level, const Supply& supply, double units,
              double cores_cost, Best& best) const;
  // Tries the orders of new units from each stock, at every level of cores.
  void TryMaking(const Supply& supply, std::span<Best> by_level) const;
  // Tries to remake up to the best of the plan's stocks, from each stock at that level of cores.
  void TryRemakingUpTo(int level, const Supply& supply, Best& best) const;

  const ItemPlan& plan_;
  const PeriodTable& table_;
};

void Stages::Try(const ByStock& cost_to_go, int level, const ByStock& units, const ByStock& places,
                 const ByStock& cost, Best& best, const ByStock* most_exposed) const {
  const ByStock raised = ValuesAt(cost_to_go, places);
  const ByStock within =
      Tabulate([&](int i) { return std::min<float>(places[i], kStockPoints - 1); });
  const ByStock own_spread = ValuesAt(spread[level], within);
  const ByStock own_exposure = ValuesAt(exposure[level], within);
  ByStock shares = Tabulate([&](int i) { return ShareLeft(spread[level][i], own_spread[i]); });
  if (most_exposed != nullptr)
    shares = Tabulate([&](int i) { return std::min(shares[i], (*most_exposed)[i]); });
  for (int i = 0; i < kStockPoints; ++i) {
    const float left = own_exposure[i] * shares[i];
    best.Take(i, cost[i] + raised[i] - (own_exposure[i] - left), units[i], left);
  }
}

void Stages::TryAll(const ByStock& cost_to_go, int level, const Supply& supply, double units,
                    double cores_cost, Best& best) const {
  const auto cost = static_cast<float>(supply.Cost(units) + cores_cost);
  Try(cost_to_go, level, Tabulate([units](int /*i*/) { return units; }),
      PlacesAmong(plan_.stocks, Plus(plan_.stocks, units)),
      Tabulate([cost](int /*i*/) { return cost; }), best);
}

// By stock: the cheapest of the plan's stocks that a valid lot could raise it to. `lowest` are the
// places that the smallest lot reaches.
ByStock BestLevels(const ItemPlan& plan, const ByStock& cost_to_go, float unit_cost,
                   const ByStock& lowest) {
  const ByStock total = Tabulate([&](int i) { return cost_to_go[i] + unit_cost * plan.stocks[i]; });
  ByStock best_from;  // Among the stocks from each on.
  float best = HUGE_VALF;
  float least = HUGE_VALF;
  for (int i = kStockPoints - 1; i >= 0; --i) {
    if (total[i] <= least) best = plan.stocks[i];
    if (plan.stocks[i] <= plan.stock_capacity) least = std::min(least, total[i]);
    best_from[i] = best;
  }
  return Tabulate([&](int i) {
    return best_from[lowest[i] < kStockPoints - 2 ? static_cast<int>(lowest[i]) + 1
                                                  : kStockPoints - 1];
  });
}

void Stages::Make(const Supply& supply, std::vector<ByStock>& orders) {
  orders.assign(values.by_stock.size(), {});
  if (supply.most == 0) return;
  std::vector<Best> by_level;
  by_level.reserve(orders.size());
  for (size_t k = 0; k < orders.size(); ++k) by_level.push_back({values.by_stock[k], exposure[k]});
  const Process& process = plan_.manufacture;
  if (process.breaks.empty()) TryMaking(supply, by_level);
  for (const auto& [quantity, extra] : process.breaks) {
    Supply own = supply;
    own.unit_cost += extra / process.yield;
    own.least = std::max(own.least, process.yield * process.AtLeast(quantity));
    if (own.least <= own.most) TryMaking(own, by_level);
  }
  for (size_t k = 0; k < orders.size(); ++k) {
    values.by_stock[k] = by_level[k].values;
    exposure[k] = by_level[k].exposure;
    orders[k] = by_level[k].units;
  }
}

void Stages::TryMaking(const Supply& supply, std::span<Best> by_level) const {
  const ByStock& stocks = plan_.stocks;
  const auto least = static_cast<float>(supply.least);
  const auto most = static_cast<float>(supply.most);
  const auto unit_cost = static_cast<float>(supply.unit_cost);
  const auto setup_cost = static_cast<float>(supply.setup_cost);
  const auto costs = [&, room = stocks.back() - least](const ByStock& units) {
    return Tabulate(
        [&](int i) { return stocks[i] < room ? setup_cost + units[i] * unit_cost : HUGE_VALF; });
  };
  const ByStock smallest = Tabulate([least](int /*i*/) { return least; });
  const ByStock smallest_cost = costs(smallest);
  const ByStock lowest = PlacesAmong(stocks, Plus(stocks, least));
  for (int level = 0; level < std::ssize(by_level); ++level) {
    const ByStock& cost_to_go = values.by_stock[level];
    Best& best = by_level[level];
    Try(cost_to_go, level, smallest, lowest, smallest_cost, best);
    // A surer stock needs less safety stock, so its best level lies between these two.
    const ByStock unsure = BestLevels(plan_, cost_to_go, unit_cost, lowest);
    const ByStock sure =
        BestLevels(plan_, Tabulate([&](int i) { return cost_to_go[i] - exposure[level][i]; }),
                   unit_cost, lowest);
    const float usual = ValueAt(spread[level], PlaceAmong(stocks, unsure[0]));
    const auto try_up_to = [&](const auto& level_of) {
      const ByStock up_to =
          Tabulate([&](int i) { return std::min(level_of(i), stocks[i] + most); });
      const ByStock units = Tabulate([&](int i) { return up_to[i] - stocks[i]; });
      const ByStock places = PlacesAmong(stocks, up_to);
      const ByStock most_exposed = table_.MostExposed(plan_, units, places);
      Try(cost_to_go, level, units, places, costs(units), best, &most_exposed);
    };
    try_up_to([&](int i) {
      return sure[i] + ShareLeft(spread[level][i], usual) * (unsure[i] - sure[i]);
    });
    // That level is a guess. No stock needs more than the order for an empty shelf, and without
    // that bound the guess's errors would feed on each other.
    if (sure != unsure)
      try_up_to([&, lot = std::max(sure[0] - stocks[0], least)](int i) {
        return std::min(unsure[i], stocks[i] + lot);
      });
  }
}

// The cost along the way from a state, as cores turn into stock, falls and then rises. So the
// search walks downhill from where it ended for the stock before.
void Stages::TryRemakingUpTo(int level, const Supply& supply, Best& best) const {
  const ByStock& stocks = plan_.stocks;
  const std::vector<double>& levels = plan_.cores.levels;
  const double per_unit = 1 / plan_.remanufacture.yield;
  int low = 0;  // The stocks from `low` to `high` can be reached.
  int high = 0;
  int at = -1;
  CorePlace left = {level};
  for (int i = 0; i < kStockPoints; ++i) {
    while (low < kStockPoints && stocks[low] < stocks[i] + supply.least) ++low;
    while (high + 1 < kStockPoints &&
           stocks[high + 1] <= std::min(stocks[i] + supply.most, plan_.stock_capacity))
      ++high;
    if (low > high) continue;
    const auto cost_of = [&](int j) {
      const double units = stocks[j] - stocks[i];
      left = PlaceOfCores(levels, levels[level] - units * per_unit, left.below);
      const ByStock& own = spread[left.below];
      const float surer = exposure[left.below][j] * (1 - ShareLeft(own[i], own[j]));
      return static_cast<float>(supply.Cost(units) + values.CoresAt(left) -
                                values.by_cores[level]) +
             values.At(j, left) - surer;
    };
    at = at < 0 ? high : std::clamp(at, low, high);
    float least = cost_of(at);
    for (const int way : {1, -1}) {
      const int start = at;
      for (; at + way >= low && at + way <= high; at += way) {
        const float cost = cost_of(at + way);
        if (cost >= least) break;
        least = cost;
      }
      if (at != start) break;
    }
    best.Take(i, least, stocks[at] - stocks[i],
              exposure[level][at] * ShareLeft(spread[level][i], spread[level][at]));
    // From here on the smallest lot is the best one, and that has been tried.
    if (at == low && low < high && best.units[i] == 0) break;
  }
}

void Stages::Remake(const Supply& supply, std::vector<ByStock>& orders) {
  const std::vector<double>& levels = plan_.cores.levels;
  const double yield = plan_.remanufacture.yield;
  orders.assign(levels.size(), {});
  values.SetSags(plan_);
  // Each level reads only those below it, so the highest comes first.
  for (int level = static_cast<int>(levels.size()) - 1; level > 0; --level) {
    Supply own = supply;
    own.most = std::min(supply.most, yield * levels[level]);
    if (own.most == 0 || own.most < own.least) break;
    Best best = {values.by_stock[level], exposure[level]};
    if (plan_.cores.min_share > 0) {
      const double required = plan_.remanufacture.AtLeast(plan_.cores.min_share * levels[level]);
      own.least = std::clamp(yield * required, own.least, own.most);
      best.values.fill(HUGE_VALF);
    }
    for (const double units : {own.least, own.most}) {
      const CorePlace left = PlaceOfCores(levels, levels[level] - units / yield, level);
      TryAll(values.StocksAt(left), left.below, own, units,
             values.CoresAt(left) - values.by_cores[level], best);
    }
    TryRemakingUpTo(level, own, best);
    values.by_stock[level] = best.values;
    exposure[level] = best.exposure;
    orders[level] = best.units;
  }
}

void Stages::Receive(double units) {
  for (int level = 0; level < std::ssize(values.by_stock) && units > 0; ++level) {
    Best best = {Tabulate([](int /*i*/) { return HUGE_VALF; })};
    TryAll(values.by_stock[level], level, {}, units, 0, best);
    values.by_stock[level] = best.values;
  }
}

// Makes each table by stock relative to an empty shelf, near which single precision then suffices.
void Normalize(const ItemPlan& plan, CostToGo& values) {
  const int empty = std::min<int>(PlaceAmong(plan.stocks, 0), kStockPoints - 1);
  const double first = values.by_cores[0] + values.by_stock[0][empty];
  for (size_t level = 0; level < values.by_stock.size(); ++level) {
    ByStock& own = values.by_stock[level];
    const float base = own[empty];
    values.by_cores[level] =
        std::clamp<double>(values.by_cores[level] + base - first, -kLargestValue, kLargestValue);
    own = Tabulate(
        [&](int i) { return std::min(kLargestValue, std::max(-kLargestValue, own[i] - base)); });
  }
}

// The period in which the cores for an arrival in `period` are taken.
int CoresTakenIn(const DatedItem& item, int period) {
  return std::max(period - item.plan().remanufacture.lead_time, 0);
}

}  // namespace

// A gap takes the smaller of the curvatures at its two ends. The first, from no cores at all, has
// none.
void CostToGo::SetSags(const ItemPlan& plan) {
  const std::vector<double>& levels = plan.cores.levels;
  const int gaps = static_cast<int>(levels.size()) - 1;
  const auto width = [&](int gap) { return static_cast<float>(levels[gap + 1] - levels[gap]); };
  const auto curvatures_at = [&](int level) {
    const float lower = 1 / width(level - 1);
    const float upper = 1 / width(level);
    const auto shared = static_cast<float>(
        (by_cores[level + 1] - by_cores[level]) / (levels[level + 1] - levels[level]) -
        (by_cores[level] - by_cores[level - 1]) / (levels[level] - levels[level - 1]));
    return Tabulate([&, per_width = 1 / (width(level - 1) + width(level))](int i) {
      return per_width * (shared + (by_stock[level + 1][i] - by_stock[level][i]) * upper -
                          (by_stock[level][i] - by_stock[level - 1][i]) * lower);
    });
  };
  sags.assign(gaps, {});
  ByStock below = gaps > 1 ? curvatures_at(1) : ByStock();
  for (int gap = 1; gap < gaps; ++gap) {
    const ByStock above = gap + 1 < gaps ? curvatures_at(gap + 1) : below;
    // Cores come in whole units, so nothing lies between two that are neighbours.
    const float square = width(gap) > 1.5 * plan.unit ? width(gap) * width(gap) : 0;
    sags[gap] = Tabulate([&](int i) {
      return std::min(std::max(square * std::min(below[i], above[i]), 0.0F), kLargestValue);
    });
    below = above;
  }
}

CostToGo BeforeReturns(const ItemPlan& plan, const CoreTable& cores, CostToGo next) {
  next.SetSags(plan);
  const size_t count = next.by_stock.size();
  CostToGo before = {std::vector<ByStock>(count), cores.cost};
  for (size_t level = 0; level < count; ++level) {
    // As differences, so that the rounding of the chances does not count.
    before.by_cores[level] += next.by_cores[level];
    ByStock& mean = before.by_stock[level] = next.by_stock[level];
    for (size_t to = 0; to < count; ++to) {
      const float chance = cores.next[level][to];
      if (const float between = cores.between[level][to]; between > 0) {
        for (int i = 0; i < kStockPoints; ++i) mean[i] -= between * next.sags[to][i];
      }
      if (chance == 0 || to == level) continue;
      before.by_cores[level] += chance * (next.by_cores[to] - next.by_cores[level]);
      for (int i = 0; i < kStockPoints; ++i)
        mean[i] += chance * (next.by_stock[to][i] - next.by_stock[level][i]);
    }
  }
  return before;
}

PeriodStep::PeriodStep(const DatedItem& item, int period)
    : period_(period),
      table_(item, period, item.plan().ShortestLeadTime()),
      cores_(item.plan(), item.CoresIn(CoresTakenIn(item, period)),
             item.plan().CoresIn(CoresTakenIn(item, period)).claim_cost) {
  const ItemPlan& plan = item.plan();
  // Up to the arrival of today's slower order, what that process delivers is known.
  if (!plan.HasTwoLeadTimes() || plan.LongLead().capacity == 0 ||
      period <= item.now() + plan.LeadTime())
    return;
  const int gap = plan.LeadTime() - plan.ShortestLeadTime();
  double variance = 0;
  for (int k = 0; k < gap; ++k) variance += item.DemandIn(period - plan.LeadTime() + k).variance;
  const Process& short_lead = plan.ShortLead();
  const double within_hours = gap * item.SupplyFrom(short_lead, period - short_lead.lead_time).most;
  for (size_t level = 0; level < plan.cores.levels.size(); ++level) {
    const double spare = plan.Remakes(short_lead)
                             ? std::min(within_hours, short_lead.yield * plan.cores.levels[level])
                             : within_hours;
    // About exp(-x). Processors may round the exponential differently, but not this.
    const double x = spare / (kCorrectingDeviations * std::sqrt(variance) + 1e-9);
    const auto share = static_cast<float>(1 / (1 + x * (1 + x * (0.5 + x / 6))));
    uncorrected_[level] = share < kNegligibleShare ? 0 : share;
  }
  if (uncorrected_[0] > 0) long_lead_table_.emplace(item, period, plan.LeadTime());
}

CostToGo PeriodStep::Back(const DatedItem& item, int level, const CostToGo& next,
                          Choices* choices) const {
  const ItemPlan& plan = item.plan();
  const auto supply_from = [&](const Process& process) {
    const int start = period_ - process.lead_time;
    return plan.HasEndedBy(period_) ? Supply() : item.SupplyFrom(process, start, level);
  };
  const Supply made = supply_from(plan.manufacture);
  const Supply remade = supply_from(plan.remanufacture);
  Stages stages(plan, LongestLeadTable());
  // While nothing can be remade in time, today's cores wait for today's order.
  stages.values = period_ - plan.remanufacture.lead_time < item.now()
                      ? next
                      : BeforeReturns(plan, cores_, next);
  struct Stocked {
    ByStock values, exposure;
  };
  const auto after_arrival = [&](const PeriodTable& table, const ByStock& cost_to_go) {
    const ByStock costs = table.Costs(plan);
    const ByStock mean = MeanAt(cost_to_go, table.next);
    return Stocked{Tabulate([&](int i) { return costs[i] + mean[i]; }),
                   table.CostsOfSpread(plan, cost_to_go, mean)};
  };
  const size_t count = next.by_stock.size();
  stages.spread.resize(count);
  stages.exposure.resize(count);
  for (size_t k = 0; k < count; ++k) {
    Stocked own = after_arrival(table_, stages.values.by_stock[k]);
    if (const float share = uncorrected_[k]; long_lead_table_ && share > 0) {
      const Stocked long_lead = after_arrival(*long_lead_table_, stages.values.by_stock[k]);
      own = {Between(own.values, long_lead.values, share),
             Between(own.exposure, long_lead.exposure, share)};
    }
    stages.values.by_stock[k] = own.values;
    stages.exposure[k] = own.exposure;
    stages.spread[k] = SpreadAt(static_cast<int>(k));
  }

  Choices unused;
  Choices& chosen = choices != nullptr ? *choices : unused;
  const auto decide = [&](const Process& process, std::vector<ByStock>& orders) {
    const float crowded = process.CrowdingIn(period_ - process.lead_time);
    std::vector<ByStock> idle, idle_exposure;
    if (crowded > 0) idle = stages.values.by_stock, idle_exposure = stages.exposure;
    plan.Remakes(process) ? stages.Remake(remade, orders) : stages.Make(made, orders);
    for (size_t k = 0; k < idle.size(); ++k) {
      stages.values.by_stock[k] = Between(stages.values.by_stock[k], idle[k], crowded);
      stages.exposure[k] = Between(stages.exposure[k], idle_exposure[k], crowded);
    }
  };
  decide(plan.ShortLead(), chosen.short_lead);
  if (choices != nullptr) {
    choices->before_short_lead = stages.values;
    choices->before_short_lead.SetSags(plan);
  }
  decide(plan.LongLead(), chosen.long_lead);
  stages.Receive(item.Receipt(period_));
  Normalize(plan, stages.values);
  return std::move(stages.values);
}

}  // namespace capstock
