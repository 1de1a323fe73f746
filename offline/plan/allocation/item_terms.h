// From the solved program of a plant's year to the terms on which each item is then solved alone.
//
// A price cannot say how much, so the item gets quantities too. It knows how many of a shared
// pool's cores the other items are to take, and what it costs them to go without. Where it is
// indifferent between its two processes on a full resource, it counts only on its planned share of
// that resource in later periods. And it knows the chance that the lots of far more urgent items
// will leave it no room in a period, so it keeps stock for that.
#pragma once

#include "capstock/v1/model.pb.h"
#include "offline/plan/allocation/crowding.h"

namespace capstock {

// Sets the prices of `process`'s hours in each period from those by bucket.
void SetHourPrices(const Buckets& buckets, std::span<const double> prices, Process& process);

// Writes the prices, the rations, the crowding and the shared cores of one item of `family`, whose
// plans have their prices of hours. `planned` may be empty for an item with its own cores.
void WriteTerms(const YearFamily& family, size_t item, const Buckets& buckets,
                const YearSolution::Family& planned, const Crowding& crowding,
                v1::ItemTerms& terms);

}  // namespace capstock
