// From a recovery model to the item plan that its policy stores.
#pragma once

#include "capstock/v1/model.pb.h"
#include "engine/item/item_plan.h"
#include "engine/item/recursion.h"

namespace capstock {

// Whether the model needs only a position and a period: it has no horizon and no bank.
bool CanHavePlan(const v1::RecoveryModel& model);
// Whether it runs on a resource or shares its cores.
bool SharesLimits(const v1::RecoveryModel& model);
// Whether its order curve decides for it. That holds for a plant's items. A model file gets the
// exact solver.
bool IsPlantItem(const v1::RecoveryModel& model);

// The plan of a model that can have one, with its grids but without its cost-to-go. Its
// unit costs have carbon at the price that the model starts from.
ItemPlan PlanOf(const v1::RecoveryModel& model);

// Works out the cost-to-go for the periods that the model's policy covers.
// `solved` is as in StoreCostToGo.
void AddCostToGo(const v1::RecoveryModel& model, ItemPlan& plan,
                 std::vector<SolvedStep>* solved = nullptr);

}  // namespace capstock
