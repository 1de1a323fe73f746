#include "offline/solve/item/grid_curves.h"

#include "engine/item/cost_to_go.h"

namespace capstock {

GridCurves::GridCurves(const ItemPlan& plan, int periods) : plan_(plan) {
  for (int level = 0; level < plan.carbon.count(); ++level)
    after_.push_back(CostsToGoAfterArrival(DatedItem(plan, {}, 0, level), periods));
}

std::unique_ptr<GridCurves::Curve> GridCurves::At(int period, int price_level, double on_order,
                                                  double on_hand) {
  std::shared_ptr<const Arrival>& arrival = arrivals_[{period, price_level, on_order}];
  if (!arrival) {
    arrival = std::make_shared<Arrival>(
        DatedItem(plan_, {.undated = on_order}, period, price_level), after_[price_level][period]);
  }
  return std::make_unique<Curve>(
      DatedItem(plan_, {.on_hand = on_hand, .undated = on_order}, period, price_level), arrival);
}

}  // namespace capstock
