// When a plant's one account should buy and sell allowances.
//
// Each period the account gets its grant, trades, and then covers the emissions. It pays for what
// it lacks and for what it holds, and loses what exceeds its bank. Relative value iteration on a
// grid of holdings finds the trades with the least long-run cost.
#pragma once

#include <optional>
#include <vector>

#include "capstock/v1/model.pb.h"
#include "engine/policy/rules.h"
#include "offline/base/monitor.h"

namespace capstock {

struct AccountSolution {
  Rules rules;     // The account's limits, as those of an item that makes nothing.
  Fixed step = 0;  // Between the points of the grid, which starts at 0.
  int64_t points = 0;
  std::vector<Fixed> trades;  // By price level, then point. Whole lots; negative for a sale.
  double lower_bound = 0;     // Of the cost per period on this grid, over all starts.
  double upper_bound = 0;
  uint32_t sweeps = 0;
};

// `model` has no faults. Nothing if time runs out.
std::optional<AccountSolution> SolveAccount(const v1::AccountModel& model, const Monitor& monitor);

}  // namespace capstock
