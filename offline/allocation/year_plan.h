// One plan for the plant's year, which gives each item its prices of hours and cores, and its
// quantities where a price alone cannot say how much.
//
// An hour before a peak or a shutdown then costs less than one in it, so the items that are
// cheapest to hold and surest to sell build ahead by themselves. docs/resources.md has the method.
#pragma once

#include <optional>
#include <span>

#include "capstock/v1/model.pb.h"
#include "capstock/v1/plant.pb.h"
#include "engine/item/position.h"

namespace capstock {

struct SharingItem {
  // With its carbon price, and with its resources and its core named in its item terms. All the
  // resources' lists have one length.
  v1::RecoveryModel* model = nullptr;
  // At the start of its forecast, if it is known. Shared cores are all of them.
  std::optional<Position> position;
};

// Sets each model's prices of hours, its rations and its terms for shared cores. The result does
// not depend on the number of threads.
v1::YearPlanReport PlanYear(std::span<const SharingItem> items);

}  // namespace capstock
