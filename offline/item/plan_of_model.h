// From a recovery model to the item plan that its policy stores.
#pragma once

#include "capstock/v1/model.pb.h"
#include "engine/item/item_plan.h"

namespace capstock {

// Whether the model needs only a position and a period: it has no horizon and no bank.
bool CanHavePlan(const v1::RecoveryModel& model);
// Whether it runs on a resource or shares its cores.
bool SharesLimits(const v1::RecoveryModel& model);
// Whether a usual lot lasts so long that an even grid which holds it would be too coarse for the
// demand, and would take an age to settle.
bool HasLongLots(const v1::RecoveryModel& model);

// The plan of a model that can have one, with its grid of stocks but without its cost-to-go. Carbon
// is at the price that the model starts from.
ItemPlan PlanOf(const v1::RecoveryModel& model);

// Works out the cost-to-go for the periods that the model's policy covers.
void AddCostToGo(const v1::RecoveryModel& model, ItemPlan& plan);

}  // namespace capstock
