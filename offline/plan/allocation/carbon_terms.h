// From the prices of a plant's tonnes to the terms on which each item is then solved alone.
//
// At a price that a limit sets, some item is indifferent between making and remaking, or between
// making and losing the sale, and would jump from all to nothing. So that item gets the program's
// quantity as a quota, spread by its demand, and a price that favours using it up. Lots and
// shutdowns can leave part of a quota unused, and later nights spread those tonnes again.
//
// An item with a backlog gets no quota, since it is cheaper for it to stop late than to be short
// all year. If the budget cannot cover its demand, it runs until the tonnes are gone.
#pragma once

#include "capstock/v1/model.pb.h"
#include "offline/plan/allocation/year_program.h"

namespace capstock {

// What a tonne is worth in the plant's plan, by period. The last entry holds from then on.
struct TonnePrices {
  TonnePrices(std::span<const TonneLimit> limits, std::span<const TonneUse> uses, int periods);

  // Adds them to the costs of `plan`.
  void Charge(ItemPlan& plan) const;

  std::vector<float> prices;
  // Whether the items' own choices set that price, and not a market.
  std::vector<bool> binds;
};

// Writes the prices of tonnes for an item whose plan has been charged them. At a price that binds,
// some item is indifferent between two ways to meet its demand, and would jump from all to nothing.
// Such an item gets a different price that favours one way, and the program's quantity as
// a quota for that way. `orders` are by bucket, and are empty if the item was not
// in the program.
void WriteCarbonTerms(const YearItem& item, const TonnePrices& tonnes, const Buckets& buckets,
                      std::span<const Order> orders, v1::ItemTerms::CarbonUse& use);

}  // namespace capstock
