#include "offline/recovery/chain.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "offline/base/parallel.h"
#include "offline/recovery/anderson.h"

namespace capstock {
namespace {

// Keeps a periodic chain from cycling for ever.
constexpr double kDamping = 0.75;
// Extrapolation that has not halved the change in this many steps gives way to plain steps.
constexpr int kPatience = 200;

double Tail(const Arrivals& arrivals, int64_t steps) {
  return steps < std::ssize(arrivals.demand_tail) ? arrivals.demand_tail[steps] : 0;
}

}  // namespace

Split BankAfter(const Grid& grid, const Position& position, const Move& move, int64_t trade) {
  const Split& spent = move.spent;
  const int64_t left =
      position.allowances - spent.Ceiling() + (trade + grid.sells) * grid.trade_stride;
  if (left >= grid.allowances.count - 1) return {.low = grid.allowances.count - 1};
  return {.low = left, .high_weight = spent.high_weight > 0 ? 1 - spent.high_weight : 0};
}

Chain::Chain(const Lattice& lattice, std::span<const Choice> choices)
    : lattice_(lattice), grid_(lattice.grid), choices_(choices), met_(grid_.States()) {}

void Chain::Step(int period, Buffer& mass, Outcome* outcome) {
  const Arrivals& arrivals = lattice_.In(period);
  const Choice* choices = choices_.data() + period * grid_.States();
  reversed_demand_.assign(arrivals.demand.rbegin(), arrivals.demand.rend());
  reversed_demand_.resize(arrivals.demand.size() + kSlack);
  slice_in_use_.assign(lattice_.Slices(), false);
  for (int64_t slice = 0; slice < lattice_.Slices(); ++slice) {
    lattice_.ForEachInSlice(slice, [&](int64_t index, const Position& position) {
      if (mass[index] == 0) return;
      if (outcome != nullptr) Record(period, position, choices[index], mass[index], *outcome);
      MeetDemand(arrivals, position, choices[index], mass[index]);
      mass[index] = 0;
    });
  }
  ParallelFor(lattice_.Slices(), [&](size_t slice) {
    if (slice_in_use_[slice]) ReceiveReturns(arrivals, static_cast<int64_t>(slice), mass);
  });
  if (grid_.prices > 1) MovePrices(mass);
}

void Chain::Record(int period, const Position& position, Choice choice, double mass,
                   Outcome& outcome) const {
  const Dynamics& dynamics = *lattice_.dynamics;
  const Arrivals& arrivals = lattice_.In(period);
  const Move& move = lattice_.MoveOf(choice);
  Flows flows = dynamics.Act(lattice_.ActionOf(choice), static_cast<int>(position.price));
  const Split bank = BankAfter(grid_, position, move, lattice_.TradeOf(choice));
  flows[Flow::kAllowances] =
      (static_cast<double>(bank.low) + bank.high_weight) * ToDouble(grid_.allowances.step);
  move.used.ForEach([&](int64_t used, double weight) {
    flows.Add(arrivals.intake[position.returned - used], weight);
  });
  const int64_t brim = lattice_.Stock(grid_.serviceable.count - 1);
  move.output.ForEach([&](int64_t output, double weight) {
    const int64_t top = position.serviceable + output;
    const int64_t cover = dynamics.lead_time == 0 ? top : position.serviceable;
    flows.Add(arrivals.shortage[cover], weight);
    for (int64_t steps = 0; steps <= std::min(cover, std::ssize(arrivals.demand) - 1); ++steps) {
      const double chance =
          weight * (steps < cover ? arrivals.demand[steps] : Tail(arrivals, steps));
      const int64_t held = std::max<int64_t>(lattice_.Stock(top - steps), 0);
      flows[Flow::kHeld] += chance * static_cast<double>(held);
      flows[Flow::kServiceable] += chance * static_cast<double>(std::clamp<int64_t>(brim, 0, held));
    }
    if (move.manufacture > 0 && 20 * top >= 19 * (grid_.serviceable.count - 1)) {
      outcome.runs_to_the_brim += mass * weight;
    }
  });
  outcome.flows.Add(flows, mass);
}

void Chain::MeetDemand(const Arrivals& arrivals, const Position& position, Choice choice,
                       double mass) {
  const Move& move = lattice_.MoveOf(choice);
  const int64_t slice = position.price * grid_.ceilings.count + move.next_ceiling;
  const int64_t last = grid_.serviceable.count - 1;
  const int64_t demands = std::ssize(arrivals.demand);
  slice_in_use_[slice] = true;
  const auto spread = [&](int64_t output, double weight, double* levels) {
    const int64_t top = position.serviceable + output;
    const int64_t floor = lattice_.dynamics->lead_time == 0 ? 0 : output;
    if (floor >= last) {
      levels[last] += weight;
      return;
    }
    // Fewer steps of demand than `least` leave the store overfull, and `most` or more empty it.
    const int64_t least = std::max<int64_t>(top - last, 0);
    const int64_t most = std::min(top - floor, demands);
    levels[floor] += weight * Tail(arrivals, most);
    if (least > 0) levels[last] += weight * (arrivals.demand_tail[0] - Tail(arrivals, least));
    if (least >= most) return;
    const std::array<WeightedRow, 1> row = {{{.offset = demands - most, .weight = weight}}};
    double* const out = levels + top - most + 1;
    SumOfRows(row, reversed_demand_.data(), out, out, most - least);
  };
  BankAfter(grid_, position, move, lattice_.TradeOf(choice))
      .ForEach([&](int64_t bank, double bank_weight) {
        move.used.ForEach([&](int64_t used, double used_weight) {
          const int64_t row =
              (slice * grid_.returned.count + position.returned - used) * grid_.allowances.count +
              bank;
          move.output.ForEach([&](int64_t output, double output_weight) {
            spread(output, mass * bank_weight * used_weight * output_weight,
                   met_.data() + row * grid_.serviceable.count);
          });
        });
      });
}

// Moves one slice of met_ into `mass`, and leaves it zeroed.
void Chain::ReceiveReturns(const Arrivals& arrivals, int64_t slice, Buffer& mass) {
  const int64_t stocks = grid_.serviceable.count;
  const int64_t bank = grid_.allowances.count;
  const int64_t count = grid_.returned.count;
  const int64_t size = bank * stocks;
  double* const from = met_.data() + slice * count * size;
  double* const to = mass.data() + slice * count * size;
  std::vector<int64_t> in_use;
  for (int64_t left = 0; left < count; ++left) {
    const double* row = from + left * size;
    if (std::any_of(row, row + size, [](double weight) { return weight != 0; }))
      in_use.push_back(left);
  }
  const std::vector<double>& returns = arrivals.returns;
  Buffer sum(size);
  std::vector<WeightedRow> rows;
  for (int64_t returned = 0; returned < count; ++returned) {
    rows.clear();
    for (const int64_t left : in_use) {
      const int64_t steps = returned - left;
      if (steps < 0 || steps >= std::ssize(returns)) continue;
      const auto end = returned + 1 < count ? returns.begin() + steps + 1 : returns.end();
      rows.push_back({left * size, std::accumulate(returns.begin() + steps, end, 0.0)});
    }
    if (rows.empty()) continue;
    SumOfRows(rows, from, nullptr, sum.data(), size);
    for (int64_t stock = 0; stock < stocks; ++stock) {
      double* const row = to + (stock * count + returned) * bank;
      for (int64_t held = 0; held < bank; ++held) row[held] = sum[held * stocks + stock];
    }
  }
  for (const int64_t left : in_use) std::fill_n(from + left * size, size, 0);
}

void Chain::MovePrices(Buffer& mass) {
  const int64_t size = grid_.States() / grid_.prices;
  for (int64_t next = 0; next < grid_.prices; ++next) {
    std::vector<WeightedRow> rows;
    for (int64_t level = 0; level < grid_.prices; ++level) {
      const double probability = lattice_.price_transitions[level][next];
      if (probability > 0) rows.push_back({level * size, probability});
    }
    SumOfRows(rows, mass.data(), nullptr, met_.data() + next * size, size);
  }
  std::swap(mass, met_);
  std::ranges::fill(met_, 0);
}

std::optional<Buffer> Chain::LongRun(Method method, const Monitor& monitor) {
  const double settled = method == Method::kPlain ? 1e-12 : 1e-10;
  Buffer mass(grid_.States());
  mass[lattice_.start] = 1;
  std::optional<Anderson> anderson;
  if (method == Method::kExtrapolated) anderson.emplace(mass.size(), kDamping);
  Buffer change;
  double best = kNever;
  for (int idle = 0; !monitor.OutOfTime(); ++idle) {
    change = mass;
    for (int period = 0; period < lattice_.dynamics->periods; ++period) Step(period, change);
    double moved = 0;
    for (size_t i = 0; i < mass.size(); ++i) moved += std::abs(change[i] -= mass[i]);
    if (moved <= settled) return mass;
    if (moved < best / 2) best = moved, idle = 0;
    if (idle == kPatience) anderson.reset();
    monitor.Report([] { return "evaluating the policy"; });
    if (anderson) {
      anderson->Step(change, 0, mass);
    } else {
      const std::array<WeightedRow, 1> row = {{{.weight = kDamping}}};
      SumOfRows(row, change.data(), mass.data(), mass.data(), grid_.States());
    }
  }
  return std::nullopt;
}

std::optional<Outcome> Chain::Evaluate(const Monitor& monitor, std::vector<double>* occupancy) {
  const Dynamics& dynamics = *lattice_.dynamics;
  std::optional<Buffer> mass;
  if (dynamics.horizon > 0) {
    mass.emplace(grid_.States())[lattice_.start] = 1;
  } else {
    mass = LongRun(Method::kExtrapolated, monitor);
    if (!mass) return std::nullopt;
    // Extrapolation leaves specks, some of them negative, on states that the plant has left.
    for (double& weight : *mass) weight = weight > 1e-15 ? weight : 0;
    const double total = std::accumulate(mass->begin(), mass->end(), 0.0) * dynamics.periods;
    for (double& weight : *mass) weight /= total;
  }
  Outcome outcome;
  for (int period = 0; period < dynamics.periods; ++period) {
    if (monitor.OutOfTime()) return std::nullopt;
    if (occupancy != nullptr) occupancy->insert(occupancy->end(), mass->begin(), mass->end());
    Step(period, *mass, &outcome);
  }
  return outcome;
}

}  // namespace capstock
