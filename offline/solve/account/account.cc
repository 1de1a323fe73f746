#include "offline/solve/account/account.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/model/prices.h"
#include "offline/base/parallel.h"
#include "offline/solve/account/long_run.h"

namespace capstock {
namespace {

constexpr int64_t kMostPoints = 240;
constexpr int64_t kMostStates = 1500;  // Their equations take time as the cube of this.
constexpr int64_t kTradesEachWay = 60;
constexpr uint32_t kMostSweeps = 500;

// Whole lots from one up to `most`, ever further apart: small trades need the finer choice.
std::vector<Fixed> TradeSizes(Fixed most, Fixed lot) {
  std::vector<Fixed> sizes;
  const double lots = std::floor(ToDouble(most) / ToDouble(lot) + 1e-9);
  for (int64_t i = 1; i <= kTradesEachWay && lots >= 1; ++i) {
    const double share = static_cast<double>(i) / kTradesEachWay;
    const double wanted =
        std::clamp(std::round(lots * share * share), std::min<double>(i, lots), lots);
    if (const Fixed size = std::llround(wanted) * lot; sizes.empty() || size > sizes.back())
      sizes.push_back(size);
  }
  return sizes;
}

class AccountSolver {
 public:
  explicit AccountSolver(const v1::AccountModel& model)
      : model_(model),
        prices_(PricesOf(model.carbon())),
        transitions_(TransitionsOf(model.carbon())),
        bank_(ToFixed(model.carbon().bank_limit())) {
    const v1::Carbon& carbon = model.carbon();
    const Fixed lot = carbon.has_lot() ? ToFixed(carbon.lot()) : kOne;
    const Rules& rules = solution_.rules = {.scheme = Scheme::kBank,
                                            .grant = ToFixed(carbon.grant()),
                                            .buy_limit = ToFixed(carbon.buy_limit()) / lot * lot,
                                            .sell_limit = ToFixed(carbon.sell_limit()) / lot * lot,
                                            .lot = lot};
    for (const double tonnes : model.emissions()) emissions_.push_back(ToFixed(tonnes));
    const Fixed most_bought = std::min(rules.buy_limit, bank_ + std::ranges::max(emissions_) + lot);
    const Fixed most_sold = std::min(rules.sell_limit, bank_ + rules.grant);
    trades_ = TradeSizes(most_bought, lot);
    for (const Fixed size : TradeSizes(most_sold, lot)) trades_.push_back(-size);
    trades_.push_back(0);
    std::ranges::stable_sort(trades_, {}, [](Fixed trade) { return std::abs(trade); });

    Fixed unit = std::gcd(bank_, trades_.size() > 1 ? lot : 0);
    for (const Fixed tonnes : emissions_) unit = std::gcd(unit, tonnes - rules.grant);
    unit = std::max<Fixed>(unit, 1);
    const int64_t most = std::clamp<int64_t>(kMostStates / std::ssize(prices_), 15, kMostPoints);
    solution_.step = bank_ / unit <= most ? unit : bank_ / most;
    solution_.points = bank_ / solution_.step + 1;
    solution_.exact =
        bank_ / unit <= most && std::max(most_bought, most_sold) / lot <= kTradesEachWay;
    points_ = solution_.points;
    values_.resize(prices_.size() * points_);
    gains_.resize(values_.size());
    solution_.trades.resize(values_.size());
  }

  std::optional<AccountSolution> Solve(double tolerance, const Monitor& monitor) && {
    FindReachable();
    Improve();
    for (bool changed = true; changed && solution_.sweeps < kMostSweeps; ++solution_.sweeps) {
      if (monitor.OutOfTime()) return std::nullopt;
      Evaluate();
      // The policy just evaluated is the answer if no other can be much better.
      const std::vector<Fixed> evaluated = solution_.trades;
      Improve();
      changed = solution_.trades != evaluated;
      solution_.upper_bound = solution_.run.Cost(model_);
      solution_.lower_bound = std::min(LowerBound(), solution_.upper_bound);
      solution_.converged = solution_.upper_bound - solution_.lower_bound <=
                            tolerance * std::max(std::abs(solution_.upper_bound), 1.0);
      // States that an empty bank never leads to are not in the bounds, but may be asked about.
      if (solution_.converged && (!changed || Settled(tolerance))) {
        solution_.trades = evaluated;
        break;
      }
    }
    return std::move(solution_);
  }

 private:
  // Calls visit(point, chance) for where the bank may end after `trade`. Returns the period's
  // means. A holding between two points is split between them so as to keep its mean.
  template <typename Visit>
  AccountRun Step(size_t state, Fixed trade, const Visit& visit) const {
    const Price& price = prices_[state / points_];
    AccountRun run = {.bought = ToDouble(std::max<Fixed>(trade, 0)),
                      .sold = ToDouble(std::max<Fixed>(-trade, 0))};
    run.paid = run.bought * price.buy;
    run.received = run.sold * price.sell;
    const double each = 1.0 / static_cast<double>(emissions_.size());
    const Fixed step = solution_.step;
    const Fixed cover = Cover(state, trade);
    for (const Fixed emitted : emissions_) {
      const Fixed left = std::clamp<Fixed>(cover - emitted, 0, (solution_.points - 1) * step);
      const Fixed below = left / step;
      const double share = static_cast<double>(left - below * step) / static_cast<double>(step);
      visit(below, each * (1 - share));
      if (share > 0) visit(below + 1, each * share);
      run.held += each * ToDouble(left);
      if (emitted <= cover) continue;
      run.lacking += each * ToDouble(emitted - cover);
      run.short_periods += each;
    }
    return run;
  }

  Fixed Cover(size_t state, Fixed trade) const {
    return static_cast<Fixed>(state % points_) * solution_.step + solution_.rules.grant + trade;
  }

  // Sets the run and the relative values of the current trades.
  void Evaluate() {
    const size_t states = values_.size();
    std::vector<std::vector<double>> chances(states, std::vector<double>(states));
    std::vector<AccountRun> runs(states);
    for (size_t state = 0; state < states; ++state) {
      runs[state] = Step(state, solution_.trades[state], [&](size_t point, double chance) {
        for (size_t level = 0; level < prices_.size(); ++level)
          chances[state][level * points_ + point] += chance * transitions_[state / points_][level];
      });
    }
    const LongRun chain(std::move(chances));
    const auto sums = [&](const auto& amount) {
      std::vector<double> amounts(states);
      for (size_t state = 0; state < states; ++state) amounts[state] = amount(state);
      return chain.Sums(std::move(amounts));
    };
    for (const auto mean : kAccountMeans) {
      const std::vector<double> own = sums([&](size_t state) { return runs[state].*mean; });
      solution_.run.*mean = 0;
      for (size_t empty = 0; empty < states; empty += points_)
        solution_.run.*mean += LongRun::kEnding * own[empty] / static_cast<double>(prices_.size());
    }
    // Without the cost per period, the sums are small enough for their differences to show.
    const std::vector<double> whole = sums([&](size_t state) { return runs[state].Cost(model_); });
    values_ = sums([&](size_t state) {
      return runs[state].Cost(model_) - LongRun::kEnding * whole[state / points_ * points_];
    });
  }

  // Changes each trade that another beats, and sets gains_ to the least cost of each state's period
  // with the change in its relative value.
  void Improve() {
    std::vector<double> later(values_.size());  // By this period's level and the next one's point.
    for (size_t state = 0; state < later.size(); ++state) {
      for (size_t level = 0; level < prices_.size(); ++level)
        later[state] +=
            transitions_[state / points_][level] * values_[level * points_ + state % points_];
    }
    savings_.resize(values_.size());
    ParallelFor(values_.size(), [&](size_t state) {
      const double* next = &later[state / points_ * points_];
      const auto gain = [&](Fixed trade) {
        double change = 0;
        const AccountRun run = Step(state, trade, [&](size_t point, double chance) {
          change += chance * (next[point] - values_[state]);
        });
        return run.Cost(model_) + change;
      };
      const double before = gains_[state] = gain(solution_.trades[state]);
      double chosen = before;
      for (const Fixed trade : trades_) {
        if (Cover(state, trade) < 0) continue;
        const double own = gain(trade);
        gains_[state] = std::min(gains_[state], own);
        if (own >= chosen - 1e-11 * (1 + std::abs(chosen)) - 1e-14 * std::abs(values_[state]))
          continue;
        chosen = own;
        solution_.trades[state] = trade;
      }
      savings_[state] = before - chosen;
    });
  }

  bool Settled(double tolerance) const {
    return std::ranges::max(savings_) <= tolerance * std::max(std::abs(solution_.upper_bound), 1.0);
  }

  // Whatever the values, no policy's long-run cost is below the least gain among the states that it
  // comes to stay in. Prices move by themselves, so each level's least is weighed by its own share
  // of the time.
  double LowerBound() const {
    const LongRun prices(transitions_);
    std::vector<double> least(prices_.size(), INFINITY);
    for (size_t state = 0; state < gains_.size(); ++state) {
      if (reachable_[state % points_])
        least[state / points_] = std::min(least[state / points_], gains_[state]);
    }
    const std::vector<double> sums = prices.Sums(std::move(least));
    return LongRun::kEnding * std::accumulate(sums.begin(), sums.end(), 0.0) /
           static_cast<double>(sums.size());
  }

  // The points that any trades lead to from an empty bank.
  void FindReachable() {
    reachable_.assign(points_, false);
    reachable_[0] = true;
    for (std::vector<size_t> open = {0}; !open.empty();) {
      const size_t from = open.back();
      open.pop_back();
      for (const Fixed trade : trades_) {
        if (Cover(from, trade) < 0) continue;
        Step(from, trade, [&](size_t point, double /*chance*/) {
          if (!reachable_[point]) open.push_back(point);
          reachable_[point] = true;
        });
      }
    }
  }

  const v1::AccountModel& model_;
  std::vector<Price> prices_;
  PriceTransitions transitions_;
  Fixed bank_;
  std::vector<Fixed> emissions_;
  std::vector<Fixed> trades_;  // The smallest first.
  AccountSolution solution_;
  size_t points_ = 0;
  std::vector<bool> reachable_;
  // By price level, then point.
  std::vector<double> values_;
  std::vector<double> gains_;
  std::vector<double> savings_;  // Of the last improvement.
};

}  // namespace

std::optional<AccountSolution> SolveAccount(const v1::AccountModel& model, double tolerance,
                                            const Monitor& monitor) {
  return AccountSolver(model).Solve(tolerance, monitor);
}

}  // namespace capstock
