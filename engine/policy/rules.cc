#include "engine/policy/rules.h"

#include <algorithm>

namespace capstock {
namespace {

bool Between(int64_t value, int64_t low, int64_t high) { return low <= value && value <= high; }

bool ValidProcess(const ProcessRules& process) {
  return Between(process.emissions_per_unit, 0, kMaxFixed) &&
         Between(process.capacity, 0, kMaxQuantity) && Between(process.min_lot, 0, kMaxQuantity) &&
         Between(process.lot_multiple, 1, kMaxQuantity) &&
         process.capacity <= kMaxFixed / std::max<Fixed>(process.emissions_per_unit, 1);
}

// The permitted quantity nearest to `units`, the smaller of two. `most` is a permitted ceiling.
int64_t Nearest(const ProcessRules& process, int64_t units, int64_t most) {
  const int64_t below = process.AtMost(std::min(units, most));
  if (below == units) return below;
  const int64_t above = process.AtLeast(units);
  return above <= most && above - units < units - below ? above : below;
}

}  // namespace

int64_t ProcessRules::AtMost(int64_t units) const {
  units = std::min(units, capacity);
  if (lot_multiple > 1) units -= units % lot_multiple;
  return units >= min_lot ? units : 0;
}

int64_t ProcessRules::AtLeast(int64_t units) const {
  return units <= 0 ? 0 : CeilDiv(std::max(units, min_lot), lot_multiple) * lot_multiple;
}

int64_t ProcessRules::Within(Fixed tonnes) const {
  return AtMost(emissions_per_unit == 0 ? capacity : tonnes / emissions_per_unit);
}

bool Rules::Valid() const {
  return ValidProcess(manufacture) && ValidProcess(remanufacture) && Between(min_share, 0, kOne) &&
         scheme <= Scheme::kBank && Between(grant, 0, kMaxFixed) && Between(lot, 1, kMaxFixed) &&
         Between(buy_limit, 0, kMaxFixed) && buy_limit % lot == 0 &&
         Between(sell_limit, 0, kMaxFixed) && sell_limit % lot == 0 && Between(min_cut, 0, kOne);
}

Action Rules::Repair(Action action, const Holdings& holdings) const {
  const int64_t on_hand = remanufacture.AtMost(holdings.returned / kOne);
  const int64_t required =
      std::min(remanufacture.AtLeast(MinimumShare(holdings.returned)), on_hand);
  action.remanufacture = std::max(Nearest(remanufacture, action.remanufacture, on_hand), required);
  action.manufacture = Nearest(manufacture, action.manufacture, manufacture.capacity);
  if (scheme != Scheme::kBank) {
    action.trade = 0;
    return action;
  }

  // Production is cut only where even the largest purchase cannot cover it.
  const Fixed held = holdings.allowances + grant;
  const Fixed most = held + buy_limit;
  if (Emissions(action.manufacture, action.remanufacture) > most) {
    action.remanufacture = std::min(action.remanufacture, remanufacture.Within(most));
    action.manufacture =
        std::min(action.manufacture, manufacture.Within(most - Emissions(0, action.remanufacture)));
  }

  const Fixed emissions = Emissions(action.manufacture, action.remanufacture);
  const bool may_sell = !sale_needs_cut || emissions <= SaleCeiling(holdings.last_emissions);
  action.trade =
      std::clamp(action.trade - action.trade % lot, may_sell ? -sell_limit : 0, buy_limit);
  if (held + action.trade < emissions) action.trade = CeilDiv(emissions - held, lot) * lot;
  return action;
}

}  // namespace capstock
