#include "offline/compile/compiler/job.h"

namespace capstock {

Solved OutOfTime() {
  Solved solved;
  solved.result.set_stop_reason(v1::STOP_REASON_TIME_LIMIT);
  solved.result.set_lower_bound(-1e100);
  solved.result.set_upper_bound(1e100);
  return solved;
}

absl::StatusOr<Policy> OpenDraft(PolicyParts& parts) {
  if (parts.name.empty()) parts.name = "draft";
  return Policy::Open(WritePolicy(parts));
}

void DescribeAxes(std::span<const Axis> axes, const std::optional<Rules>& rules,
                  v1::SolveResult& result) {
  for (const Axis& axis : axes) {
    if (axis.lookup == Lookup::kAdded) continue;
    v1::Axis& described = *result.add_axes();
    described.set_input(std::string(Name(axis.input)));
    described.set_count(axis.count);
    for (const Fixed level : axis.levels) described.add_levels(ToDouble(level));
    if (axis.has_levels()) continue;
    // A sale ceiling is shown as the emissions that lead to it.
    const bool ceiling = axis.lookup == Lookup::kSaleCeiling && rules && rules->min_cut < kOne;
    described.set_origin(ToDouble(axis.origin));
    described.set_step(ToDouble(axis.step) / (ceiling ? ToDouble(kOne - rules->min_cut) : 1));
  }
}

void SetSimulatedCost(double cost, double margin, int64_t periods, v1::SolveResult& result) {
  result.set_cost(cost);
  v1::Simulation& simulation = *result.mutable_simulation();
  simulation.set_periods(static_cast<uint32_t>(periods));
  simulation.set_cost_low(cost - margin);
  simulation.set_cost_high(cost + margin);
}

}  // namespace capstock
