#include "offline/serve/backtest/backtest.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/model/provenance.h"
#include "offline/base/parallel.h"
#include "offline/compile/compiler/service_target.h"
#include "offline/compile/writer/recovery_policy.h"
#include "offline/plan/nightly/night.h"
#include "offline/plan/nightly/remark.h"
#include "offline/serve/backtest/contest.h"
#include "offline/serve/backtest/earlier_night.h"
#include "offline/serve/backtest/shared_limits.h"
#include "offline/solve/recovery/avoidable.h"
#include "offline/solve/recovery/min_max.h"

namespace capstock {
namespace {

// The textbook's levels, from the known periods of the last year since the item's launch.
MinMax TextbookLevels(const Dynamics& dynamics, const Series& known, int first, double service,
                      double unit) {
  const auto from =
      std::min<ptrdiff_t>(std::ranges::lower_bound(known.periods, first) - known.periods.begin(),
                          std::max<ptrdiff_t>(std::ssize(known.periods) - 2, 0));
  const std::span<const double> demand = std::span(known.demand).subspan(from);
  const auto count = static_cast<double>(demand.size());
  const double mean = std::accumulate(demand.begin(), demand.end(), 0.0) / std::max(count, 1.0);
  double squares = 0;
  for (const double quantity : demand) squares += (quantity - mean) * (quantity - mean);
  return MinMax::Textbook(dynamics, mean / unit,
                          std::sqrt(squares / std::max(count - 1, 1.0)) / unit, service);
}

enum Way : uint8_t { kByCapstock, kByMinMax };

// One item's replay, by both ways of deciding. Its stocks are counted in the policy's unit.
class Replay {
 public:
  Replay(const v1::History& history, const ItemFacts& facts, int first)
      : timeline_(history), item_(facts.item), actuals_(ActualsOf(history, facts.past)) {
    for (int t = first; t < timeline_.whole; ++t) {
      if (!std::isnan(actuals_.demand[t])) demand_ += actuals_.demand[t], ++known_periods_;
      returns_ += actuals_.returns[t];
    }
  }

  // Whether cores are scarce or in surplus depends on all the items that share them.
  static void PoolDemandAndReturns(std::span<Replay* const> family) {
    double demand = 0;
    double returns = 0;
    for (const Replay* one : family) demand += one->demand_, returns += one->returns_;
    for (Replay* one : family) one->demand_ = demand, one->returns_ = returns;
  }

  const std::string& core() const { return item_.core(); }
  bool has_known_periods() const { return known_periods_ > 0; }
  bool has_begun() const { return policy_.has_value(); }

  // `known` is the history before the night, which comes before period `night`.
  void Refit(int night, const Policy& policy, v1::RecoveryModel model, const Series& known,
             double service) {
    const bool first = !has_begun();
    // Stocks cannot be counted anew in mid-replay, so it keeps the policy that it has.
    if (!first && policy.rules()->unit != unit_) return;
    unit_ = policy.rules()->unit;
    night_ = model.has_forecast() ? night : -1;
    model.clear_forecast();  // A replay draws no demand.
    policy_ = policy;
    const Dynamics& dynamics = dynamics_.emplace(model);
    values_ = UnitValuesOf(dynamics, demand_, returns_);
    const bool own = item_.has_min() && item_.has_max();
    levels_ = own ? MinMax{std::llround(item_.min() / unit_), std::llround(item_.max() / unit_)}
                  : TextbookLevels(dynamics, known, night - PeriodsPerYear(timeline_.span), service,
                                   unit_);
    if (!first) return;
    entry_.set_item(item_.item());
    entry_.set_own_levels(own);
    entry_.set_min(Tidy(unit_ * static_cast<double>(levels_.min)));
    entry_.set_max(Tidy(unit_ * static_cast<double>(levels_.max)));
    for (Player& player : players_) {
      player.state = dynamics.start;
      player.state.serviceable =
          std::min((levels_.min + levels_.max) / 2, dynamics.serviceable_capacity);
      player.cost = StockValue(player.state);
      player.flows[Flow::kEmissions] = StockTonnes(player.state);
    }
  }

  bool SharesLimits() const {
    return policy_->plan() != nullptr && policy_->plan()->SharesLimits();
  }

  // Has what `way` orders in period `t`, unless the item shares a limit.
  Turn TurnOf(Way way, int t) {
    const int period = night_ >= 0 ? t - night_ : timeline_.SeasonPosition(t);
    PlantState& state = players_[way].state;
    state.price_level = dynamics_->start.price_level;
    Turn turn = {&*policy_, &*dynamics_, period, &state, levels_, values_.returned};
    if (SharesLimits()) return turn;
    turn.action = way == kByMinMax ? levels_.Follow(*dynamics_, state)
                                   : Ask(*policy_, *dynamics_, period, state);
    return turn;
  }

  void Take(Way way, const Turn& turn) {
    Player& player = players_[way];
    player.action = turn.action;
    player.cost += turn.overtime_cost + turn.paid_for_cores;
    // What its parents take leaves at cost, since their own costs include it.
    const int64_t taken = Steps(turn.taken_by_parents, player.carried_taken);
    player.state.serviceable -= taken;
    player.cost -= values_.finished * static_cast<double>(taken);
    // The avoidable cost takes a core that changed hands as if it had come back to its new item.
    player.unavoidable +=
        turn.paid_for_cores - turn.core_value * static_cast<double>(turn.cores_taken);
  }

  // In a period whose demand is unknown, nothing is sold.
  void Step(int t) {
    const Dynamics& dynamics = *dynamics_;
    const int64_t demand = Steps(actuals_.demand[t], carried_demand_);
    const int64_t returns =
        dynamics.returned_capacity > 0 ? Steps(actuals_.returns[t], carried_returns_) : 0;
    // The history does not say what the yield was. Steps of the golden ratio spread it evenly.
    const double luck = std::fmod(t * std::numbers::phi, 1.0);
    for (Player& player : players_) {
      Flows flows;
      dynamics.Step(player.action, demand, returns, player.state, flows, luck);
      player.flows.Add(flows);
      player.cost += dynamics.Cost(flows);
      player.unavoidable += UnavoidableCost(dynamics, values_, flows);
    }
    ++periods_;
  }

  v1::Contest::Entry Finish() && {
    const auto performance = [this](Player& player) {
      const double cost = player.cost - StockValue(player.state);
      player.flows[Flow::kEmissions] -= StockTonnes(player.state);
      return PerformanceOf(player.flows, unit_, periods_, cost, cost - player.unavoidable);
    };
    *entry_.mutable_capstock() = performance(players_[kByCapstock]);
    *entry_.mutable_min_max() = performance(players_[kByMinMax]);
    return std::move(entry_);
  }

 private:
  struct Player {
    PlantState state;
    Action action;  // In this period.
    Flows flows;
    double cost = 0;
    double unavoidable = 0;
    double carried_taken = 0;
  };

  // Whole steps of the unit. What is left over is carried to the next period.
  int64_t Steps(double units, double& carried) const {
    carried += std::isnan(units) ? 0 : units / unit_;
    const int64_t steps = std::max<int64_t>(std::llround(carried), 0);
    carried -= static_cast<double>(steps);
    return steps;
  }

  // So that ending with more or less of either stock is no gain, in money or in emissions.
  double StockTonnes(const PlantState& state) const {
    return values_.finished_tonnes * static_cast<double>(state.serviceable + state.on_order) +
           values_.returned_tonnes * static_cast<double>(state.returned);
  }
  double StockValue(const PlantState& state) const {
    return values_.finished * static_cast<double>(state.serviceable + state.on_order) +
           values_.returned * static_cast<double>(state.returned);
  }

  Timeline timeline_;
  v1::Item item_;
  Series actuals_;
  // Over the periods replayed. The first two are of all the items that share its core.
  double demand_ = 0;
  double returns_ = 0;
  int known_periods_ = 0;
  // Of the latest night.
  int night_ = -1;  // Unless its policy has no forecast.
  std::optional<Policy> policy_;
  std::optional<Dynamics> dynamics_;
  UnitValues values_;
  MinMax levels_;
  double unit_ = 1;

  std::array<Player, 2> players_;  // By Way.
  double carried_demand_ = 0;
  double carried_returns_ = 0;
  int periods_ = 0;
  v1::Contest::Entry entry_;
};

class Backtester {
 public:
  Backtester(const PlantInputs& inputs, const BacktestOptions& backtest,
             const v1::SolveOptions& options)
      : inputs_(inputs), backtest_(backtest), options_(options) {
    for (const absl::StatusOr<ItemFacts>& facts : PrepareItems(inputs)) {
      absl::StatusOr<Replay>& replay = replays_.emplace_back(
          facts.status().ok() ? Invalid("none of its later periods is known") : facts.status());
      if (!facts.ok()) continue;
      if (Replay own(inputs.history, *facts, backtest.fitted); own.has_known_periods())
        replay = std::move(own);
    }
    std::map<std::string, std::vector<Replay*>> families;
    for (absl::StatusOr<Replay>& replay : replays_) {
      if (replay.ok() && !replay->core().empty()) families[replay->core()].push_back(&*replay);
    }
    for (const auto& [core, family] : families) Replay::PoolDemandAndReturns(family);
  }

  // An item that fails on its first night is left out. On a later one it keeps its policy.
  void RunNight(int night) {
    const PlantInputs early = AsOf(inputs_, night);
    const v1::NightPlan plan = PlanNight(early);
    const std::vector<v1::Model> models = ItemModels(plan);
    const std::vector<CompileOutcome> outcomes = CompileItems(models, options_, {}, nullptr);
    std::vector<size_t> model_of;  // By item.
    for (size_t count = 0; const v1::NightPlan::Entry& entry : plan.entries())
      model_of.push_back(entry.has_model() ? count++ : 0);
    const std::vector<absl::StatusOr<ItemFacts>> items = PrepareItems(early);
    const std::map<std::string, Series> usage = UsageOfComponents(early);
    ParallelFor(replays_.size(), [&](size_t i) {
      if (!replays_[i].ok()) return;
      const v1::NightPlan::Entry& entry = plan.entries(static_cast<int>(i));
      const absl::Status fault =
          entry.has_model() ? outcomes[model_of[i]].compiled.status() : Invalid(entry.fault());
      if (!fault.ok()) {
        if (!replays_[i]->has_begun()) replays_[i] = fault;
        return;
      }
      std::vector<std::string> warnings;
      const v1::ItemHistory* past = items[i]->past;
      const Compiled& compiled = *outcomes[model_of[i]].compiled;
      replays_[i]->Refit(night, compiled.policy,
                         AsPriced(models[model_of[i]].recovery(), compiled.result),
                         usage.contains(entry.name()) ? usage.at(entry.name())
                         : past != nullptr ? UsablePeriods(early.history, *past, warnings)
                                           : Series(),
                         backtest_.service);
    });
  }

  absl::Status Step(int period) {
    for (const Way way : {kByCapstock, kByMinMax}) {
      std::vector<Replay*> sharing;
      std::vector<Turn> turns;
      for (absl::StatusOr<Replay>& replay : replays_) {
        if (!replay.ok()) continue;
        const Turn turn = replay->TurnOf(way, period);
        replay->Take(way, turn);
        if (!replay->SharesLimits()) continue;
        sharing.push_back(&*replay);
        turns.push_back(turn);
      }
      if (way == kByMinMax) {
        CutToFit(turns);
      } else {
        RETURN_IF_ERROR(PlanTogether(turns));
      }
      for (size_t i = 0; i < turns.size(); ++i) sharing[i]->Take(way, turns[i]);
    }
    for (absl::StatusOr<Replay>& replay : replays_) {
      if (replay.ok()) replay->Step(period);
    }
    return absl::OkStatus();
  }

  void Finish(v1::Contest& contest) && {
    std::vector<v1::Contest::Entry> entries;
    for (size_t i = 0; i < replays_.size(); ++i) {
      if (replays_[i].ok()) {
        entries.push_back(std::move(*replays_[i]).Finish());
      } else {
        Remark(contest.add_skipped(), inputs_.items[i].item.item(),
               std::string(replays_[i].status().message()));
      }
    }
    AddEntries(std::move(entries), contest);
  }

 private:
  const PlantInputs& inputs_;
  const BacktestOptions& backtest_;
  const v1::SolveOptions& options_;
  std::vector<absl::StatusOr<Replay>> replays_;  // By item.
};

void NoteWhatIsLeftOut(const PlantInputs& inputs, int fitted, v1::Contest& contest) {
  const auto ends = [](const PlantItem& listed) { return !listed.item.end_date().empty(); };
  if (!inputs.planned.empty() || !inputs.plant.defaults().end_date().empty() ||
      std::ranges::any_of(inputs.items, ends)) {
    contest.add_notes("The forecast file and end dates are not used: they may have come later.");
  }
  if (!inputs.plant.forecast().adjustments().empty())
    contest.add_notes("The adjustments are not used, since they may have come later.");
  if (!inputs.known.drivers.names.empty()) {
    contest.add_notes(absl::StrCat("Each night is taken to have known the drivers ",
                                   Counted(DriversKnownAhead(inputs), inputs.history.period()),
                                   " ahead; forecast.drivers_known_ahead changes that."));
  }
  if (inputs.plant.carbon().has_budget())
    contest.add_notes("The carbon budget is not used, since it is that of this year alone.");
  if (std::ranges::any_of(inputs.items, [](const PlantItem& listed) {
        return listed.buying.ByteSizeLong() > 0 || listed.item.has_core_price();
      })) {
    contest.add_notes(
        "Both ways buy each item alone, at its usual price and lead time. Suppliers' order costs "
        "and "
        "minimums, lateness, rush orders and bought cores are left out.");
  }
  if (!inputs.bill.lines.empty()) {
    contest.add_notes(
        "Both ways build only what there are components for, by today's bill of materials. Min/max "
        "keeps a component by its parents' past sales.");
  }
  if (!inputs.plant.resources().empty()) {
    contest.add_notes(
        "Both ways keep to the resources' hours. Min/max serves the least cover first, and works "
        "no overtime.");
  }
  const Timeline timeline(inputs.history);
  const int64_t first_day =
      PeriodOf(FirstDayOf(timeline.first + fitted, timeline.span), Span::kDay);
  if (inputs.prices && inputs.prices->quotes[0].day >= static_cast<double>(first_day))
    contest.add_notes(
        "The carbon prices begin after the first night, which takes the first of them.");
}

}  // namespace

absl::StatusOr<v1::Contest> Backtest(const PlantInputs& inputs, const BacktestOptions& backtest,
                                     const v1::SolveOptions& options, const Progress& progress) {
  const int replayed = Timeline(inputs.history).whole - backtest.fitted;
  Backtester backtester(inputs, backtest, options);
  for (int k = 0; k < replayed; ++k) {
    if (progress) progress(absl::StrCat("replaying period ", k + 1, " of ", replayed));
    if (k % backtest.refit == 0) backtester.RunNight(backtest.fitted + k);
    RETURN_IF_ERROR(backtester.Step(backtest.fitted + k));
  }
  v1::Contest contest;
  contest.set_fitted_periods(backtest.fitted);
  contest.set_replayed_periods(replayed);
  NoteWhatIsLeftOut(inputs, backtest.fitted, contest);
  std::move(backtester).Finish(contest);
  return contest;
}

}  // namespace capstock
