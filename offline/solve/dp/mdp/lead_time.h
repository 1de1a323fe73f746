// Lead times above 1, with one number in place of the whole pipeline. docs/solver.md derives it.
//
// The state is the equivalent stock of engine/policy/pipeline.h, and is treated as if it were all
// on hand. This period's demand takes from it. What is left, and an order that comes a lead time
// later, are then folded into the next period's equivalent stock. A period is charged the holding
// and the shortage of the first period that its order can change.
//
// That is exact where all demand waits. Where some is lost, it keeps the mean of the stock at each
// arrival, but not all of its spread.
#pragma once

#include "engine/policy/pipeline.h"
#include "offline/solve/dp/mdp/mdp.h"

namespace capstock::dp {

// Sets the shortage, the storage and the late arrival of `arrivals`, whose demand is set.
void LookPastLeadTime(const Mdp& mdp, int period, Arrivals& arrivals);

// How many levels an equivalent stock can lie above the stock and the order that it stands for.
int64_t LevelsOfLateness(const Dynamics& dynamics, const Grid& grid);

// What the engine needs to work out equivalent stocks.
Pipeline PipelineOf(const Dynamics& dynamics);

}  // namespace capstock::dp
