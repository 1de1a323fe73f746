#include <algorithm>
#include <cmath>
#include <numeric>
#include <ranges>

#include "absl/strings/str_format.h"
#include "engine/base/status.h"
#include "offline/base/statistics.h"
#include "offline/compile/compiler/job.h"
#include "offline/model/validate.h"
#include "offline/solve/newsvendor/continuous.h"
#include "offline/solve/newsvendor/program.h"
#include "offline/solve/simulation/simulate.h"

namespace capstock {
namespace {

constexpr double kMostContinuousPoints = 20'000;
// Multiplications in the whole program, beyond which it is solved in coarser steps.
constexpr double kMostWork = 1e10;

Solved Begin(int periods, Fixed step, int64_t points, double quota, const char* solver) {
  Solved solved = {.parts = PolicyParts{.outputs = {Output::kOrder}}, .solver = solver};
  solved.parts->axes = {HorizonAxis(periods),
                        {.input = Input::kQuota,
                         .lookup = Lookup::kDown,
                         .count = static_cast<uint32_t>(points),
                         .step = step,
                         .limit = ToFixed(quota)}};
  solved.result.set_stop_reason(v1::STOP_REASON_CONVERGED);
  solved.result.set_exact(true);
  solved.result.set_horizon(periods);
  solved.result.set_states(static_cast<uint32_t>(periods * points));
  return solved;
}

absl::StatusOr<double> Served(const Policy& policy, int period, double quota) {
  State state;
  state[Input::kPeriod] = period + 1;
  state[Input::kQuota] = quota;
  ASSIGN_OR_RETURN(const Decision decision, policy.Decide(state));
  return decision[Output::kOrder];
}

// `flows` are those of the policy as served, and `optimum` is the solver's own cost.
absl::Status Report(const NewsvendorRates& rates, const NewsvendorFlows& flows, double order,
                    double demand, double optimum, v1::SolveResult& result) {
  const double cost = rates.Cost(flows);
  if (result.exact() && std::abs(cost - optimum) > 1e-6 * std::max(std::abs(optimum), 1.0)) {
    return absl::InternalError(
        "the compiled policy does not achieve the solver's cost; please report this model");
  }
  result.set_cost(cost);
  result.set_order(order);
  result.set_lower_bound(result.exact() ? std::min(cost, optimum) : optimum);
  result.set_upper_bound(result.exact() ? std::max(cost, optimum) : optimum);
  result.set_fill_rate(demand > 0 ? std::clamp(1 - flows.shortage / demand, 0.0, 1.0) : 1);
  v1::NewsvendorResult& details = *result.mutable_newsvendor();
  details.set_waste(flows.waste);
  details.set_waste_beyond_quota(flows.beyond_quota);
  details.set_unused_quota(flows.unused_quota);
  details.set_shortage(flows.shortage);
  return absl::OkStatus();
}

void AddBaseline(const char* name, double order, double cost, v1::SolveResult& result) {
  v1::NewsvendorResult::Baseline& baseline = *result.mutable_newsvendor()->add_baselines();
  baseline.set_name(name);
  baseline.set_order(order);
  baseline.set_cost(cost);
  baseline.set_extra_cost(
      std::abs(cost - result.cost()) < 1e-9 * std::abs(cost) ? 0 : cost - result.cost());
}

absl::StatusOr<Solved> RunContinuous(const Job& job) {
  const v1::NewsvendorModel& model = job.model.newsvendor();
  const ContinuousNewsvendor newsvendor(model);
  const NewsvendorRates rates = NewsvendorRates::Of(model);
  const double quota = model.quota();
  // Whole units where the quota is one. Either way the last point is the quota itself.
  const double most_steps =
      std::min<double>(kMostContinuousPoints, std::max(job.options.max_states(), 2U) - 1);
  const auto steps =
      static_cast<int64_t>(std::min(quota == std::floor(quota) ? quota : 1000, most_steps));
  const Fixed step = steps > 0 ? std::max<Fixed>(ToFixed(quota) / steps, 1) : kOne;
  Solved solved = Begin(1, step, steps + 1, quota, "root finding");
  std::vector<double> orders;
  for (int64_t point = 0; point <= steps; ++point)
    orders.push_back(newsvendor.BestOrder(ToDouble(point * step)));
  SetRows(orders, *solved.parts);
  ASSIGN_OR_RETURN(const Policy policy, OpenDraft(*solved.parts));
  ASSIGN_OR_RETURN(const double order, Served(policy, 0, quota));

  const auto cost_of = [&](double quantity) {
    return rates.Cost(newsvendor.Evaluate(quantity, quota));
  };
  RETURN_IF_ERROR(Report(rates, newsvendor.Evaluate(order, quota), order, newsvendor.mean(),
                         cost_of(newsvendor.BestOrder(quota)), solved.result));
  const double least = newsvendor.OrderFor(rates.ServiceWithoutQuota());
  const double most = newsvendor.OrderFor(rates.ServiceWithinQuota());
  for (const auto& [name, quantity] : {std::pair("no_quota", least),
                                       {"unlimited_quota", most},
                                       {"capped", std::min(quota + least, most)},
                                       {"split_quota", order}}) {
    AddBaseline(name, quantity, cost_of(quantity), solved.result);
  }
  return solved;
}

class WholeUnits {
 public:
  explicit WholeUnits(const Job& job)
      : job_(job),
        demand_(job.model.newsvendor().demand()),
        rates_(NewsvendorRates::Of(job.model.newsvendor())),
        periods_(std::max(job.model.newsvendor().periods(), 1)),
        quota_(std::llround(job.model.newsvendor().quota())) {}

  absl::StatusOr<Solved> Run() {
    const double states = job_.options.max_states();
    if (periods_ > states) return Invalid("there are more periods than states; raise --max-states");
    const auto spread = static_cast<double>(OrderFor(demand_, rates_.ServiceWithinQuota()) -
                                            demand_.quantities()[0]);
    const auto fits = [&](int64_t step) {
      const int64_t points = quota_ / step + 1;
      const double size = periods_ * static_cast<double>(points);
      const double width = std::max(spread, 1.0) / static_cast<double>(step);
      return size <= states && size * width <= kMostWork && width <= Pmf::kMaxSize;
    };
    while (!fits(step_)) step_ += 1 + step_ / 50;

    Solved solved = Begin(periods_, std::min(step_, kMaxQuantity) * kOne, quota_ / step_ + 1,
                          static_cast<double>(quota_), "backward induction");
    solved.result.set_exact(step_ == 1);
    const std::optional<double> optimum = Tabulate(*solved.parts);
    if (!optimum) return OutOfTime();
    ASSIGN_OR_RETURN(const Policy policy, OpenDraft(*solved.parts));
    const auto served = [&policy](int period, int64_t left) {
      return std::llround(Served(policy, period, static_cast<double>(left)).value());
    };
    const NewsvendorFlows flows = Evaluate(served, &solved.result);
    RETURN_IF_ERROR(Report(rates_, flows, static_cast<double>(served(0, quota_)),
                           periods_ * demand_.mean(), *optimum, solved.result));
    AddBaselines(solved.result);
    return solved;
  }

 private:
  // Returns the least cost on the grid.
  std::optional<double> Tabulate(PolicyParts& parts) const {
    // The grid starts at the least demand, so that demand without any spread stays exact.
    const int64_t base = demand_.quantities()[0];
    std::vector<int64_t> above(demand_.quantities().begin(), demand_.quantities().end());
    for (int64_t& quantity : above) quantity -= base;
    std::vector<double> weights(demand_.probabilities().begin(), demand_.probabilities().end());
    if (step_ > 1) {
      weights = Pmf(above, weights).OnGrid(step_, std::llround(Pmf::kMaxSize));
      above.resize(weights.size());
      std::iota(above.begin(), above.end(), 0);
    }
    const Pmf in_steps(above, weights);
    const auto points = static_cast<size_t>(quota_ / step_ + 1);
    NewsvendorProgram program(in_steps, rates_, quota_ / step_);
    std::vector<double> orders(periods_ * points);
    for (size_t period = periods_; period-- > 0;) {
      if (job_.monitor.OutOfTime()) return std::nullopt;
      job_.monitor.Report([&] { return absl::StrFormat("%d periods to go", period + 1); });
      program.AddPeriod();
      std::ranges::transform(program.orders(), &orders[period * points], [&](int64_t steps) {
        return rates_.underage == 0 ? 0 : static_cast<double>(base + steps * step_);
      });
    }
    SetRows(orders, parts);
    return program.costs().back() * static_cast<double>(step_) -
           rates_.reward * static_cast<double>(quota_ % step_);
  }

  // Exactly if the grid is, and otherwise by simulation, whose interval goes into any `result`.
  NewsvendorFlows Evaluate(OrderRule rule, v1::SolveResult* result = nullptr) const {
    if (step_ == 1) return EvaluateOrders(demand_, periods_, quota_, rule);
    const int64_t runs = std::max<int64_t>(job_.options.simulated_periods() / periods_, 30);
    const double share = 1 / static_cast<double>(runs);
    std::mt19937_64 random(1);
    NewsvendorFlows mean;
    double squares = 0;
    for (int64_t run = 0; run < runs; ++run) {
      int64_t waste = 0;
      int64_t shortage = 0;
      for (int period = 0; period < periods_; ++period) {
        const int64_t over =
            rule(period, std::max<int64_t>(quota_ - waste, 0)) - demand_.Exceeded(Uniform(random));
        (over > 0 ? waste : shortage) += std::abs(over);
      }
      const auto beyond = static_cast<double>(waste - quota_);
      const NewsvendorFlows one = {static_cast<double>(waste), std::max(beyond, 0.0),
                                   std::max(-beyond, 0.0), static_cast<double>(shortage)};
      for (const auto amount : {&NewsvendorFlows::waste, &NewsvendorFlows::beyond_quota,
                                &NewsvendorFlows::unused_quota, &NewsvendorFlows::shortage}) {
        mean.*amount += share * one.*amount;
      }
      squares += share * std::pow(rates_.Cost(one), 2);
    }
    const double cost = rates_.Cost(mean);
    if (result != nullptr) {
      SetSimulatedCost(cost, ConfidenceMargin((squares - cost * cost) / share, runs),
                       runs * periods_, *result);
    }
    return mean;
  }

  // The best order and cost for one period with a quota of its own. The order is where the gain
  // from one more unit, which only falls, reaches 0.
  std::pair<int64_t, double> Alone(int64_t quota) const {
    const auto orders = std::views::iota(int64_t{0}, demand_.max());
    const auto pays = [&](int64_t order) {
      return (rates_.overage + rates_.reward + rates_.underage) * (1 - demand_.Above(order)) +
                 (rates_.tax - rates_.reward) * (1 - demand_.Above(order - quota)) <
             rates_.underage * (1 - 1e-11);
    };
    const int64_t order = std::ranges::partition_point(orders, pays) - orders.begin();
    const auto waste = [this](int64_t units) {
      return static_cast<double>(units) - demand_.mean() + demand_.Excess(units);
    };
    return {order, rates_.Cost({waste(order), waste(order - quota),
                                static_cast<double>(quota) - waste(order) + waste(order - quota),
                                demand_.Excess(order)})};
  }

  void AddBaselines(v1::SolveResult& result) const {
    const int64_t least = OrderFor(demand_, rates_.ServiceWithoutQuota());
    const int64_t most = OrderFor(demand_, rates_.ServiceWithinQuota());
    const auto add = [&](const char* name, OrderRule rule) {
      AddBaseline(name, static_cast<double>(rule(0, quota_)), rates_.Cost(Evaluate(rule)), result);
    };
    add("no_quota", [=](int /*period*/, int64_t /*left*/) { return least; });
    add("unlimited_quota", [=](int /*period*/, int64_t /*left*/) { return most; });
    add("capped", [=](int /*period*/, int64_t left) { return std::min(left + least, most); });
    // The first periods get the units that do not divide evenly.
    const int64_t larger = quota_ % periods_;
    const auto [order, cost] = Alone(quota_ / periods_);
    const auto [larger_order, larger_cost] = Alone(quota_ / periods_ + 1);
    AddBaseline(
        "split_quota", static_cast<double>(larger > 0 ? larger_order : order),
        static_cast<double>(larger) * larger_cost + static_cast<double>(periods_ - larger) * cost,
        result);
  }

  const Job& job_;
  Pmf demand_;
  NewsvendorRates rates_;
  int periods_;
  int64_t quota_;
  int64_t step_ = 1;
};

}  // namespace

absl::StatusOr<Solved> RunNewsvendor(const Job& job) {
  return IsContinuous(job.model.newsvendor()) ? RunContinuous(job) : WholeUnits(job).Run();
}

}  // namespace capstock
