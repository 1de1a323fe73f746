// Lead times above 1, with one number in place of the whole pipeline.
//
// The state is the equivalent stock of engine/policy/pipeline.h, and is treated as if it were all
// on hand. This period's demand takes from it. What is left, and an order that comes a lead time
// later, are then folded into the next period's equivalent stock. A period is charged the holding
// and the shortage of the first period that its order can change.
//
// That is exact where all demand waits. Where some is lost, it keeps the mean of the stock at each
// arrival, but not all of its spread.
//
// Let S(n) be the demand of n periods, and z(a) = E(a - S(L))+ for a lead time L. The equivalent
// stock is the a for which z(a) is the stock expected to be left when today's order q arrives.
// Then:
//
//   w  = (a - D)+                          what this period's demand leaves
//   z' = E((w - S(L-1))+ + q - D(t+L))+    what is left after the order's first period
//   a' = the a for which z(a) = z'
//
// The order's first period sells z(a) + q - z(a') in the mean, which gives the holding and the lost
// sales. So the pass over demand becomes a sum over a table by w and q, and the other passes stay
// as they are.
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
