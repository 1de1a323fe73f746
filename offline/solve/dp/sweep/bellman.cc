#include "offline/solve/dp/sweep/bellman.h"

#include <algorithm>
#include <atomic>

#include "offline/base/parallel.h"
#include "offline/solve/dp/sweep/sweep_worker.h"

namespace capstock::dp {
namespace {

constexpr int64_t kMaxLanes = 8;
// A sweep with fewer comparisons than this is over before a second thread could help.
constexpr int64_t kLeastSharedWork = 200'000;

int64_t SliceSize(const Grid& grid) {
  return grid.serviceable.count * grid.returned.count * grid.allowances.count;
}

}  // namespace

Bellman::Bellman(const Mdp& mdp) : mdp_(mdp), lanes_(std::min(mdp.grid.ceilings.count, kMaxLanes)) {
  const Grid& grid = mdp.grid;
  for (int level = 0; level < grid.prices; ++level) plans_.emplace_back(mdp, level);
  const double work =
      static_cast<double>(grid.prices * SliceSize(grid)) * static_cast<double>(mdp.moves.size());
  threads_ = work < kLeastSharedWork ? 1 : ThreadCount();
}

void Bellman::Step(int period, const Buffer& next, Buffer& value) {
  Sweep(period, next, {value.data()}, 0);
}

void Bellman::Choose(int period, const Buffer& next, double tie, Buffer& value,
                     std::span<Choice> choices) {
  Buffer keys(value.size());
  Sweep(period, next, {value.data(), keys.data()}, tie);
  after_returns_ = Buffer();  // Evaluating the choices needs the room.
  ParallelChunks(keys.size(), [&](size_t /*chunk*/, size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) choices[i] = static_cast<Choice>(keys[i]);
  });
}

void Bellman::Sweep(int period, const Buffer& next, Cells value, double tie) {
  ++sweeps_;
  const Grid& grid = mdp_.grid;
  const Arrivals& arrivals = mdp_.In(period);
  if (after_returns_.size() == 0) after_returns_ = Buffer(grid.States());
  ExpectReturns(arrivals, next);

  const int64_t slice_size = SliceSize(grid);
  const bool keys = value.keys != nullptr;
  CellBuffer unsold_buffer(grid.prices * lanes_ * slice_size, keys);
  const Cells unsold = unsold_buffer.Get();
  const int64_t stock_size = slice_size / grid.serviceable.count;
  // A range of stocks repeats the running sum up to its start, so make no more than are needed.
  const int64_t lanes = grid.prices * lanes_;
  const int64_t ranges = std::min(CeilDiv(threads_, lanes), grid.serviceable.count);
  std::atomic<int64_t> taken = 0;
  const int64_t plane = std::ranges::max(plans_[0].groups, {}, &CeilingGroup::plane).plane;
  std::vector<SweepWorker> workers;
  while (std::ssize(workers) < std::min(threads_, lanes * ranges)) {
    workers.emplace_back(mdp_, plane, CeilDiv(grid.serviceable.count, ranges), keys);
  }
  ParallelFor(workers.size(), [&](size_t worker) {
    for (int64_t task = taken++; task < lanes * ranges; task = taken++) {
      const int64_t lane = task / ranges;
      const int64_t price = lane / lanes_;
      const int64_t begin = grid.serviceable.count * (task % ranges) / ranges;
      const int64_t end = grid.serviceable.count * (task % ranges + 1) / ranges;
      const auto clear = [&](Cells slice) {
        std::fill(slice.values + begin * stock_size, slice.values + end * stock_size, kNever);
      };
      clear(unsold + lane * slice_size);
      const int64_t first_slice = price * grid.ceilings.count;
      for (int64_t ceiling = lane % lanes_; ceiling < grid.ceilings.count; ceiling += lanes_) {
        const CeilingGroup& group = plans_[price].groups[ceiling];
        const Cells sold = value + (first_slice + ceiling) * slice_size;
        if (group.runs.empty() || grid.sells == 0) clear(sold);
        if (group.runs.empty()) continue;
        workers[worker].Run({.plan = plans_[price],
                             .group = group,
                             .arrivals = arrivals,
                             .after_returns = after_returns_.data() +
                                              (first_slice + group.next_ceiling) * slice_size,
                             .begin = begin,
                             .end = end,
                             .unsold = unsold + lane * slice_size,
                             .sold = sold,
                             .tie = tie});
      }
    }
  });
  MergeCeilings(unsold, value, tie);
}

void Bellman::ExpectReturns(const Arrivals& arrivals, const Buffer& next) {
  const Grid& grid = mdp_.grid;
  const int64_t bank = grid.allowances.count;
  const int64_t size = grid.returned.count * bank;
  const int64_t stocks_per_price = grid.ceilings.count * grid.serviceable.count;
  std::vector<WeightedRow> returns;
  for (int64_t steps = 0; steps < std::ssize(arrivals.returns); ++steps) {
    if (arrivals.returns[steps] > 0) returns.push_back({steps * bank, arrivals.returns[steps]});
  }
  Buffer intake(size);
  for (int64_t left = 0; left < grid.returned.count; ++left) {
    std::fill_n(intake.data() + left * bank, bank, mdp_.Cost(arrivals.intake[left]));
  }
  // Only the ceilings that a move can lead to are ever read.
  const int64_t ceilings =
      1 + std::ranges::max(plans_[0].groups, {}, &CeilingGroup::next_ceiling).next_ceiling;
  const int64_t stocks = ceilings * grid.serviceable.count;
  const int64_t parts = std::min(threads_, stocks);
  ParallelFor(grid.prices * parts, [&](size_t task) {
    const auto price = static_cast<int64_t>(task) / parts;
    const auto part = static_cast<int64_t>(task) % parts;
    std::vector<WeightedRow> prices;
    for (int64_t level = 0; level < grid.prices; ++level) {
      const double probability = mdp_.price_transitions[price][level];
      if (probability > 0) prices.push_back({level * stocks_per_price * size, probability});
    }
    // The values by returned stock, with the last repeated for returns that overflow.
    Buffer extended(size + returns.back().offset);
    for (int64_t stock = stocks * part / parts; stock < stocks * (part + 1) / parts; ++stock) {
      SumOfRows(prices, next.data() + stock * size, nullptr, extended.data(), size);
      for (double* row = extended.data() + size; row < extended.end(); row += bank) {
        std::copy_n(extended.data() + size - bank, bank, row);
      }
      SumOfRows(returns, extended.data(), intake.data(),
                after_returns_.data() + (price * stocks_per_price + stock) * size, size);
    }
  });
}

// On entry `value` holds the best sale of the moves that need exactly each ceiling.
void Bellman::MergeCeilings(Cells unsold, Cells value, double tie) const {
  const Grid& grid = mdp_.grid;
  const int64_t slice_size = SliceSize(grid);
  const Candidates same = Shifted(0);
  ParallelChunks(slice_size, [&](size_t /*chunk*/, size_t begin, size_t end) {
    const auto merge = [&](Cells from, Cells into) {
      MinOfRows(same, from, into, static_cast<int64_t>(begin), static_cast<int64_t>(end),
                Into::kMerge, tie);
    };
    for (int64_t price = 0; price < grid.prices; ++price) {
      const Cells lowest = value + price * grid.ceilings.count * slice_size;
      for (int64_t lane = 0; lane < lanes_; ++lane) {
        merge(unsold + (price * lanes_ + lane) * slice_size, lowest);
      }
      for (int64_t ceiling = 1; ceiling < grid.ceilings.count; ++ceiling) {
        merge(lowest + (ceiling - 1) * slice_size, lowest + ceiling * slice_size);
      }
    }
  });
}

}  // namespace capstock::dp
