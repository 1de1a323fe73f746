#include "offline/solve/dp/sweep/sweep_worker.h"

#include <algorithm>
#include <array>

namespace capstock::dp {

SweepWorker::SweepWorker(const Mdp& mdp, int64_t largest_plane, int64_t most_stocks, bool keys)
    : mdp_(mdp),
      grid_(mdp.grid),
      budgets_(grid_.Budgets()),
      stock_budgets_(grid_.returned.count * budgets_),
      waives_(CanBeShort(mdp.required_rank.back())),
      continuation_(mdp.levels * largest_plane),
      differences_(mdp.In(0).late ? 0 : mdp.levels * largest_plane),
      orders_(mdp.In(0).late ? grid_.serviceable.count * (mdp.most_output + 1) * largest_plane : 0),
      best_(most_stocks * stock_budgets_, keys),
      waived_(waives_ ? most_stocks * stock_budgets_ : 0, keys),
      traded_(stock_budgets_, keys) {}

void SweepWorker::Run(const Task& task) {
  const auto of_stock = [&](CellBuffer& buffer, int64_t stock) {
    return buffer.Get() + (stock - task.begin) * stock_budgets_;
  };
  const auto waived_of = [&](int64_t stock) {
    return waives_ ? of_stock(waived_, stock) : Cells();
  };
  const int64_t cells = (task.end - task.begin) * stock_budgets_;
  std::fill_n(best_.Get().values, cells, kNever);
  if (waives_) std::fill_n(waived_.Get().values, cells, kNever);
  const int64_t lefts = grid_.returned.count - task.group.runs[0].least_returned;
  for (int64_t band = 0; band < lefts; band += task.group.band) {
    LayOutLevels(task, band);
    if (task.arrivals.late) LayOutOrders(task);
    for (int64_t stock = task.begin; stock < task.end; ++stock) {
      task.arrivals.late ? ExpectDemandBeforeOrders(task, stock) : ExpectDemand(task, stock);
      ChooseMoves(task, band, stock, of_stock(best_, stock), waived_of(stock));
    }
  }

  const int64_t stock_size = grid_.returned.count * grid_.allowances.count;
  for (int64_t stock = task.begin; stock < task.end; ++stock) {
    const bool late = mdp_.dynamics->lead_time > 0;
    finish_.candidates[0].cost = late ? mdp_.Cost(task.arrivals.shortage[stock]) : 0;
    const Cells best = of_stock(best_, stock);
    const Cells unsold = task.unsold + stock * stock_size;
    const Cells sold = task.sold + stock * stock_size;
    ChooseTrades(task.plan.purchases, best, grid_.sells * grid_.trade_stride, unsold, Into::kMerge,
                 task.tie);
    if (grid_.sells > 0) ChooseTrades(task.plan.sales, best, 0, sold, Into::kReplace, task.tie);
    ChooseWhereWaived(task, waived_of(stock), unsold, sold);
  }
}

// Fills the continuation values as if there were no demand, and the differences between its levels.
// `band` is the first returned stock.
void SweepWorker::LayOutLevels(const Task& task, int64_t band) {
  const CeilingGroup& group = task.group;
  const int64_t first = mdp_.dynamics->lead_time == 1 ? group.least_output : 0;
  const int64_t end = task.arrivals.late ? mdp_.levels : task.end + group.most_output;
  const int64_t bank = grid_.allowances.count;
  const int64_t copied = std::min(bank, group.row - group.pad);
  const int64_t filled = std::min(group.plane, (grid_.returned.count - band) * group.row);
  const std::array<WeightedRow, 2> difference = {{{-group.plane, 1}, {0, -1}}};
  for (int64_t level = first; level < end; ++level) {
    const double holding = mdp_.Cost(task.arrivals.storage[level]);
    const auto with_holding = [holding](double value) { return value + holding; };
    const int64_t stored = std::min(level, grid_.serviceable.count - 1);
    const double* from = task.after_returns + (stored * grid_.returned.count + band) * bank;
    double* const plane = continuation_.data() + level * group.plane;
    if (group.row == bank && group.pad == 0) {
      std::transform(from, from + filled, plane, with_holding);
    } else {
      for (double* row = plane; row < plane + filled; row += group.row, from += bank) {
        double* next = std::fill_n(row, group.pad, kNever);
        next = std::transform(from, from + copied, next, with_holding);
        std::fill(next, row + group.row, next[-1]);
      }
    }
    std::fill(plane + filled, plane + group.plane, 0);
    if (level > first && !task.arrivals.late) {
      SumOfRows(difference, plane, nullptr, differences_.data() + level * group.plane, group.plane);
    }
  }
}

// The continuation value of each output after each level that demand may leave.
void SweepWorker::LayOutOrders(const Task& task) {
  const CeilingGroup& group = task.group;
  const LateArrival& late = *task.arrivals.late;
  const double step_cost = mdp_.Cost(late.per_step);
  const double overflow_cost = mdp_.Cost(late.per_overflow);
  const int64_t plane = group.plane;
  double* out = orders_.data();
  for (int64_t level = 0; level < task.end; ++level) {
    if (plane == 1 && late.overflow.empty()) {  // The usual item, which the loops below would slow.
      const Split* next = &late.next[level * late.outputs];
      const double* values = continuation_.data();
      for (int64_t output = group.least_output; output <= group.most_output; ++output) {
        const auto [low, weight] = next[output];
        const double high = values[low + static_cast<int64_t>(weight > 0)];
        *out++ =
            step_cost * static_cast<double>(output) + values[low] + weight * (high - values[low]);
      }
      continue;
    }
    for (int64_t output = group.least_output; output <= group.most_output; ++output) {
      const int64_t cell = level * late.outputs + output;
      const Split next = late.next[cell];
      const double cost = step_cost * static_cast<double>(output) +
                          (late.overflow.empty() ? 0 : overflow_cost * late.overflow[cell]);
      const double* low = continuation_.data() + next.low * plane;
      const double* high = continuation_.data() + next.Ceiling() * plane;
      for (int64_t i = 0; i < plane; ++i)
        *out++ = cost + low[i] + next.high_weight * (high[i] - low[i]);
    }
  }
}

// The same as ExpectDemand for a lead time above 1, where no running sum applies.
void SweepWorker::ExpectDemandBeforeOrders(const Task& task, int64_t stock) {
  const CeilingGroup& group = task.group;
  const Arrivals& arrivals = task.arrivals;
  const int64_t size = (group.most_output - group.least_output + 1) * group.plane;
  steps_.clear();
  for (int64_t k = 0; k <= std::min(stock, std::ssize(arrivals.demand) - 1); ++k) {
    const double chance = k < stock ? arrivals.demand[k] : arrivals.Tail(k);
    if (chance > 0) steps_.push_back({.offset = (stock - k) * size, .weight = chance});
  }
  SumOfRows(steps_, orders_.data(), nullptr,
            continuation_.data() + (stock + group.least_output) * group.plane, size);
}

// Brings the planes that `stock` can move to up to date. Of the demand, a plane takes in as many
// steps as can be met: those of the stock, and without a lead time those of the output too.
void SweepWorker::ExpectDemand(const Task& task, int64_t stock) {
  const CeilingGroup& group = task.group;
  const int64_t lowest = stock + group.least_output;
  const int64_t highest = stock + group.most_output;
  const int64_t first_new = stock == task.begin ? lowest : highest;
  if (mdp_.dynamics->lead_time > 0) {
    AddDemand(task, lowest, first_new, stock, stock);
    AddDemand(task, first_new, highest + 1, 1, stock);
    return;
  }
  for (int64_t level = first_new; level <= highest; ++level) {
    AddDemand(task, level, level + 1, 1, level);
    const double shortage = mdp_.Cost(task.arrivals.shortage[level]);
    double* const plane = continuation_.data() + level * group.plane;
    std::for_each(plane, plane + group.plane, [shortage](double& value) { value += shortage; });
  }
}

// Adds to the planes from `begin` to `end` the effect of the steps `first` to `last` of demand:
// the k-th, if it comes, lowers the level from z - k + 1 to z - k.
void SweepWorker::AddDemand(const Task& task, int64_t begin, int64_t end, int64_t first,
                            int64_t last) {
  const std::vector<double>& tail = task.arrivals.demand_tail;
  const int64_t plane = task.group.plane;
  steps_.clear();
  for (int64_t k = first; k <= std::min(last, std::ssize(tail) - 1); ++k) {
    steps_.push_back({.offset = (1 - k) * plane, .weight = tail[k]});
  }
  if (steps_.empty()) return;
  double* const out = continuation_.data() + begin * plane;
  SumOfRows(steps_, differences_.data() + begin * plane, out, out, (end - begin) * plane);
}

// The best move for each returned stock and budget. Moves that fall short of the minimum share
// go to `waived`, at the budgets where they remanufacture the most that can be covered.
void SweepWorker::ChooseMoves(const Task& task, int64_t band, int64_t stock, Cells best,
                              Cells waived) {
  const CeilingGroup& group = task.group;
  const Cells continuation = {continuation_.data() + stock * group.plane};
  const int64_t returned_count = grid_.returned.count;
  if (mdp_.dynamics->rules.scheme != Scheme::kBank) {
    // There is one budget, so the vectors run along the returned stock instead.
    for (const MoveRun& run : group.runs) {
      MinOfRows(run.candidates, continuation, best, run.least_returned, run.end_returned,
                Into::kMerge, task.tie);
    }
    return;
  }
  // By the returned stock left, since moves that leave the same read the same rows.
  for (int64_t left = band; left < std::min(band + group.band, returned_count); ++left) {
    for (const MoveRun& run : group.runs) {
      const int64_t returned = left + run.least_returned;
      if (returned >= returned_count) break;
      const Cells rows = continuation + (returned - band) * group.row;
      const int64_t first = run.candidates.candidates[0].first;
      if (returned < run.end_returned) {
        MinOfRows(run.candidates, rows, best + returned * budgets_, first, budgets_, Into::kMerge,
                  task.tie);
      } else if (CanBeShort(run.rank + 1)) {
        MinOfRows(run.candidates, rows, waived + returned * budgets_, first,
                  std::min(budgets_, mdp_.least_budget[run.rank + 1]), Into::kMerge, task.tie);
      }
    }
  }
}

// Whether an empty bank with the largest purchase fails to cover remanufacturing at `rank`.
bool SweepWorker::CanBeShort(int64_t rank) const {
  return mdp_.least_budget[rank] > budgets_ - grid_.allowances.count;
}

// The best trade for each returned stock and bank, in a window that starts `offset` budgets above
// the bank. The passes run over all rows as one; what they make of the seams is never read.
void SweepWorker::ChooseTrades(const Window& window, Cells best, int64_t offset, Cells out,
                               Into into, double tie) {
  const int64_t bank = grid_.allowances.count;
  if (budgets_ == bank) {
    return MinOfRows(finish_, best, out, 0, grid_.returned.count * bank, into, tie);
  }
  const Cells traded = traded_.Get();
  Cells source = best + offset;
  int64_t size = grid_.returned.count * budgets_ - offset;
  for (const Candidates& pass : window) {
    size -= pass.rows.back().offset;
    MinOfRows(pass, source, traded, 0, size, Into::kReplace, tie);
    source = traded;
  }
  for (int64_t returned = 0; returned < grid_.returned.count; ++returned) {
    MinOfRows(finish_, traded + returned * budgets_, out + returned * bank, 0, bank, into, tie);
  }
}

// The states that cannot cover the minimum share, and so must remanufacture the most they can.
void SweepWorker::ChooseWhereWaived(const Task& task, Cells waived, Cells unsold,
                                    Cells sold) const {
  const int64_t bank = grid_.allowances.count;
  const std::vector<int64_t>& least_budget = mdp_.least_budget;
  for (int64_t returned = grid_.returned.count - 1;
       returned > 0 && CanBeShort(mdp_.required_rank[returned]); --returned) {
    const int64_t needed = least_budget[mdp_.required_rank[returned]];
    for (int64_t held = 0; held < bank && held + budgets_ - bank < needed; ++held) {
      int64_t budget = held + budgets_ - bank;
      const int64_t least = *(std::ranges::upper_bound(least_budget, budget) - 1);
      for (int64_t trade = grid_.buys; trade >= -grid_.sells && budget >= least;
           --trade, budget -= grid_.trade_stride) {
        const Cells from = waived + returned * budgets_ + budget;
        const Cells to = (trade < 0 ? sold : unsold) + returned * bank + held;
        const auto steps = static_cast<double>(std::abs(trade));
        const double value = *from.values + finish_.candidates[0].cost +
                             steps * (trade < 0 ? task.plan.step_sold : task.plan.step_bought);
        if (to.keys == nullptr) {
          *to.values = std::min(*to.values, value);
        } else if (const double key = *from.keys + 2 * steps + (trade < 0 ? 1 : 0);
                   Displaces(value, key, *to.values, *to.keys, task.tie)) {
          *to.values = value;
          *to.keys = key;
        }
      }
    }
  }
}

}  // namespace capstock::dp
