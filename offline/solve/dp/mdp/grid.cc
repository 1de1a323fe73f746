#include "offline/solve/dp/mdp/grid.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "capstock/v1/result.pb.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/solve/recovery/min_max.h"

namespace capstock::dp {
namespace {

constexpr double kMaxMoves = 2e6;
// A choice of move and trade is kept in 32 bits.
constexpr double kMaxChoices = 4e9;
// A coarse grid still tries each process at this many quantities.
constexpr int64_t kLeastQuantities = 8;

double Real(int64_t value) { return static_cast<double>(value); }

double LargestMean(const std::vector<Pmf>& pmfs) {
  double largest = 0;
  for (const Pmf& pmf : pmfs) largest = std::max(largest, pmf.mean());
  return largest;
}

int64_t LargestExceeded(const std::vector<Pmf>& pmfs, double tail) {
  int64_t largest = 0;
  for (const Pmf& pmf : pmfs) largest = std::max(largest, pmf.Exceeded(tail));
  return largest;
}

double LikelyLot(const Dynamics& dynamics) {
  return std::max(EconomicLot(LargestMean(dynamics.demand), dynamics.rates[Flow::kManufactureRuns],
                              dynamics.rates[Flow::kHeld]),
                  Real(dynamics.rules.manufacture.AtLeast(1)));
}

// Where demand does not wait and costs do not move, an order need cover only one period's demand
// and a lot: what comes before that period, it cannot reach.
int64_t LargestLikelyOrder(const Dynamics& dynamics) {
  const Flows& rates = dynamics.rates;
  if (dynamics.max_backlog > 0 || dynamics.prices.size() > 1 ||
      dynamics.rules.scheme == Scheme::kBank) {
    return kMaxQuantity;
  }
  const double tail = std::min(rates[Flow::kHeld] / std::max(rates[Flow::kLost], 1e-9), 0.1) / 4;
  return std::llround(std::min<double>(
      Real(LargestExceeded(dynamics.demand, tail)) + 2 * LikelyLot(dynamics), kMaxQuantity));
}

// The cores from which the largest likely order could be remade. A larger pile is served as this
// one is, so the grid reaches this far even if no returns are expected. With less than a lot of new
// units, the policy would keep its cores as a reserve, and make new.
double PlentyOfCores(const Dynamics& dynamics) {
  const Flows& rates = dynamics.rates;
  const ProcessRules& process = dynamics.rules.remanufacture;
  if (process.capacity == 0) return 0;
  const double demand = LargestMean(dynamics.demand);
  const double holding =
      std::max(rates[Flow::kHeld] - rates[Flow::kReturned], rates[Flow::kHeld] / 3);
  const double order =
      Real(LargestExceeded(dynamics.demand, 0.002)) +
      std::min(Real(dynamics.max_backlog), (dynamics.lead_time + 1) * demand) +
      1.25 * EconomicLot(demand,
                         std::max(rates[Flow::kRemanufactureRuns], rates[Flow::kManufactureRuns]),
                         holding);
  return std::min(order / dynamics.yield() + Real(process.AtLeast(1)), Real(process.capacity));
}

// The stock to be built ahead of a forecast's peak that is beyond the capacity.
double StockForPeak(const Dynamics& dynamics) {
  const Rules& rules = dynamics.rules;
  double most = 0;
  double ahead = 0;
  for (int period = dynamics.forecast ? dynamics.forecast->periods : 0; period-- > 0;) {
    const double capacity =
        Real(rules.manufacture.capacity) +
        std::min(Real(rules.remanufacture.capacity), dynamics.Returns(period).mean());
    ahead = std::max(ahead + dynamics.Demand(period).mean() - capacity, 0.0);
    most = std::max(most, ahead);
  }
  return std::min(most, Real(rules.manufacture.capacity) * dynamics.PeriodsSolved());
}

// The largest quantity worth manufacturing in a period.
int64_t MostToManufacture(const Dynamics& dynamics, const Reach& reach, bool exact) {
  const Rules& rules = dynamics.rules;
  const bool bank = rules.scheme == Scheme::kBank;
  const int64_t most =
      bank ? rules.manufacture.Within(reach.allowances + rules.grant + rules.buy_limit)
           : rules.manufacture.AtMost(kMaxQuantity);
  // Output that can only overflow the store is waste. But emitting for its own sake can open the
  // next period's sale or waive its minimum share, and an exact answer has to consider that.
  const bool waste_can_pay =
      bank && rules.manufacture.emissions_per_unit > 0 &&
      ((rules.sale_needs_cut && rules.sell_limit > 0) || rules.min_share > 0);
  if (exact && waste_can_pay) return most;
  const int64_t sold_at_once =
      dynamics.lead_time == 0 ? LargestExceeded(dynamics.demand, exact ? 0 : 1e-4) : 0;
  const int64_t room = reach.serviceable + dynamics.max_backlog + sold_at_once;
  const bool proven = exact && dynamics.lead_time <= 1;
  return std::min(most, rules.manufacture.AtLeast(
                            proven ? room : std::min(room, LargestLikelyOrder(dynamics))));
}

Fixed MostEmitted(const Dynamics& dynamics, const Grid& grid) {
  const Rules& rules = dynamics.rules;
  return std::min(rules.Emissions(grid.manufacture.most, grid.remanufacture.most),
                  grid.reach.allowances + rules.grant + rules.buy_limit);
}

// About `points` points along the bank. The step divides the limit that matters most, since losing
// even a little of what may be bought each period can starve the plant.
void CoarsenBank(const Dynamics& dynamics, int64_t points, Grid& grid) {
  Fixed& span = grid.reach.allowances;
  const Fixed bought = grid.buys * grid.trade_step;
  const Fixed sold = grid.sells * grid.trade_step;
  const Fixed limit = bought > 0 ? bought : sold;
  const Fixed scale = std::max(span, std::min(bought + sold, kMaxFixed) / 4);
  Fixed step = scale / (points - 1);
  if (step <= grid.allowances.step) return;

  if (limit == 0 || dynamics.start.allowances / (4 * points) > limit) {
    grid.buys = grid.sells = 0;  // Trades are too small to show beside the opening bank.
  } else if (step < grid.trade_step) {
    grid.trade_stride = grid.trade_step / step;
    step = grid.trade_step / grid.trade_stride;
  } else {
    step = limit / std::max<int64_t>(limit / step, 1);
    if (span / points > step) span = std::max(dynamics.start.allowances, points * step);
    grid.trade_step = step;
    grid.trade_stride = 1;
    grid.buys = (bought + step / 2) / step;
    grid.sells = (sold + step / 2) / step;
  }
  grid.allowances = {.step = step, .count = span / step + 1};
}

// About `points` points along the serviceable stock, and fewer along what matters less.
Grid CoarseGrid(const Dynamics& dynamics, const Reach& reach, double points) {
  Grid grid = FinestGrid(dynamics, reach, /*exact=*/false);
  const auto share = [points](double weight, int64_t least) {
    return std::max(static_cast<int64_t>(points * weight), least);
  };
  const auto coarsen = [](Ticks& ticks, int64_t count, Quantities& quantities) {
    const int64_t span = ticks.last();
    ticks.step = std::max<int64_t>(CeilDiv(span, count - 1), 1);
    ticks.count = span / ticks.step + 1;
    const int64_t least = std::max(kLeastQuantities, count / 4);
    quantities.step = std::clamp<int64_t>(quantities.most / least, 1, ticks.step);
    quantities.step = std::max(quantities.step, quantities.most / (4 * count));
  };
  coarsen(grid.serviceable, share(1, 4), grid.manufacture);
  coarsen(grid.returned, share(grid.remanufacture.most > 0 ? 0.5 : 0.1, 3), grid.remanufacture);
  if (dynamics.rules.scheme == Scheme::kBank) CoarsenBank(dynamics, share(0.35, 3), grid);
  if (grid.gated) {
    const Fixed emitted = MostEmitted(dynamics, grid);
    grid.ceilings.step = std::max(grid.ceilings.step, CeilDiv(emitted, share(0.2, 2) - 1));
    grid.ceilings.count = CeilDiv(emitted, grid.ceilings.step) + 1;
  }
  return grid;
}

// Over all periods. As a double, since an exact grid can have more than fit in 64 bits.
double TotalStates(const Dynamics& dynamics, const Grid& grid) {
  return dynamics.periods * Real(grid.prices) * Real(grid.ceilings.count) *
         Real(grid.serviceable.count) * Real(grid.returned.count) * Real(grid.allowances.count);
}

bool Fits(const Dynamics& dynamics, const Grid& grid, const GridBudget& budget) {
  const double moves = Real(grid.manufacture.EstimateCount(dynamics.rules.manufacture)) *
                       Real(grid.remanufacture.EstimateCount(dynamics.rules.remanufacture));
  const double budgets =
      Real(grid.allowances.count) + (Real(grid.buys) + Real(grid.sells)) * Real(grid.trade_stride);
  const double output_steps =
      Real(grid.manufacture.most + grid.remanufacture.most) / Real(grid.serviceable.step);
  const double stocks = Real(grid.serviceable.count);
  const double row = Real(grid.returned.count) * budgets;
  // A lead time above 1 takes a plane for each stock and output, and a sum over demand for each.
  const bool late = dynamics.lead_time > 1;
  const double planes = late ? stocks * (output_steps + 1) : stocks + output_steps;
  // For each serviceable stock: the moves, and the sums for demand and for returns.
  const double sums =
      Real(grid.ceilings.count) * (planes / (late ? 4 : 1) + Real(grid.returned.count));
  const double yield = dynamics.yield();
  const double yield_outcomes =
      1 + 2 * std::sqrt(Real(grid.remanufacture.most) * yield * (1 - yield)) /
              Real(grid.serviceable.step);
  double work =
      Real(grid.prices) * stocks * row * (moves * (grid.exact ? 0.5 : 1) * yield_outcomes + sums);
  if (dynamics.horizon > 0) {
    work *= std::max(dynamics.horizon / 50.0, 1.0);
  } else if (const double demand = LargestMean(dynamics.demand); demand > 0) {
    // The long run takes at least as many sweeps as it takes periods to sell a full store.
    work *= std::max(Real(grid.serviceable.last()) / demand / 200, 1.0);
  }
  const double scratch = std::max(2 * budget.states, 2e7);  // Doubles, in a thread's planes.
  return TotalStates(dynamics, grid) <= budget.states && moves <= kMaxMoves &&
         moves * 2 * (Real(std::max(grid.buys, grid.sells)) + 1) <= kMaxChoices &&
         planes * row <= scratch && (!late || 3 * planes * dynamics.PeriodsSolved() <= scratch) &&
         work <= (grid.exact ? budget.exact_work : budget.coarse_work);
}

}  // namespace

std::vector<int64_t> Quantities::List(const ProcessRules& process) const {
  std::vector<int64_t> list;
  for (int64_t units = 0; units < most; units = process.AtLeast((units / step + 1) * step)) {
    list.push_back(units);
  }
  list.push_back(most);
  return list;
}

int64_t Quantities::EstimateCount(const ProcessRules& process) const {
  if (most == 0) return 1;
  return 2 + (most - process.AtLeast(1)) / std::max(step, process.lot_multiple);
}

Grid FinestGrid(const Dynamics& dynamics, const Reach& reach, bool exact) {
  const Rules& rules = dynamics.rules;
  Grid grid = {.exact = exact,
               .of_forecast = dynamics.forecast.has_value(),
               .reach = reach,
               .prices = std::ssize(dynamics.prices)};
  grid.serviceable.count = reach.serviceable + dynamics.max_backlog + 1;
  grid.returned.count = reach.returned + 1;
  grid.manufacture.most = MostToManufacture(dynamics, reach, exact);
  grid.remanufacture.most = rules.remanufacture.AtMost(reach.returned);
  if ((!exact || dynamics.lead_time > 1) && rules.min_share == 0)
    grid.most_together = std::max(LargestLikelyOrder(dynamics), grid.manufacture.most);
  if (rules.scheme != Scheme::kBank) return grid;

  const Fixed emitted = MostEmitted(dynamics, grid);
  const Fixed worth_buying = std::max<Fixed>(reach.allowances + emitted - rules.grant, 0);
  grid.buys = std::min(rules.buy_limit / rules.lot, CeilDiv(worth_buying, rules.lot));
  grid.sells = std::min(rules.sell_limit, reach.allowances + rules.grant) / rules.lot;
  grid.trade_step = rules.lot;

  // The bank only ever changes by multiples of this step, so a smaller remainder, in the start or
  // the limit, can never cover anything: rounding it away is exact.
  const Fixed emission_step =
      std::gcd(grid.manufacture.most > 0 ? rules.manufacture.emissions_per_unit : 0,
               grid.remanufacture.most > 0 ? rules.remanufacture.emissions_per_unit : 0);
  const bool trades = grid.buys + grid.sells > 0;
  Fixed step = std::gcd(std::gcd(emission_step, rules.grant), trades ? rules.lot : 0);
  if (step == 0) step = std::max(reach.allowances, kOne);
  grid.allowances = {.step = step, .count = reach.allowances / step + 1};
  grid.trade_stride = trades ? rules.lot / step : 1;

  grid.gated = rules.sale_needs_cut && grid.sells > 0 && emission_step > 0;
  if (grid.gated) grid.ceilings = {.step = emission_step, .count = emitted / emission_step + 1};
  return grid;
}

GridBudget BudgetOf(const v1::SolveOptions& options, const Dynamics& dynamics) {
  const double states = options.max_states();
  GridBudget budget = {states, std::max(1e11, 1e4 * states), std::max(1e9, 100 * states)};
  if (options.max_work() > 0) budget.exact_work = budget.coarse_work = options.max_work();
  if (!dynamics.forecast || options.points_per_deviation() == 0) return budget;
  // Rounding to a step adds a sixth of its square to the variance that the stock must cover.
  const int covered = dynamics.lead_time + 1;
  double variance = 0;
  for (int period = 0; period < covered; ++period) variance += dynamics.Demand(period).Variance();
  budget.finest_step = static_cast<int64_t>(std::max(
      std::sqrt(variance / std::max(covered / 9.0, 1.0)) / options.points_per_deviation(), 1.0));
  return budget;
}

Reach FullReach(const Dynamics& dynamics) {
  // With a long lead time the axis is the equivalent stock, which includes what is on its way.
  const int64_t on_order =
      std::max(dynamics.lead_time - 1, 0) * LargestExceeded(dynamics.demand, 0.05);
  return {std::min(dynamics.serviceable_capacity + on_order, kMaxQuantity),
          dynamics.returned_capacity, dynamics.bank_limit};
}

Reach LikelyReach(const Dynamics& dynamics) {
  using enum Flow;
  const Rules& rules = dynamics.rules;
  const Flows& rates = dynamics.rates;
  const double demand = LargestMean(dynamics.demand);
  const double returns = LargestMean(dynamics.returns);
  const double returns_batch =
      std::max(EconomicLot(returns, rates[kRemanufactureRuns], rates[kReturned]),
               Real(rules.remanufacture.AtLeast(1)));
  const double periods = std::max(dynamics.lead_time, 1);
  const double serviceable =
      (0.5 + periods) * demand +
      1.1 * std::sqrt(periods) * Real(LargestExceeded(dynamics.demand, 0.002)) +
      1.25 * LikelyLot(dynamics) + StockForPeak(dynamics) + 2;
  const double returned = std::max(
      returns > 0 ? Real(LargestExceeded(dynamics.returns, 0.001)) + 1.5 * returns_batch + 1 : 0,
      PlentyOfCores(dynamics) + returns);
  const double tonnes = ToDouble(rules.manufacture.emissions_per_unit) +
                        ToDouble(rules.remanufacture.emissions_per_unit);
  const double allowances =
      10 * std::max({tonnes * serviceable, ToDouble(rules.grant), ToDouble(rules.lot)});
  const PlantState& start = dynamics.start;
  return {std::clamp<int64_t>(std::llround(serviceable), std::max<int64_t>(start.serviceable, 0),
                              FullReach(dynamics).serviceable),
          std::min(start.returned + static_cast<int64_t>(returned), dynamics.returned_capacity),
          std::min(start.allowances + ToFixed(allowances), dynamics.bank_limit)};
}

Grid CoarserGrid(const Dynamics& dynamics, const Grid& grid) {
  return CoarseGrid(dynamics, grid.reach, Real(CeilDiv(grid.serviceable.count, 3) + 1));
}

bool FitsExactly(const Dynamics& dynamics, const Reach& reach, const GridBudget& budget) {
  return budget.finest_step == 1 &&
         Fits(dynamics, FinestGrid(dynamics, reach, /*exact=*/true), budget);
}

absl::StatusOr<Grid> ChooseGrid(const Dynamics& dynamics, const Reach& reach,
                                const GridBudget& budget) {
  if (FitsExactly(dynamics, reach, budget)) {
    Grid grid = FinestGrid(dynamics, reach, /*exact=*/true);
    const auto covers = [](int64_t reached, int64_t capacity) {
      return reached == capacity || capacity == kMaxQuantity;
    };
    grid.exact = dynamics.lead_time <= 1 && !dynamics.HasTwoLeadTimes() &&
                 !(dynamics.forecast && dynamics.forecast->sketched) &&
                 covers(reach.serviceable, dynamics.serviceable_capacity) &&
                 covers(reach.returned, dynamics.returned_capacity) &&
                 reach.allowances == dynamics.bank_limit;
    return grid;
  }
  Grid grid;
  const int64_t useful = 2 + (reach.serviceable + dynamics.max_backlog) / budget.finest_step;
  const int64_t most =
      budget.finest_step > 1 ? std::clamp<int64_t>(useful, 16, 1'000'000) : 1'000'000;
  for (int64_t points = most; points >= 4; points -= 1 + points / 50) {
    grid = CoarseGrid(dynamics, reach, Real(points));
    if (Fits(dynamics, grid, budget)) return grid;
  }
  const double states = TotalStates(dynamics, grid);
  if (states > budget.states) {
    return Invalid("even the coarsest grid has ", NumberText(states),
                   " states; raise --max-states from ", NumberText(budget.states));
  }
  return Invalid(
      "even the coarsest grid is too much work; raise --max-states, or count allowances "
      "in larger lots");
}

}  // namespace capstock::dp
