// One plan for the plant's year, which gives each item its prices of hours, cores and tonnes, and
// its quantities where a price alone cannot say how much.
//
// An hour before a peak or a shutdown then costs less than one in it, so the items that are
// cheapest to hold and surest to sell build ahead by themselves. docs/resources.md has the method.
#pragma once

#include <optional>
#include <span>

#include "capstock/v1/model.pb.h"
#include "capstock/v1/plant.pb.h"
#include "engine/base/calendar.h"
#include "engine/item/item_plan.h"
#include "engine/item/position.h"
#include "offline/plan/allocation/tonne_limit.h"

namespace capstock {

struct SharingItem {
  // With the carbon price that is known beforehand, and with its resources and its core named in
  // its item terms. All the resources' lists have one length.
  v1::RecoveryModel* model = nullptr;
  // At the start of its forecast, if it is known. Shared cores are all of them.
  std::optional<Position> position;
};

struct PlannedYear {
  v1::YearPlanReport report;
  std::vector<TonneUse> tonnes;  // By limit.
  // If the first limit has an end, these are for its periods: the least tonnes with which all the
  // demand can be served, and those of serving it in the dirtier way.
  double least_tonnes = 0;
  double usual_tonnes = 0;
};

// Sets each model's prices of hours and tonnes, its rations and quotas, and its terms for shared
// cores. The `limits` hold for all items together. Where the service targets cannot keep one, the
// plan emits about the least that they allow. The result does not depend on the number of threads.
PlannedYear PlanYear(std::span<const SharingItem> items, Span span,
                     std::span<const TonneLimit> limits = {});

// What the same program has an item do in the year.
struct ItemYear {
  Order started;
  // Whether it would remake more if its cell had more hours, or if there were more cores.
  bool lacks_hours = false;
  bool lacks_cores = false;
};
// One for each of `items`. No limit on tonnes holds.
std::vector<ItemYear> QuantitiesOfYear(std::span<const SharingItem> items, Span span);

}  // namespace capstock
