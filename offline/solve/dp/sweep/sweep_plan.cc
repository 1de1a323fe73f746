#include "offline/solve/dp/sweep/sweep_plan.h"

#include <algorithm>
#include <map>

namespace capstock::dp {
namespace {

constexpr int64_t kWindowGrowth = 4;
constexpr int64_t kCachedDoubles = 32'768;

int64_t FirstBudget(const Move& move) { return std::max<int64_t>(move.spent.Ceiling(), 0); }

using MoveRows = absl::InlinedVector<WeightedRow, 8>;

MoveRows RowsOf(const Move& move, const CeilingGroup& group) {
  MoveRows rows;
  move.output.ForEach([&](int64_t output, double output_weight) {
    move.used.ForEach([&](int64_t used, double used_weight) {
      move.spent.ForEach([&](int64_t spent, double spent_weight) {
        rows.push_back({.offset = output * group.plane - used * group.row + group.pad - spent,
                        .weight = output_weight * used_weight * spent_weight});
      });
    });
  });
  return rows;
}

// `moves` are in the order of their quantity manufactured.
MoveRun PlanRun(const Mdp& mdp, int price_level, const CeilingGroup& group,
                const std::vector<const Move*>& moves) {
  const int64_t rank = moves[0]->remanufacture_rank;
  MoveRun run = {.rank = rank,
                 .least_returned = moves[0]->used.Ceiling(),
                 .end_returned =
                     std::ranges::upper_bound(mdp.required_rank, rank) - mdp.required_rank.begin()};
  Candidates& candidates = run.candidates;
  for (const Move* move : moves) {
    candidates.rows_each = std::max(candidates.rows_each, RowsOf(*move, group).size());
  }
  for (const Move* move : moves) {
    const Flows flows = mdp.dynamics->Act({move->manufacture, move->remanufacture}, price_level);
    candidates.candidates.push_back(
        {.cost = mdp.Cost(flows),
         .key = static_cast<double>((move - mdp.moves.data()) * mdp.trade_codes),
         .first = FirstBudget(*move)});
    MoveRows rows = RowsOf(*move, group);
    rows.resize(candidates.rows_each, {.offset = rows[0].offset, .weight = 0});
    candidates.rows.insert(candidates.rows.end(), rows.begin(), rows.end());
  }
  return run;
}

CeilingGroup PlanGroup(const Mdp& mdp, int price_level, const std::vector<const Move*>& moves) {
  if (moves.empty()) return {};
  CeilingGroup group = {.next_ceiling = moves[0]->next_ceiling,
                        .least_output = moves[0]->output.low};
  int64_t least_spent = moves[0]->spent.low;
  int64_t least_first = FirstBudget(*moves[0]);
  int64_t most_first = least_first;
  std::map<int64_t, std::vector<const Move*>> by_rank;
  for (const Move* move : moves) {
    group.least_output = std::min(group.least_output, move->output.low);
    group.most_output = std::max(group.most_output, move->output.Ceiling());
    least_spent = std::min(least_spent, move->spent.low);
    least_first = std::min(least_first, FirstBudget(*move));
    most_first = std::max(most_first, FirstBudget(*move));
    by_rank[move->remanufacture_rank].push_back(move);
  }
  group.pad = std::min(kBlock, most_first - least_first);
  group.row = group.pad + mdp.grid.Budgets() - least_spent;
  const Ticks& returned = mdp.grid.returned;
  const int64_t levels = mdp.grid.serviceable.count + group.most_output - group.least_output;
  const int64_t bands = mdp.dynamics->rules.scheme != Scheme::kBank
                            ? 1
                            : CeilDiv(returned.count * levels * group.row, kCachedDoubles);
  const int64_t spare = returned.step > 1 ? 1 : 0;
  group.band = std::max(CeilDiv(returned.count, bands), 4 * spare);
  group.plane = std::min(group.band + spare, returned.count) * group.row;
  for (const auto& [rank, of_rank] : by_rank) {
    group.runs.push_back(PlanRun(mdp, price_level, group, of_rank));
  }
  return group;
}

// A window over `count` trades `stride` budgets apart. The first is `first`, and each further one
// adds `step` to the cost and the key.
Window PlanWindow(int64_t count, int64_t stride, Candidates::Candidate first,
                  Candidates::Candidate step) {
  Window window;
  for (int64_t covered = 1; window.empty() || covered < count; first = {}) {
    const int64_t wider = std::min(count, covered * kWindowGrowth);
    Candidates& pass = window.emplace_back();
    for (int64_t from = 0; from < wider; from += covered) {
      const int64_t steps = std::min(from, wider - covered);  // The last may overlap.
      pass.candidates.push_back({.cost = first.cost + step.cost * static_cast<double>(steps),
                                 .key = first.key + step.key * static_cast<double>(steps)});
      pass.rows.push_back({.offset = steps * stride});
    }
    covered = wider;
  }
  return window;
}

}  // namespace

SweepPlan::SweepPlan(const Mdp& mdp, int price_level) {
  const Grid& grid = mdp.grid;
  std::vector<std::vector<const Move*>> by_ceiling(grid.ceilings.count);
  for (const Move& move : mdp.moves) by_ceiling[move.ceiling].push_back(&move);
  for (const auto& moves : by_ceiling) groups.push_back(PlanGroup(mdp, price_level, moves));

  step_bought = mdp.Cost(mdp.dynamics->Act({.trade = grid.trade_step}, price_level));
  step_sold = mdp.Cost(mdp.dynamics->Act({.trade = -grid.trade_step}, price_level));
  purchases = PlanWindow(grid.buys + 1, grid.trade_stride, {}, {.cost = step_bought, .key = 2});
  if (grid.sells > 0) {
    const auto most = static_cast<double>(grid.sells);
    sales =
        PlanWindow(grid.sells, grid.trade_stride, {.cost = most * step_sold, .key = 2 * most + 1},
                   {.cost = -step_sold, .key = -2});
  }
}

}  // namespace capstock::dp
