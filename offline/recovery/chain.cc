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

// Takes `earlier` from `later`, and returns how much mass that shows to have moved.
double Subtract(Buffer& later, const Buffer& earlier) {
  std::vector<double> moved(ChunkCount(later.size()));
  ParallelChunks(later.size(), [&](size_t chunk, size_t begin, size_t end) {
    double sum = 0;
    for (size_t i = begin; i < end; ++i) sum += std::abs(later[i] -= earlier[i]);
    moved[chunk] = sum;
  });
  return std::accumulate(moved.begin(), moved.end(), 0.0);
}

}  // namespace

Chain::Chain(const Lattice& lattice, std::span<const Choice> choices)
    : lattice_(lattice), choices_(choices) {
  if (lattice.dynamics->horizon == 0) season_ = SeasonOf(lattice, choices);
}

void Chain::Step(int period, Buffer& mass, Outcome* outcome) const {
  const std::span<const Choice> choices = choices_.subspan(period * mass.size(), mass.size());
  std::optional<Transitions> once;
  const Transitions& transitions =
      season_.empty() ? once.emplace(lattice_, period, choices) : season_[period];
  Buffer landed(transitions.size());
  for (size_t i = 0; i < mass.size(); ++i) {
    if (mass[i] != 0) landed[transitions.LandingOf(i)] += mass[i];
  }
  if (outcome != nullptr) {
    RecordActions(choices, mass, *outcome);
    std::vector<Flows> parts(ChunkCount(landed.size()));
    ParallelChunks(landed.size(), [&](size_t chunk, size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) {
        if (landed[i] != 0) parts[chunk].Add(transitions.FlowsAfter(i), landed[i]);
      }
    });
    for (const Flows& part : parts) outcome->flows.Add(part);
  }
  mass = Buffer();
  mass = transitions.Spread(landed, nullptr);
}

void Chain::RecordActions(std::span<const Choice> choices, const Buffer& mass,
                          Outcome& outcome) const {
  const int64_t last = lattice_.grid.serviceable.count - 1;
  std::vector<Outcome> parts(lattice_.Slices());
  ParallelFor(parts.size(), [&](size_t slice) {
    Outcome part;
    lattice_.ForEachInSlice(static_cast<int64_t>(slice), [&](int64_t state, const Position& at) {
      if (mass[state] == 0) return;
      const Action action = lattice_.ActionOf(choices[state]);
      part.flows.Add(lattice_.dynamics->Act(action, static_cast<int>(at.price)), mass[state]);
      if (action.manufacture == 0) return;
      lattice_.MoveOf(choices[state]).output.ForEach([&](int64_t output, double weight) {
        if (20 * (at.serviceable + output) >= 19 * last)
          part.runs_to_the_brim += mass[state] * weight;
      });
    });
    parts[slice] = part;
  });
  for (const Outcome& part : parts) {
    outcome.flows.Add(part.flows);
    outcome.runs_to_the_brim += part.runs_to_the_brim;
  }
}

Buffer Chain::SpreadOverSeason(const Buffer& landed, const Transitions* next) const {
  Buffer mass;
  for (size_t period = 0; period < season_.size(); ++period) {
    mass = season_[period].Spread(period == 0 ? landed : mass,
                                  period + 1 < season_.size() ? &season_[period + 1] : next);
  }
  return mass;
}

std::optional<Buffer> Chain::LongRun(Method method, const Monitor& monitor) const {
  const double settled = method == Method::kPlain ? 1e-12 : 1e-9;
  const Transitions& first = season_[0];
  Buffer landed(first.size());
  landed[first.LandingOf(lattice_.start)] = 1;
  std::optional<Anderson> anderson;
  if (method == Method::kExtrapolated) anderson.emplace(landed.size(), kDamping);
  double best = kNever;
  for (int idle = 0; !monitor.OutOfTime(); ++idle) {
    Buffer change = SpreadOverSeason(landed, &first);
    const double moved = Subtract(change, landed);
    if (moved <= settled) {
      anderson.reset();
      return SpreadOverSeason(landed, nullptr);
    }
    if (moved < best / 2) best = moved, idle = 0;
    if (idle == kPatience) anderson.reset();
    monitor.Report([] { return "evaluating the policy"; });
    if (anderson) {
      anderson->Step(change, 0, landed);
    } else {
      const WeightedRow row = {.weight = kDamping};
      SumOfRows({&row, 1}, change.data(), landed.data(), landed.data(), std::ssize(landed));
    }
  }
  return std::nullopt;
}

std::optional<Outcome> Chain::Evaluate(const Monitor& monitor,
                                       std::vector<double>* occupancy) const {
  const Dynamics& dynamics = *lattice_.dynamics;
  std::optional<Buffer> mass;
  if (dynamics.horizon > 0) {
    mass.emplace(lattice_.grid.States())[lattice_.start] = 1;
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
