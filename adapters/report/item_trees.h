// What a plant's report shows of an item beside its charts.
#pragma once

#include <span>

#include "capstock/v1/orders.pb.h"
#include "engine/policy/policy.h"

namespace capstock {

// Gives each of `pictures` its costs by kind. A tree takes a while to grow, so in a large plant
// only the items with the most avoidable cost get one.
void AddCostsAndTrees(std::span<const Policy> policies, std::span<v1::ItemPicture> pictures);

}  // namespace capstock
