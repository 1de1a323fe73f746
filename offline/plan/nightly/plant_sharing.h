// Ties a night's items to their plant: to its resources, its shared cores, its carbon and its open
// orders.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "engine/orders/plant_position.h"
#include "offline/plan/allocation/year_plan.h"
#include "offline/plan/nightly/night_plan.h"
#include "offline/plan/nightly/resources.h"

namespace capstock {

class PlantSharing {
 public:
  // `inputs` must outlive this.
  explicit PlantSharing(const PlantInputs& inputs);

  // What `item`, which has the plant's defaults, shares, and its customer orders. There are no
  // prices yet.
  v1::ItemTerms TermsOf(const v1::Item& item, const v1::ItemTerms::Buying& buying) const;

  // Records each item's resources in `plan`, and warns of names and hours that seem to be missing.
  void Describe(v1::NightPlan& plan) const;

  // Prices the hours, the cores and the tonnes in the models of `plan`, whose entries are the
  // plant's items.
  void SetPrices(v1::NightPlan& plan) const;

 private:
  // The items that the year is planned for, with their positions. Adds the tonnes that their
  // released work takes of a budget.
  std::vector<SharingItem> SharingItems(v1::NightPlan& plan, double& tonnes_released) const;

  const PlantInputs& inputs_;
  v1::Plant plant_;  // With the tonnes emitted, if it has a budget.
  CarbonPlan carbon_;
  ResourceCalendar calendar_;
  v1::PlantPosition tables_;
  PlantPositions positions_;
  std::map<std::string, std::vector<std::string>> items_by_core_;  // Those that are remade.
};

}  // namespace capstock
