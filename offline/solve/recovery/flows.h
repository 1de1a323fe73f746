// What happens in a period, in physical amounts. Every cost is a rate times one of these.
#pragma once

#include "engine/policy/fields.h"

namespace capstock {

enum class Flow : uint8_t {
  kManufactured,
  kRemanufactured,
  kManufactureRuns,
  kRemanufactureRuns,
  kEmissions,
  kBought,
  kSold,
  kPaid,      // For allowances, in money.
  kReceived,  // For allowances, in money.
  kDemand,
  kBacklog,
  kLost,
  kHeld,  // Serviceable units that pay holding cost: the stock before its cut to capacity.
  kDisposed,
  // The stocks at the end of the period.
  kServiceable,
  kReturned,
  kAllowances,
  kReturns,  // Those that come in.
  kScrappedCores,
  kStockChange,  // Of the finished units, with those on order and less any backlog.
  // In money: what is to come of the stock that is left beyond the grid's edge, or at the end of a
  // forecast's decided periods.
  kLaterCost,
};
inline constexpr size_t kFlowCount = 21;

struct Flows : EnumArray<Flow, double, kFlowCount> {
  void Add(const Flows& other, double weight = 1) {
    for (size_t i = 0; i < kFlowCount; ++i) values[i] += weight * other.values[i];
  }
};

struct Dynamics;
namespace v1 {
class SolveResult;
}

// Sets the avoidable cost, emissions, fill rate, costs, quantities and stocks of `result`. `flows`
// are totals over the horizon where there is one, and per period where not.
void ReportFlows(const Dynamics& dynamics, const Flows& flows, v1::SolveResult& result);

}  // namespace capstock
