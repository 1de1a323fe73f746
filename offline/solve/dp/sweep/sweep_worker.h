// One thread's share of a Bellman sweep. bellman.h describes the passes.
#pragma once

#include <vector>

#include "offline/solve/dp/mdp/mdp.h"
#include "offline/solve/dp/sweep/sweep_plan.h"
#include "offline/solve/dp/vectors/kernels.h"

namespace capstock::dp {

// A buffer of values, and one of keys if they are wanted.
class CellBuffer {
 public:
  CellBuffer(size_t size, bool with_keys)
      : values_(size), keys_(with_keys ? Buffer(size) : Buffer()) {}

  Cells Get() { return {values_.data(), keys_.data()}; }

 private:
  Buffer values_;
  Buffer keys_;
};

// The candidate of taking the source as it is, plus `cost`.
inline Candidates Shifted(double cost) { return {.candidates = {{.cost = cost}}, .rows = {{}}}; }

// Passes 2 to 4 for one group and a range of serviceable stocks, and the memory to do them in.
class SweepWorker {
 public:
  struct Task {
    const SweepPlan& plan;
    const CeilingGroup& group;
    const Arrivals& arrivals;
    const double* after_returns;  // The slice that the group leads to.
    int64_t begin;
    int64_t end;
    Cells unsold;  // A slice to merge into.
    Cells sold;    // A slice to set.
    double tie;
  };

  SweepWorker(const Mdp& mdp, int64_t largest_plane, int64_t most_stocks, bool keys);
  void Run(const Task& task);

 private:
  void LayOutLevels(const Task& task, int64_t band);
  void ExpectDemand(const Task& task, int64_t stock);
  void LayOutOrders(const Task& task);
  void ExpectDemandBeforeOrders(const Task& task, int64_t stock);
  void AddDemand(const Task& task, int64_t begin, int64_t end, int64_t first, int64_t last);
  void ChooseMoves(const Task& task, int64_t band, int64_t stock, Cells best, Cells waived);
  bool CanBeShort(int64_t rank) const;
  void ChooseTrades(const Window& window, Cells best, int64_t offset, Cells out, Into into,
                    double tie);
  void ChooseWhereWaived(const Task& task, Cells waived, Cells unsold, Cells sold) const;

  const Mdp& mdp_;
  const Grid& grid_;
  int64_t budgets_;
  int64_t stock_budgets_;  // For every returned stock.
  bool waives_;            // Whether any state cannot cover the minimum share.
  Buffer continuation_;
  Buffer differences_;  // Of each plane: the one below it, less itself.
  // With a lead time above 1: a plane for each level that demand leaves, and each output.
  Buffer orders_;
  CellBuffer best_;
  CellBuffer waived_;
  CellBuffer traded_;
  std::vector<WeightedRow> steps_;
  Candidates finish_ = Shifted(0);  // Adds the cost that no action changes.
};

}  // namespace capstock::dp
