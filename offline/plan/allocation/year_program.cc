#include "offline/plan/allocation/year_program.h"

#include <algorithm>
#include <cmath>

#include "engine/item/projection.h"
#include "offline/plan/allocation/linear_program.h"
#include "offline/plan/allocation/stock_curve.h"
#include "offline/plan/allocation/tonne_rows.h"

namespace capstock {
namespace {

using Term = LinearProgram::Term;
constexpr double kUnbounded = LinearProgram::kUnbounded;

// Where a set-up takes hours, the program may also choose lots of so many times the usual one.
constexpr std::array kLotFactors = {1.0, 1.5, 2.5, 4.0};

// One way to run a process: in lots of one size. Amounts are for each unit that is started.
struct LotChoice {
  double cost = 0;  // Without its hours.
  double hours = 0;
};

// For an order that starts in `period`, and is for a demand of `rate` a period.
std::vector<LotChoice> LotChoices(const ItemPlan& plan, const Process& process, int period,
                                  double rate) {
  const Hours hours = process.HoursFrom(period);
  const double most = process.Within(hours.regular + hours.overtime);
  rate = std::max(rate, 1e-3 * plan.unit);
  std::vector<LotChoice> choices;
  for (const double factor : kLotFactors) {
    if (most == 0) break;
    const double lot = std::min(factor * plan.UsualLot(process, rate) / process.yield, most);
    const double periods_held =
        std::clamp((process.yield * lot / rate - 1) / 2, 0.0, 1.0 * PeriodsPerYear(plan.span));
    choices.push_back({process.Cost(lot) / lot +
                           process.PricedEmissions() * EntryIn(plan.carbon.later, period, 0) +
                           process.yield * plan.holding_cost * periods_held,
                       process.run_periods * process.Load(lot) / lot});
    if (process.setup_hours == 0 || process.resource.empty() || lot == most) break;
  }
  return choices;
}

bool HasLimitedHours(const Process& process, int period) {
  return process.HoursIn(period).regular < kUnlimitedHours / 2;
}

class YearBuilder {
 public:
  YearBuilder(std::span<const YearFamily> families, const Buckets& buckets, bool limit_hours,
              std::span<const TonneLimit> limits)
      : buckets_(buckets), limit_hours_(limit_hours), tonnes_(limits, families, buckets, program_) {
    CountHoursGone(families);
    for (const YearFamily& family : families) {
      FamilyRows& rows = families_.emplace_back(FamilyRows{.weight = family.weight});
      AddCores(family, rows);
      for (const YearItem& item : family.items) AddItem(item, rows);
    }
  }

  YearSolution Solve() const {
    const LinearProgram::Solution found = program_.Solve();
    YearSolution solution = {found.optimal, found.cost + fixed_cost_, found.bound + fixed_cost_};
    solution.tonnes = tonnes_.Read(found);
    for (const auto& [name, rows] : hours_rows_) {
      std::vector<double>& prices = solution.hour_prices[name];
      for (const int row : rows) prices.push_back(row < 0 ? 0 : std::max(-found.duals[row], 0.0));
    }
    for (const FamilyRows& rows : families_) {
      YearSolution::Family& family = solution.families.emplace_back();
      for (const int row : rows.cores)
        family.core_prices.push_back(-found.duals[row] / rows.weight);
      for (int b = 0; b < std::ssize(rows.bought_cores); ++b) {
        family.bought_cores.push_back(found.values[rows.bought_cores[b]] / buckets_.Length(b));
        family.kept_cores.push_back(found.values[rows.kept_cores[b]]);
      }
      for (const std::vector<OrderColumn>& columns : rows.orders) {
        std::vector<Order>& orders = family.orders.emplace_back(buckets_.count());
        for (const OrderColumn& one : columns)
          orders[one.bucket].*one.quantity +=
              found.values[one.column] / buckets_.Length(one.bucket);
      }
    }
    return solution;
  }

 private:
  struct OrderColumn {
    int column;
    int bucket;
    double Order::*quantity;
  };
  struct FamilyRows {
    double weight = 1;
    // By bucket. The cores that are used or kept equal those that were there or came in.
    std::vector<int> cores;
    std::vector<int> min_share;
    std::vector<int> bought_cores, kept_cores;     // Columns.
    std::vector<std::vector<OrderColumn>> orders;  // By item.
  };
  // An item's balances of stock. Each is for the arrivals of one bucket's slower orders, or of one
  // period before those. What is left equals what was there and what arrives, less what is sold.
  struct StockRows {
    int Of(int period) const {
      const auto after = std::ranges::upper_bound(starts, period);
      return after == starts.end() ? -1 : first_row + static_cast<int>(after - starts.begin()) - 1;
    }

    std::vector<int> starts;
    int first_row = 0;
  };

  void CountHoursGone(std::span<const YearFamily> families) {
    for (const YearFamily& family : families) {
      for (const YearItem& item : family.items) {
        if (!item.position) continue;
        first_hours_left_ = item.position->rest.hours;
        for (const ReleasedWork& work : item.position->released) {
          const Process& process = work.remade ? item.plan->remanufacture : item.plan->manufacture;
          released_hours_[{process.resource, buckets_.Of(work.ahead)}] +=
              family.weight * (1 - work.done) * process.Load(work.units);
        }
      }
    }
  }

  // The row of `process`'s resource in `bucket`, or -1 if its hours are not limited there.
  int HoursRow(const Process& process, int bucket) {
    if (!limit_hours_ || process.resource.empty()) return -1;
    const auto [entry, fresh] = hours_rows_.try_emplace(process.resource);
    for (int b = 0; fresh && b < buckets_.count(); ++b) {
      const Hours hours = process.HoursIn(buckets_.starts[b]);
      const bool limited = HasLimitedHours(process, buckets_.starts[b]) && hours.regular > 0;
      const double periods = buckets_.Length(b) - (b == 0 ? 1 - first_hours_left_ : 0);
      const double free =
          std::max(periods * hours.regular - released_hours_[{process.resource, b}], 0.0);
      const int row = entry->second.emplace_back(limited ? program_.AddLimit(free) : -1);
      if (limited && hours.overtime > 0)
        program_.AddColumn(process.overtime_cost, periods * hours.overtime, {{row, -1}});
    }
    return entry->second[bucket];
  }

  void AddCores(const YearFamily& family, FamilyRows& rows) {
    const ItemPlan& first = *family.items[0].plan;
    if (!first.IsRemade()) return;
    const auto returns_in = [&family](int period) {
      double returns = 0;
      for (const YearItem& item : family.items) returns += item.plan->CoresIn(period).own_returns;
      return returns;
    };
    double opening = returns_in(0);
    double holding_cost = 0;
    double disposal_cost = 0;
    for (const YearItem& item : family.items) {
      if (item.position) opening = item.position->cores;
      holding_cost += item.plan->cores.holding_cost / static_cast<double>(family.items.size());
      disposal_cost += item.plan->cores.disposal_cost / static_cast<double>(family.items.size());
    }
    const double min_share = family.items.size() == 1 ? first.cores.min_share : 0;
    for (int b = 0; b < buckets_.count(); ++b) {
      double cores = b == 0 ? opening : 0;
      for (int t = std::max(buckets_.starts[b], 1); t < buckets_.starts[b + 1]; ++t)
        cores += returns_in(t - 1);
      rows.cores.push_back(program_.AddEquation(cores));
      if (min_share > 0) rows.min_share.push_back(program_.AddLimit(0));
    }
    const double weight = family.weight;
    for (int b = 0; b < buckets_.count(); ++b) {
      std::vector<Term> kept = {{rows.cores[b], 1}};
      if (b + 1 < buckets_.count()) kept.push_back({rows.cores[b + 1], -1});
      if (min_share > 0) {
        // As by day, the rule gives way where the hours leave no room for it.
        kept.push_back({rows.min_share[b], min_share * buckets_.Length(b)});
        program_.AddColumn(weight * ShortageCost(first, family.items[0].fill_rate), kUnbounded,
                           {{rows.min_share[b], -1}});
      }
      const bool has_room = first.cores.capacity >= kUnlimitedUnits * first.unit;
      const double room = std::max(first.cores.capacity - returns_in(buckets_.starts[b]), 0.0);
      rows.kept_cores.push_back(program_.AddColumn(weight * holding_cost * buckets_.Length(b),
                                                   has_room ? kUnbounded : room, kept));
      if (!has_room) program_.AddColumn(weight * disposal_cost, kUnbounded, {{rows.cores[b], 1}});
    }
    if (const std::optional<size_t> buyer = family.CoreBuyer())
      AddBoughtCores(family.items[*buyer], rows);
  }

  void AddBoughtCores(const YearItem& buyer, FamilyRows& rows) {
    const Buying& terms = buyer.plan->buying;
    const std::vector<double> due =
        buyer.position ? buyer.position->cores_due : std::vector<double>();
    for (int b = 0; b < buckets_.count(); ++b) {
      const int end = buckets_.starts[b + 1];
      for (int t = std::max(buckets_.starts[b], 1); t < end && t <= std::ssize(due); ++t)
        program_.AddToRight(rows.cores[b], due[t - 1]);
      const int periods = std::max(end - std::max(buckets_.starts[b], terms.core_lead_time), 0);
      rows.bought_cores.push_back(program_.AddColumn(
          rows.weight * terms.core_price, periods * terms.core_limit, {{rows.cores[b], -1}}));
    }
  }

  StockRows AddStock(const YearItem& given, const DatedItem& item, double weight) {
    const ItemPlan& plan = item.plan();
    StockRows rows;
    // An item whose stock is not known is taken to have ordered what it needs until its lead time.
    for (int t = plan.ShortestLeadTime(); t < plan.LeadTime() && given.position; ++t)
      rows.starts.push_back(t);
    for (const int start : buckets_.starts) rows.starts.push_back(start + plan.LeadTime());
    const int count = static_cast<int>(rows.starts.size()) - 1;
    rows.first_row = program_.AddEquation(0);
    for (int k = 1; k < count; ++k) program_.AddEquation(0);

    for (int k = 0; k < count; ++k) {
      const int row = rows.first_row + k;
      const int length = rows.starts[k + 1] - rows.starts[k];
      const std::vector<PlannedStock> curve =
          StockCurve(item, rows.starts[k] + length / 2, given.fill_rate);
      double demand = 0;
      for (int t = rows.starts[k]; t < rows.starts[k + 1]; ++t) {
        demand += item.DemandIn(t).mean;
        program_.AddToRight(row, item.Receipt(t));
      }
      // The curve is that of the middle period, and counts for all by their demand.
      const double periods = curve[0].lost > 0 ? demand / curve[0].lost : length;
      const double shortage_cost = ShortageCost(plan, given.fill_rate);
      const int ordered = std::max(rows.starts[k] - plan.LeadTime(), 0);
      const double unsaved = given.fill_rate > 0 ? weight * CountedTonnes(plan, plan.manufacture) /
                                                       plan.manufacture.yield
                                                 : 0;
      tonnes_.AddFixed(ordered, unsaved * periods * (curve[0].lost - curve.back().lost));
      const auto step = [&](double left, double lost, double cost, double most) {
        std::vector<Term> terms = {{row, left - periods * lost}};
        if (k + 1 < count) terms.push_back({row + 1, -left});
        tonnes_.AddTerms(ordered, unsaved * periods * lost, terms);
        program_.AddColumn(weight * (length * cost + (periods - length) * shortage_cost * lost),
                           most, terms);
      };
      for (size_t i = 1; i < curve.size(); ++i) {
        const double size = curve[i].left - curve[i - 1].left + curve[i - 1].lost - curve[i].lost;
        step((curve[i].left - curve[i - 1].left) / size, (curve[i].lost - curve[i - 1].lost) / size,
             (curve[i].cost - curve[i - 1].cost) / size, size);
      }
      step(1, 0, plan.holding_cost, kUnbounded);
      // The lowest point loses all the demand, and each step takes back a part of that.
      if (curve[0].lost == 0) {
        program_.AddToRight(row, -demand);
        std::vector<Term> terms = {{row, -1}};
        tonnes_.AddTerms(ordered, unsaved, terms);
        program_.AddColumn(weight * shortage_cost, demand, terms);
      }
      program_.AddToRight(row, -curve[0].left);
      if (k + 1 < count) program_.AddToRight(row + 1, curve[0].left);
      fixed_cost_ +=
          weight * (length * curve[0].cost + (periods - length) * shortage_cost * curve[0].lost);
      if (k > 0) continue;
      const double owed = OpenWith(given, item, rows.starts[0], curve, row);
      if (owed > 0)
        program_.AddColumn(weight * (shortage_cost + plan.PromiseCost(owed)), owed, {{row, -1}});
    }
    return rows;
  }

  // Adds the stock that is expected at the start of `period` to its row. Returns what is then owed
  // beyond the deepest backlog of the `curve`.
  double OpenWith(const YearItem& given, const DatedItem& item, int period,
                  std::span<const PlannedStock> curve, int row) {
    double stock = curve[curve.size() - (given.fill_rate > 0 || curve.size() == 1 ? 1 : 2)].left;
    if (given.position) {
      const Projection projected = Project(item, {}, period);
      stock = projected.Mean() - projected.promised() - item.Receipt(period);
    }
    program_.AddToRight(row, stock);
    return std::max(curve[0].left - stock, 0.0);
  }

  void AddItem(const YearItem& given, FamilyRows& family) {
    const ItemPlan& plan = *given.plan;
    const DatedItem item(plan, given.position.value_or(Position()), 0);
    const StockRows stock = AddStock(given, item, family.weight);
    std::vector<OrderColumn>& columns = family.orders.emplace_back();
    for (const Process* process : {&plan.manufacture, &plan.remanufacture}) {
      const bool remakes = plan.Remakes(*process);
      for (int b = 0; b < buckets_.count() && process->capacity > 0; ++b) {
        const int start = buckets_.starts[b];
        const int length = buckets_.Length(b);
        std::vector<Term> terms;
        for (int t = start; t < start + length; ++t) {
          const int arrival = std::max(t + process->lead_time, stock.starts[0]);
          terms.push_back({stock.Of(arrival), -process->yield / length});
        }
        tonnes_.AddTerms(start, family.weight * CountedTonnes(plan, *process), terms);
        if (remakes) terms.push_back({family.cores[b], 1});
        if (remakes && !family.min_share.empty())
          terms.push_back({family.min_share[b], plan.cores.min_share - 1});
        const std::vector<LotChoice> choices = LotChoices(
            plan, *process, start, plan.TotalDemand(start + process->lead_time, length) / length);
        // No lot may take more than a period's hours or the item's capacity.
        const Hours hours = process->HoursFrom(start);
        const double most = length * process->Within(hours.regular + hours.overtime);
        const int row = HoursRow(*process, b);
        const bool capped = row < 0 ? most < kUnlimitedUnits * plan.unit
                                    : most >= length * process->AtMost(process->capacity);
        if (capped && !choices.empty()) terms.push_back({program_.AddLimit(most), 1});
        for (const LotChoice& choice : choices) {
          if (row >= 0) terms.push_back({row, family.weight * choice.hours});
          const double price = limit_hours_ ? 0 : process->HoursIn(start).price;
          columns.push_back(
              {program_.AddColumn(family.weight * (choice.cost + price * choice.hours), kUnbounded,
                                  terms),
               b, remakes ? &Order::remanufacture : &Order::manufacture});
          if (row >= 0) terms.pop_back();
        }
      }
    }
  }

  // A capacity of so many of an item's units or more stands for none.
  static constexpr double kUnlimitedUnits = 0.999e9;

  const Buckets& buckets_;
  bool limit_hours_;
  LinearProgram program_;
  TonneRows tonnes_;
  double fixed_cost_ = 0;
  double first_hours_left_ = 1;  // The share of the first period's.
  std::map<std::pair<std::string, int>, double> released_hours_;  // By resource and bucket.
  std::map<std::string, std::vector<int>> hours_rows_;
  std::vector<FamilyRows> families_;
};

}  // namespace

YearSolution SolveYear(std::span<const YearFamily> families, const Buckets& buckets,
                       bool limit_hours, std::span<const TonneLimit> limits) {
  YearSolution solution = YearBuilder(families, buckets, limit_hours, limits).Solve();
  for (size_t f = 0; f < families.size(); ++f) {
    for (size_t i = 0; i < families[f].items.size(); ++i) {
      for (int b = 0; b < buckets.count(); ++b) {
        const double tonnes =
            families[f].weight * buckets.Length(b) *
            CountedTonnes(*families[f].items[i].plan, solution.families[f].orders[i][b]);
        for (size_t k = 0; k < limits.size(); ++k)
          solution.tonnes[k].emitted += limits[k].Covers(buckets.starts[b]) ? tonnes : 0;
      }
    }
  }
  return solution;
}

double CostOfGoodUnit(const ItemPlan& plan, const Process& process, int period) {
  double least = HUGE_VAL;
  for (const LotChoice& choice :
       LotChoices(plan, process, period, plan.In(period + process.lead_time).demand))
    least = std::min(least, choice.cost + process.HoursIn(period).price * choice.hours);
  return least / process.yield;
}

}  // namespace capstock
