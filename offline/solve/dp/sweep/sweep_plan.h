// An MDP's moves and trades, laid out once as the rows that every Bellman sweep reads.
#pragma once

#include <vector>

#include "offline/solve/dp/mdp/mdp.h"
#include "offline/solve/dp/vectors/kernels.h"

namespace capstock::dp {

// The moves of a group that remanufacture the same quantity.
struct MoveRun {
  int64_t rank = 0;
  int64_t least_returned = 0;  // The first point of returned stock that has enough on hand.
  // The point from which the minimum share asks for more, given allowances enough.
  int64_t end_returned = 0;
  Candidates candidates;  // From the row of the state's own serviceable and returned stock.
};

// The moves that need the same sale ceiling, and so lead to the same one.
//
// Their continuation value, the expected cost to go, is kept in a plane for each level of
// serviceable stock, and in it a row for each returned stock. A row is `pad` times kNever, for a
// budget that does not cover the move, and then a value for each number of allowances left, on past
// a full bank. So that the planes stay in the cache, they hold only a band of the returned stocks
// at a time.
struct CeilingGroup {
  int64_t next_ceiling = 0;
  int64_t least_output = 0;
  int64_t most_output = 0;
  int64_t pad = 0;
  int64_t row = 1;
  int64_t band = 1;
  int64_t plane = 1;          // A band of rows, and one more if a move may end between two.
  std::vector<MoveRun> runs;  // By rank. Empty if no move needs this ceiling.
};

// Passes over the budgets after which each holds the best trade from it upwards. Each pass widens
// the window fourfold, so a sweep's cost grows only with the logarithm of a trade limit.
using Window = std::vector<Candidates>;

// All that depends on the price level.
struct SweepPlan {
  SweepPlan(const Mdp& mdp, int price_level);

  std::vector<CeilingGroup> groups;  // By ceiling.
  Window purchases;                  // From no trade to the largest purchase.
  Window sales;            // From the largest sale to the smallest. Empty if there are none.
  double step_bought = 0;  // The cost of a step of trade.
  double step_sold = 0;    // Its negative counterpart.
};

}  // namespace capstock::dp
