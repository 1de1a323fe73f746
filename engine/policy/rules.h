// Which actions of a recovery model are feasible, and the nearest one to an action that is not.
#pragma once

#include <cstdint>

#include "engine/policy/fixed.h"

namespace capstock {

// The quantities that a process can run: 0, or a multiple of lot_multiple from min_lot to capacity.
struct ProcessRules {
  bool Permits(int64_t units) const {
    return units <= capacity && units >= (units != 0 ? min_lot : 0) &&
           (lot_multiple == 1 || units % lot_multiple == 0);
  }
  // The largest permitted quantity that is at most `units`, or 0.
  int64_t AtMost(int64_t units) const;
  // The smallest quantity of at least `units` that keeps the lot rules. It may exceed the capacity.
  int64_t AtLeast(int64_t units) const;
  // The largest permitted quantity that emits at most `tonnes`, or 0.
  int64_t Within(Fixed tonnes) const;

  int64_t capacity = 0;
  int64_t min_lot = 0;
  int64_t lot_multiple = 1;
  Fixed emissions_per_unit = 0;
};

// How emissions are paid for. Compiled policies store these numbers.
enum class Scheme : uint8_t {
  kNone,          // They are free.
  kPayAsEmitted,  // An allowance is bought for each tonne as it is emitted.
  kBank,          // They must be covered from the bank, the grant and purchases.
};

struct Action {
  bool operator==(const Action&) const = default;

  int64_t manufacture = 0;
  int64_t remanufacture = 0;
  Fixed trade = 0;  // With the bank: a purchase if positive, a sale if negative.
};

// The part of the state that limits actions. None of it is negative.
struct Holdings {
  Fixed returned = 0;
  Fixed allowances = 0;
  Fixed last_emissions = 0;
};

struct Rules {
  // Whether every number is in the range that the methods below rely on.
  bool Valid() const;

  Fixed Emissions(int64_t manufactured, int64_t remanufactured) const {
    return manufactured * manufacture.emissions_per_unit +
           remanufactured * remanufacture.emissions_per_unit;
  }

  // The most that may be emitted in a period with a sale, where `sale_needs_cut`.
  Fixed SaleCeiling(Fixed last_emissions) const { return ShareOf(kOne - min_cut, last_emissions); }

  // The units that the minimum share asks for, before capacity, lots or allowances waive any.
  int64_t MinimumShare(Fixed returned) const {
    return CeilDiv(returned - ShareOf(kOne - min_share, returned), kOne);
  }

  // Whether `action` is feasible with no rule waived: a quick way to see that it needs no repair.
  bool Permits(const Action& action, const Holdings& holdings) const {
    if (!manufacture.Permits(action.manufacture) || !remanufacture.Permits(action.remanufacture))
      return false;
    const Fixed kept = holdings.returned - action.remanufacture * kOne;
    if (kept < 0 || kept > ShareOf(kOne - min_share, holdings.returned)) return false;
    if (scheme != Scheme::kBank) return action.trade == 0;
    const Fixed emissions = Emissions(action.manufacture, action.remanufacture);
    const bool may_sell = !sale_needs_cut || emissions <= SaleCeiling(holdings.last_emissions);
    return action.trade <= buy_limit && action.trade >= (may_sell ? -sell_limit : 0) &&
           action.trade % lot == 0 && emissions <= holdings.allowances + grant + action.trade;
  }

  // `action` itself if it is feasible. Otherwise the feasible action reached by these steps, in
  // order: bring each quantity to the nearest permitted value; sell less; buy more; manufacture
  // less; remanufacture less. No part of `action` may exceed kMaxQuantity units or tonnes.
  Action Repair(Action action, const Holdings& holdings) const;

  // The three stages of Repair. The second leaves the trade as it is.
  int64_t FitRemanufacture(int64_t units, Fixed returned) const;
  Action FitProduction(Action action, Fixed allowances) const;
  Fixed FitTrade(Fixed trade, Fixed emissions, Fixed allowances, Fixed sale_ceiling) const;

  // `action` with at least `units` more output, to be repaired. They are remade, as far as there
  // are cores, unless `action` makes new units anyway.
  Action WithMore(Action action, int64_t units, Fixed returned) const;

  ProcessRules manufacture;
  ProcessRules remanufacture;
  Fixed min_share = 0;
  Scheme scheme = Scheme::kNone;
  // The rest is for Scheme::kBank. The two limits are multiples of the lot.
  Fixed grant = 0;
  Fixed buy_limit = 0;
  Fixed sell_limit = 0;
  Fixed lot = kOne;
  bool sale_needs_cut = false;
  Fixed min_cut = 0;
  Fixed yield = kOne;  // Of remanufacture.
  // What these rules, and a policy's axes, count as one unit is so many of the plant's own.
  double unit = 1;
};

}  // namespace capstock
