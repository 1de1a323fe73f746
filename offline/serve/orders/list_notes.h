// What an order list says of its inputs: how they were read, and what had to be assumed.
#pragma once

#include "offline/serve/orders/order_list.h"

namespace capstock {

// Puts the night's tables in place of those that `request` lacks, and adds a note to `list` for
// each. InvalidArgument if neither has a stock.
absl::Status CompletePosition(OrderRequest& request, v1::OrderList& list);

// Adds the notes of the `position`'s tables, and those on what they do not give, which is taken as
// none. Also an exception for the codes in them that no policy has.
void NoteAssumptions(const OrderRequest& request, const v1::PlantPosition& position,
                     v1::OrderList& list);

// For a list from the night's stock: adds an exception if days of sales lie between that night's
// history and today, within this period. `turnover` is a period's demand at cost.
void CheckAgeOfStock(const OrderRequest& request, const PlantToday& today, double turnover,
                     v1::OrderList& list);

}  // namespace capstock
