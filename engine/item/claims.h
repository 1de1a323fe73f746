// What it costs the other uses of a component if one parent takes some today.
//
// Until a new order of the component can arrive, what one parent takes now is missing for the later
// orders of the others, and for the component's own sales. Today's orders compete in the fit.
#pragma once

#include <array>
#include <span>

#include "engine/item/dated_item.h"

namespace capstock {

class Claims {
 public:
  Claims() = default;
  // `component` is netted of what its parents wait for. `own` is what this parent needs of it, by
  // period from now, and `part` is its line of the bill. The parents' margins, weighted by their
  // shares, add up to `margins`. The parent uses `rate` units a period, and would take
  // `wanted` today.
  Claims(const DatedItem& component, std::span<const Moments> own, const Part& part, double margins,
         double rate, double wanted);

  // Of taking so many units, and of the last of them.
  double Cost(double units) const;
  double Price(double units) const;

 private:
  static constexpr int kPoints = 5;

  double step_ = 1;
  std::array<double, kPoints> prices_{};  // At 0, 1, 2... steps.
};

}  // namespace capstock
