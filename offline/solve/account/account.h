// When an account with a grant in each period should buy and sell allowances.
//
// Each period the account gets its grant, trades, and then covers the emissions. It pays for what
// it lacks and for what it holds, and loses what exceeds its bank. Policy iteration on a grid of
// holdings finds the trades with the least long-run cost.
//
// It is exact if the bank has at most 240 steps and a trade at most 60 lots. Its bounds are for a
// bank that starts empty.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "capstock/v1/model.pb.h"
#include "engine/policy/rules.h"
#include "offline/base/monitor.h"

namespace capstock {

// Means per period, in tonnes and money.
struct AccountRun {
  double Cost(const v1::AccountModel& model) const {
    return paid - received + model.holding_cost() * held + model.shortfall_cost() * lacking;
  }

  double bought = 0;
  double sold = 0;
  double paid = 0;
  double received = 0;
  double held = 0;
  double lacking = 0;
  double short_periods = 0;  // The share of periods that lack any.
};
inline constexpr std::array kAccountMeans = {
    &AccountRun::bought, &AccountRun::sold,    &AccountRun::paid,         &AccountRun::received,
    &AccountRun::held,   &AccountRun::lacking, &AccountRun::short_periods};

struct AccountSolution {
  Rules rules;     // The account's limits, as those of an item that makes nothing.
  Fixed step = 0;  // Between the points of the grid, which starts at 0.
  int64_t points = 0;
  bool exact = false;         // Whether the grid has every holding and every trade that can occur.
  std::vector<Fixed> trades;  // By price level, then point. Whole lots; negative for a sale.
  // On this grid, from an empty bank and a price level picked at random.
  AccountRun run;
  double lower_bound = 0;  // Of the cost per period.
  double upper_bound = 0;
  bool converged = false;  // Whether the two are within the tolerance.
  uint32_t sweeps = 0;
};

// `model` has no faults, and no compliance year. Nothing if time runs out.
std::optional<AccountSolution> SolveAccount(const v1::AccountModel& model, double tolerance,
                                            const Monitor& monitor);

}  // namespace capstock
