#include "offline/solve/dp/evaluation/markov_chain.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "offline/base/parallel.h"
#include "offline/solve/dp/evaluation/anderson.h"

namespace capstock::dp {
namespace {

// Keeps a periodic chain from cycling for ever.
constexpr double kChainDamping = 0.75;
// Extrapolation that has not halved the change in this many steps gives way to power iteration.
constexpr int kChainPatience = 200;
constexpr int kMostPlainSteps = 3000;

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

MarkovChain::MarkovChain(const Mdp& mdp, std::span<const Choice> choices)
    : mdp_(mdp), choices_(choices) {
  if (mdp.dynamics->horizon == 0 && !mdp.dynamics->forecast) season_ = SeasonOf(mdp, choices);
}

void MarkovChain::Step(int period, Buffer& mass, ChainFlows* outcome) const {
  const std::span<const Choice> choices = choices_.subspan(period * mass.size(), mass.size());
  std::optional<Transitions> once;
  const Transitions& transitions =
      season_.empty() ? once.emplace(mdp_, period, choices) : season_[period];
  Buffer post_mass(transitions.size());
  for (size_t i = 0; i < mass.size(); ++i) {
    if (mass[i] != 0) post_mass[transitions.PostDecisionOf(i)] += mass[i];
  }
  if (outcome != nullptr) {
    RecordActions(choices, mass, *outcome);
    std::vector<Flows> parts(ChunkCount(post_mass.size()));
    ParallelChunks(post_mass.size(), [&](size_t chunk, size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) {
        if (post_mass[i] != 0) parts[chunk].Add(transitions.FlowsAfter(i), post_mass[i]);
      }
    });
    for (const Flows& part : parts) outcome->flows.Add(part);
  }
  mass = Buffer();
  mass = transitions.Spread(post_mass, nullptr);
}

void MarkovChain::RecordActions(std::span<const Choice> choices, const Buffer& mass,
                                ChainFlows& outcome) const {
  const int64_t last = mdp_.grid.serviceable.count - 1;
  std::vector<ChainFlows> parts(mdp_.Slices());
  ParallelFor(parts.size(), [&](size_t slice) {
    ChainFlows part;
    mdp_.ForEachInSlice(static_cast<int64_t>(slice), [&](int64_t state, const Position& at) {
      if (mass[state] == 0) return;
      const Action action = mdp_.ActionOf(choices[state]);
      part.flows.Add(mdp_.dynamics->Act(action, static_cast<int>(at.price)), mass[state]);
      if (action.manufacture == 0) return;
      mdp_.MoveOf(choices[state]).output.ForEach([&](int64_t output, double weight) {
        if (20 * (at.serviceable + output) >= 19 * last)
          part.runs_to_grid_end += mass[state] * weight;
      });
    });
    parts[slice] = part;
  });
  for (const ChainFlows& part : parts) {
    outcome.flows.Add(part.flows);
    outcome.runs_to_grid_end += part.runs_to_grid_end;
  }
}

Buffer MarkovChain::SpreadOverSeason(const Buffer& post_mass, const Transitions* next) const {
  Buffer mass;
  for (size_t period = 0; period < season_.size(); ++period) {
    mass = season_[period].Spread(period == 0 ? post_mass : mass,
                                  period + 1 < season_.size() ? &season_[period + 1] : next);
  }
  return mass;
}

std::optional<Buffer> MarkovChain::LongRun(Method method, const Monitor& monitor) const {
  const double settled = method == Method::kPlain ? 1e-12 : 1e-9;
  const Transitions& first = season_[0];
  Buffer post_mass(first.size());
  post_mass[first.PostDecisionOf(mdp_.start)] = 1;
  std::optional<Anderson> anderson;
  if (method == Method::kExtrapolated) anderson.emplace(post_mass.size(), kChainDamping);
  double best = kNever;
  for (int64_t step = 0, idle = 0; !monitor.OutOfTime(); ++step, ++idle) {
    Buffer change = SpreadOverSeason(post_mass, &first);
    const double moved = Subtract(change, post_mass);
    if (moved <= settled || (method == Method::kPlain && step == kMostPlainSteps)) {
      anderson.reset();
      return SpreadOverSeason(post_mass, nullptr);
    }
    if (moved < best / 2) best = moved, idle = 0;
    if (idle == kChainPatience) anderson.reset();
    monitor.Report([] { return "evaluating the policy"; });
    if (anderson) {
      anderson->Step(change, 0, post_mass);
    } else {
      const WeightedRow row = {.weight = kChainDamping};
      SumOfRows({&row, 1}, change.data(), post_mass.data(), post_mass.data(),
                std::ssize(post_mass));
    }
  }
  return std::nullopt;
}

std::optional<ChainFlows> MarkovChain::Evaluate(const Monitor& monitor,
                                                std::vector<double>* occupancy) const {
  const Dynamics& dynamics = *mdp_.dynamics;
  std::optional<Buffer> mass;
  if (dynamics.horizon > 0) {
    mass.emplace(mdp_.grid.States())[mdp_.start] = 1;
  } else if (dynamics.forecast) {
    mass = mdp_.opening_chances;
    for (double& weight : *mass) weight /= dynamics.periods;
  } else {
    mass = LongRun(Method::kExtrapolated, monitor);
    if (!mass) return std::nullopt;
    // Extrapolation leaves specks, some of them negative, on states that the plant has left.
    for (double& weight : *mass) weight = weight > 1e-15 ? weight : 0;
    const double total = std::accumulate(mass->begin(), mass->end(), 0.0) * dynamics.periods;
    for (double& weight : *mass) weight /= total;
  }
  ChainFlows outcome;
  for (int period = 0; period < dynamics.periods; ++period) {
    if (monitor.OutOfTime()) return std::nullopt;
    if (occupancy != nullptr) occupancy->insert(occupancy->end(), mass->begin(), mass->end());
    Step(period, *mass, &outcome);
  }
  if (dynamics.forecast)
    outcome.flows[Flow::kLaterCost] +=
        Dot(mass->data(), mdp_.closing_values.data(), std::ssize(*mass));
  return outcome;
}

}  // namespace capstock::dp
