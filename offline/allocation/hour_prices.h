// Prices the hours of a plant's resources in each coming period, and the cores that items share.
//
// This is Lagrangian relaxation, as for a carbon cap. Each item is solved alone at the prices, and
// a price rises where the expected load is above the hours. An hour before a peak or a shutdown
// then costs less than one in it, so the items that are cheapest to hold and surest to sell build
// ahead by themselves. docs/resources.md has the method.
#pragma once

#include <optional>
#include <span>

#include "capstock/v1/model.pb.h"
#include "engine/item/position.h"

namespace capstock {

struct SharingItem {
  // With its carbon price, and with its resources and its core named in its item terms. All the
  // resources' lists have one length.
  v1::RecoveryModel* model = nullptr;
  // At the start of its forecast, if it is known. Shared cores are all of them.
  std::optional<Position> position;
};

// Sets each model's prices of hours, its terms for cores and, under a service target, its margin.
// The result does not depend on the number of threads.
void PriceSharedLimits(std::span<const SharingItem> items);

}  // namespace capstock
