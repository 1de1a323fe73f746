#include "offline/solve/dp/mdp/lead_time.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "offline/solve/dp/vectors/kernels.h"

namespace capstock::dp {
namespace {

// The demand of some periods together, in steps of a grid, where `last` stands for that or more.
class TotalDemand {
 public:
  TotalDemand(int64_t step, int64_t last) : step_(step), last_(last), chances_{1} {}

  TotalDemand& Add(const Pmf& demand) {
    const std::vector<double> own = demand.OnGrid(step_, last_);
    const auto pad = std::ssize(own) - 1;
    Buffer padded(chances_.size() + 2 * pad);
    std::ranges::copy(chances_, padded.begin() + pad);
    std::vector<WeightedRow> rows(own.size());
    for (int64_t k = 0; k <= pad; ++k) rows[k] = {pad - k, own[k]};
    chances_.resize(std::min(std::ssize(chances_) + pad, last_ + 1));
    SumOfRows(rows, padded.data(), nullptr, chances_.data(), std::ssize(chances_));
    if (std::ssize(chances_) > last_)
      chances_.back() =
          std::max(1 - std::accumulate(chances_.begin(), chances_.end() - 1, 0.0), 0.0);
    return *this;
  }
  TotalDemand& Add(const Dynamics& dynamics, int first_period, int periods) {
    for (int k = 0; k < periods; ++k) Add(dynamics.Demand(first_period + k));
    return *this;
  }

  const std::vector<double>& chances() const { return chances_; }

  // [level] is the mean of the units that it leaves of that many steps.
  std::vector<double> Leftovers() const {
    std::vector<double> left(last_ + 1);
    double at_most = 0;
    for (int64_t level = 0; level < last_; ++level) {
      at_most += level < std::ssize(chances_) ? chances_[level] : 0;
      left[level + 1] = left[level] + at_most * static_cast<double>(step_);
    }
    return left;
  }

 private:
  int64_t step_;
  int64_t last_;
  std::vector<double> chances_;
};

// `table` between its points, and its ends beyond them.
double Between(const std::vector<double>& table, double point) {
  point = std::clamp(point, 0.0, static_cast<double>(table.size() - 1));
  const auto below = std::min(static_cast<size_t>(point), table.size() - 2);
  return std::lerp(table[below], table[below + 1], point - static_cast<double>(below));
}

// Calls visit(stock, means) for each stock below `stocks`, where means[output] is the mean of
// value[what `demand` leaves of the stock + output]. As in a sweep, one more step of stock changes
// that by a single term.
template <typename Visit>
void ExpectAfter(const TotalDemand& demand, const std::vector<double>& value, int64_t stocks,
                 int64_t outputs, const Visit& visit) {
  const std::vector<double> tail = TailOf(demand.chances());
  const auto size = std::ssize(value);
  Buffer by_total(size);  // By stock + output.
  Buffer drops(size);     // From one level to the one below.
  std::ranges::copy(value, by_total.begin());
  for (int64_t level = 0; level + 1 < size; ++level) drops[level] = value[level] - value[level + 1];
  for (int64_t stock = 0; stock < stocks; ++stock) {
    if (stock > 0 && stock < std::ssize(tail)) {
      const WeightedRow row = {.weight = tail[stock]};
      double* const from = by_total.data() + stock;
      SumOfRows({&row, 1}, drops.data(), from, from, size - stock);
    }
    visit(stock, std::span<const double>(by_total.data() + stock, outputs));
  }
}

// The level at which `left` equals `mean`, searching up from `level`, which it moves on.
Split LevelThatLeaves(const std::vector<double>& left, double mean, int64_t& level) {
  constexpr double kRounding = 1e-9;
  while (level + 2 < std::ssize(left) && left[level + 1] < mean - kRounding) ++level;
  if (mean <= left[level] + kRounding) return {.low = level};
  if (mean >= left[level + 1] - kRounding) return {.low = level + 1};
  return {level, (mean - left[level]) / (left[level + 1] - left[level])};
}

// `between` is the demand after this period's and before the order arrives, `next` that of the
// period after, and `left` what the two together leave.
void FoldOrders(const Mdp& mdp, const TotalDemand& between, const Pmf& next,
                const std::vector<double>& left, LateArrival& late) {
  const Ticks& stocks = mdp.grid.serviceable;
  const auto step = static_cast<double>(stocks.step);
  const double room =
      static_cast<double>(mdp.dynamics->serviceable_capacity + mdp.dynamics->max_backlog) / step;
  const int64_t totals = stocks.count + late.outputs;
  const bool limited = room < static_cast<double>(totals);
  const std::vector<double> after_next = TotalDemand(stocks.step, totals).Add(next).Leftovers();
  std::vector<double> value(totals);
  for (int64_t level = 0; level < totals; ++level)
    value[level] = Between(after_next, std::min(static_cast<double>(level), room));
  late.next.resize(stocks.count * late.outputs);
  ExpectAfter(between, value, stocks.count, late.outputs, [&](int64_t stock, auto means) {
    int64_t level = limited ? 0 : stock;
    Split* out = &late.next[stock * late.outputs];
    for (const double mean : means) *out++ = LevelThatLeaves(left, mean, level);
  });
  if (!limited) return;
  for (int64_t level = 0; level < totals; ++level)
    value[level] = std::max(static_cast<double>(level) - room, 0.0) * step;
  ExpectAfter(between, value, stocks.count, late.outputs, [&](int64_t /*stock*/, auto means) {
    late.overflow.insert(late.overflow.end(), means.begin(), means.end());
  });
}

// A horizon also pays for the periods before its first order arrives.
void ChargeOpening(const Mdp& mdp, Arrivals& arrivals) {
  const Dynamics& dynamics = *mdp.dynamics;
  const auto backlog = static_cast<double>(dynamics.max_backlog);
  const double backlog_steps = backlog / static_cast<double>(mdp.grid.serviceable.step);
  TotalDemand so_far(mdp.grid.serviceable.step, mdp.levels);
  std::vector<double> before = so_far.Leftovers();
  for (int period = 0; period < std::min(dynamics.lead_time, dynamics.horizon); ++period) {
    const double demand = dynamics.Demand(period).mean();
    std::vector<double> left = so_far.Add(dynamics.Demand(period)).Leftovers();
    for (int64_t level = 0; level < std::ssize(arrivals.shortage); ++level) {
      Flows& flows = arrivals.shortage[level];
      const double on_hand = Between(left, static_cast<double>(level) - backlog_steps);
      flows[Flow::kDemand] += demand;
      flows[Flow::kLost] += demand - (before[level] - left[level]);
      flows[Flow::kBacklog] += backlog - left[level] + on_hand;
      if (period + 1 == dynamics.lead_time) continue;
      flows[Flow::kHeld] += on_hand;
      flows[Flow::kServiceable] += on_hand;
    }
    before = std::move(left);
  }
}

Pipeline::Demand SlicesOf(const Pmf& pmf) {
  constexpr auto& kChances = Pipeline::kSliceChances;
  // Those of a normal distribution, for a demand that is certain.
  std::array<double, kChances.size()> slices = {-1.985, -1.149, -0.532, 0,
                                                0.489,  0.988,  1.535,  2.268};
  const bool certain = pmf.quantities().size() == 1;
  double tail = 1;
  // The mean of the demand's top `share`, times that share.
  const auto top = [&pmf](double share) {
    const int64_t from = pmf.Exceeded(share);
    return pmf.Excess(from) + share * static_cast<double>(from);
  };
  for (size_t i = 0; i < kChances.size() && !certain; ++i) {
    const double rest = std::max(tail - kChances[i], 0.0);
    slices[i] = (top(tail) - top(rest)) / kChances[i];
    tail = rest;
  }
  const double mean = std::inner_product(slices.begin(), slices.end(), kChances.begin(), 0.0);
  double variance = 1e-30;
  for (size_t i = 0; i < kChances.size(); ++i)
    variance += kChances[i] * (slices[i] - mean) * (slices[i] - mean);
  Pipeline::Demand demand = {.mean = pmf.mean(),
                             .variance = certain ? 0 : static_cast<float>(variance)};
  for (size_t i = 0; i < kChances.size(); ++i)
    demand.shape[i] = static_cast<float>((slices[i] - mean) / std::sqrt(variance));
  return demand;
}

Pipeline::Leftovers LeftoversOf(const Dynamics& dynamics, int period) {
  constexpr double kRare = 1e-3;
  constexpr int64_t kPointsEach = 48;
  int64_t largest = 0;
  for (int k = 0; k < dynamics.lead_time; ++k)
    largest = std::max(largest, dynamics.Demand(period + k).Exceeded(kRare));
  const int64_t step = 1 + largest / kPointsEach;
  TotalDemand total(step, kPointsEach * (dynamics.lead_time + 1));
  const std::vector<double> tail =
      TailOf(total.Add(dynamics, period, dynamics.lead_time).chances());
  const auto exceeded = [&](double chance) {
    return step * (std::ranges::count_if(tail, [=](double own) { return own > chance; }) - 1);
  };
  Pipeline::Leftovers curve = {.first = static_cast<double>(exceeded(1 - kRare))};
  const auto knots = static_cast<double>(curve.left.size());
  curve.spacing = static_cast<float>(
      std::ceil((static_cast<double>(exceeded(kRare)) + 1 - curve.first) / (knots - 1)));
  const std::vector<double> left = total.Leftovers();
  const auto end = static_cast<double>((std::ssize(left) - 1) * step);
  for (size_t i = 0; i < curve.left.size(); ++i) {
    const double units = curve.first + static_cast<double>(i) * curve.spacing;
    curve.left[i] = static_cast<float>(Between(left, units / static_cast<double>(step)) +
                                       std::max(units - end, 0.0));
  }
  return curve;
}

}  // namespace

int64_t LevelsOfLateness(const Dynamics& dynamics, const Grid& grid) {
  if (dynamics.lead_time <= 1) return 0;
  const double demand = std::ranges::max(dynamics.demand, {}, &Pmf::mean).mean();
  const double steps = dynamics.lead_time * demand / static_cast<double>(grid.serviceable.step);
  return 2 +
         static_cast<int64_t>(std::min(steps, 100.0 * static_cast<double>(grid.serviceable.count)));
}

// Each mean is a sum of three terms: one of the state, one of the order and one of the next state.
// So what is sold in the order's first period is what was left before it, plus the order, less what
// is left after.
void LookPastLeadTime(const Mdp& mdp, int period, Arrivals& arrivals) {
  using enum Flow;
  const Dynamics& dynamics = *mdp.dynamics;
  const Ticks& stocks = mdp.grid.serviceable;
  const int arrival = period + dynamics.lead_time;
  const TotalDemand between =
      TotalDemand(stocks.step, mdp.levels - 1).Add(dynamics, period + 1, dynamics.lead_time - 1);
  const std::vector<double> left_before =
      TotalDemand(between).Add(dynamics.Demand(period)).Leftovers();
  const std::vector<double> left_after =
      TotalDemand(between).Add(dynamics.Demand(arrival)).Leftovers();
  LateArrival& late = arrivals.late.emplace(LateArrival{.outputs = mdp.most_output + 1});
  FoldOrders(mdp, between, dynamics.Demand(arrival), left_after, late);

  const double holds = dynamics.IsCharged(arrival - 1) ? 1 : 0;
  const double sells = dynamics.IsCharged(arrival) ? 1 : 0;
  Flows unit;
  unit[kHeld] = unit[kServiceable] = holds;
  unit[kLost] = -sells;
  late.per_step.Add(unit, static_cast<double>(stocks.step));
  late.per_overflow[kServiceable] = -holds;
  late.per_overflow[kLost] = sells;
  arrivals.shortage.resize(stocks.count);
  for (int64_t level = 0; level < stocks.count; ++level) {
    Flows& flows = arrivals.shortage[level];
    flows[kLost] = flows[kDemand] = sells * dynamics.Demand(arrival).mean();
    flows.Add(unit, left_before[level]);
  }
  arrivals.storage.resize(mdp.levels);
  for (int64_t level = 0; level < mdp.levels; ++level)
    arrivals.storage[level][kLost] = sells * left_after[level];
  if (dynamics.max_backlog > 0) {
    const auto backlog = static_cast<double>(dynamics.max_backlog);
    const std::vector<double> on_arrival = between.Leftovers();
    for (int64_t level = 0; level < mdp.levels; ++level) {
      Flows& flows = arrivals.storage[level];
      const double net = static_cast<double>(level) - backlog / static_cast<double>(stocks.step);
      flows[kHeld] = flows[kServiceable] = holds * (Between(on_arrival, net) - on_arrival[level]);
      flows[kBacklog] = sells * (backlog - left_after[level] + Between(left_after, net));
    }
  }
  if (period == 0 && dynamics.horizon > 0) ChargeOpening(mdp, arrivals);
}

Pipeline PipelineOf(const Dynamics& dynamics) {
  Pipeline pipeline = {.lead_time = static_cast<uint32_t>(dynamics.lead_time),
                       .max_backlog = static_cast<double>(dynamics.max_backlog)};
  const int demands = dynamics.forecast ? dynamics.periods + dynamics.lead_time - 1
                                        : static_cast<int>(dynamics.demand.size());
  for (int period = 0; period < demands; ++period)
    pipeline.demands.push_back(SlicesOf(dynamics.Demand(period)));
  for (int period = 0; period < dynamics.periods; ++period) {
    pipeline.leftovers.push_back(period > 0 && demands == 1 ? pipeline.leftovers[0]
                                                            : LeftoversOf(dynamics, period));
  }
  return pipeline;
}

}  // namespace capstock::dp
