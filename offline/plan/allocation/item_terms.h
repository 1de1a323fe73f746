// From the solved program of a plant's year to the terms on which each item is then solved alone.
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
