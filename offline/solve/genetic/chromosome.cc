#include "offline/solve/genetic/chromosome.h"

#include <algorithm>

#include "offline/solve/recovery/level_rule.h"
#include "offline/solve/simulation/simulate.h"

namespace capstock {
namespace {

enum PlanGene : uint8_t { kRemanufacture, kManufacture, kBuy, kSell };
// The levels count from the deepest backlog.
enum RuleGene : uint8_t {
  kReorderAt,
  kRemakeUpTo,
  kMakeUpTo,
  kTopUpTo,
  kMostOutput,
  kReserve,
  kTarget
};

constexpr int64_t kBankSteps = 400;

int32_t AsGene(int64_t value) { return static_cast<int32_t>(std::min(value, kMaxQuantity)); }

}  // namespace

Encoding::Encoding(const Dynamics& dynamics, const dp::Grid& grid, v1::Chromosome kind)
    : dynamics_(dynamics), plan_(kind == v1::CHROMOSOME_PLAN) {
  const Rules& rules = dynamics.rules;
  if (plan_) {
    most_ = {AsGene(grid.remanufacture.most), AsGene(grid.manufacture.most),
             AsGene(std::min(grid.buys * grid.trade_step, rules.buy_limit) / rules.lot),
             AsGene(std::min(grid.sells * grid.trade_step, rules.sell_limit) / rules.lot)};
    return;
  }
  int64_t demand = 0;
  for (const Pmf& pmf : dynamics.demand) demand = std::max(demand, pmf.Exceeded(0.01));
  const int32_t stock = AsGene(grid.reach.serviceable + dynamics.max_backlog);
  const int32_t level = AsGene(stock + std::max(dynamics.lead_time, 1) * demand);
  const Fixed bank = grid.reach.allowances;
  bank_step_ = std::max(CeilDiv(bank, kBankSteps),
                        std::min({grid.allowances.step, kOne, std::max<Fixed>(bank, 1)}));
  const int32_t allowances = AsGene(bank / bank_step_);
  most_ = {stock,
           level,
           level,
           level,
           AsGene(std::min<int64_t>(level, grid.manufacture.most + grid.remanufacture.most)),
           allowances,
           allowances};
}

Genes Encoding::Random(std::mt19937_64& random) const {
  const auto up_to = [&random](int32_t most) {
    return static_cast<int32_t>(Uniform(random) * (most + 1.0));
  };
  const int horizon = dynamics_.horizon;
  Genes genes;
  Genes period_genes(most_.size());
  std::ranges::transform(most_, period_genes.begin(), up_to);
  if (plan_) {
    for (int period = 0; period < horizon; ++period) {
      for (const int32_t most : most_) genes.push_back(up_to(most));
    }
    return genes;
  }
  if (up_to(1) == 0) period_genes[kReorderAt] = most_[kReorderAt];
  const int64_t reserve = up_to(2) == 0 ? 0 : period_genes[kReserve];
  const int working = horizon - dynamics_.lead_time - up_to(1);
  for (int period = 0; period < horizon; ++period) {
    period_genes[kReserve] =
        AsGene(reserve * std::max(working - 1 - period, 0) / std::max(working, 1));
    if (period >= working) period_genes[kMostOutput] = period_genes[kTarget] = 0;
    genes.insert(genes.end(), period_genes.begin(), period_genes.end());
  }
  return genes;
}

Action Encoding::Decide(const Genes& genes, int64_t period, const PlantState& state) const {
  const int32_t* own = &genes[period * most_.size()];
  if (plan_) {
    return dynamics_.rules.Repair(
        {own[kManufacture], own[kRemanufacture], (own[kBuy] - own[kSell]) * dynamics_.rules.lot},
        state.holdings());
  }
  const int64_t floor = -dynamics_.max_backlog;
  const LevelRule rule = {.reorder_at = floor + own[kReorderAt],
                          .remake_up_to = floor + own[kRemakeUpTo],
                          .make_up_to = floor + own[kMakeUpTo],
                          .top_up_to = floor + own[kTopUpTo],
                          .most_output = own[kMostOutput],
                          .reserve = own[kReserve] * bank_step_,
                          .target = own[kTarget] * bank_step_};
  return rule.Follow(dynamics_.rules, state);
}

}  // namespace capstock
