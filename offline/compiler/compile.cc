#include "offline/compiler/compile.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include "absl/strings/str_format.h"
#include "capstock/v1/policy.pb.h"
#include "engine/base/status.h"
#include "offline/compiler/recovery_policy.h"
#include "offline/model/validate.h"
#include "offline/recovery/simulate.h"

namespace capstock {
namespace {

// A result, and its policy if one was wanted or needed on the way.
struct Solved {
  v1::SolveResult result;
  std::optional<PolicyParts> parts;
  std::string solver;
};

// Maps are otherwise written in no set order.
std::string Serialize(const google::protobuf::MessageLite& message) {
  std::string bytes;
  {
    google::protobuf::io::StringOutputStream stream(&bytes);
    google::protobuf::io::CodedOutputStream coded(&stream);
    coded.SetSerializationDeterministic(true);
    message.SerializeToCodedStream(&coded);
  }
  return bytes;
}

absl::StatusOr<v1::SolveOptions> WithDefaults(v1::SolveOptions options) {
  if (options.max_states() == 0) options.set_max_states(10'000'000);
  if (options.tolerance() == 0) options.set_tolerance(1e-6);
  if (options.time_limit_seconds() == 0) options.set_time_limit_seconds(3600);
  if (options.simulated_periods() == 0) options.set_simulated_periods(2'000'000);
  std::vector<Fault> faults;
  const Checker check(faults);
  check.Between("max_states", options.max_states(), 1, 2e9);
  check.Between("tolerance", options.tolerance(), 1e-10, 0.1);
  check.Between("time_limit_seconds", options.time_limit_seconds(), 0, 1e9);
  check.Between("max_work", options.max_work(), 0, 1e18);
  check.Between("simulated_periods", options.simulated_periods(), 1, 1e9);
  RETURN_IF_ERROR(ToStatus(faults));
  return options;
}

void DescribeAxes(std::span<const Axis> axes, const std::optional<Rules>& rules,
                  v1::SolveResult& result) {
  for (const Axis& axis : axes) {
    v1::Axis& described = *result.add_axes();
    described.set_input(std::string(Name(axis.input)));
    described.set_count(axis.count);
    for (const Fixed level : axis.levels) described.add_levels(ToDouble(level));
    if (axis.lookup == Lookup::kLevel) continue;
    // A sale ceiling is shown as the emissions that lead to it.
    const bool ceiling = axis.lookup == Lookup::kSaleCeiling && rules && rules->min_cut < kOne;
    described.set_origin(ToDouble(axis.origin));
    described.set_step(ToDouble(axis.step) / (ceiling ? ToDouble(kOne - rules->min_cut) : 1));
  }
}

void ReportSimulated(const Dynamics& dynamics, const Simulated& simulated,
                     v1::SolveResult& result) {
  result.set_cost(simulated.cost);
  ReportFlows(dynamics, simulated.flows, result);
  v1::Simulation& simulation = *result.mutable_simulation();
  simulation.set_periods(static_cast<uint32_t>(simulated.periods));
  simulation.set_cost_low(simulated.cost - simulated.margin);
  simulation.set_cost_high(simulated.cost + simulated.margin);
}

absl::StatusOr<Solved> RunRecovery(const v1::Model& model, const v1::SolveOptions& options,
                                   bool want_policy, const Monitor& monitor) {
  const Dynamics dynamics(model.recovery());
  ASSIGN_OR_RETURN(const RecoverySolution solution, SolveRecovery(dynamics, options, monitor));
  Solved solved = {
      .result = solution.result,
      .solver = dynamics.horizon > 0 ? "backward induction" : "relative value iteration"};
  DescribeAxes(AxesOf(solution.lattice), dynamics.rules, solved.result);
  const bool exact = solution.result.exact();
  if (solution.choices.empty() || (exact && !want_policy)) return solved;

  monitor.Report([] { return "compiling the policy"; });
  PolicyParts& parts = solved.parts.emplace(RecoveryParts(solution));
  parts.name = model.name();
  ASSIGN_OR_RETURN(const Policy policy, Policy::Open(WritePolicy(parts)));
  if (exact) {
    RETURN_IF_ERROR(VerifyServed(policy, solution));
  } else {
    const auto served = [&](int64_t period, const PlantState& state) {
      return Ask(policy, dynamics, period, state);
    };
    ReportSimulated(dynamics, Simulate(dynamics, served, options.simulated_periods()),
                    solved.result);
  }
  return solved;
}

absl::StatusOr<Solved> Run(const v1::Model& model, const v1::SolveOptions& given, bool want_policy,
                           const Progress& progress) {
  RETURN_IF_ERROR(ToStatus(FindFaults(model)));
  ASSIGN_OR_RETURN(const v1::SolveOptions options, WithDefaults(given));
  const Monitor monitor(options.time_limit_seconds(), progress);
  ASSIGN_OR_RETURN(Solved solved, RunRecovery(model, options, want_policy, monitor));
  solved.result.set_name(model.name());
  *solved.result.mutable_options() = options;
  return solved;
}

}  // namespace

absl::StatusOr<v1::SolveResult> Solve(const v1::Model& model, const v1::SolveOptions& options,
                                      const Progress& progress) {
  ASSIGN_OR_RETURN(Solved solved, Run(model, options, /*want_policy=*/false, progress));
  return std::move(solved.result);
}

absl::Status CheckConverged(const v1::SolveResult& result) {
  if (result.stop_reason() == v1::STOP_REASON_CONVERGED) return absl::OkStatus();
  const bool bounded = result.upper_bound() - result.lower_bound() < 1e99;
  return absl::DeadlineExceededError(absl::StrFormat(
      "not solved within the time limit of %g s%s; raise --time-limit, or lower --max-states",
      result.options().time_limit_seconds(),
      bounded ? absl::StrFormat(", with the optimum between %.8g and %.8g", result.lower_bound(),
                                result.upper_bound())
              : ""));
}

absl::StatusOr<Compiled> Compile(const v1::Model& model, const v1::SolveOptions& options,
                                 const Progress& progress) {
  ASSIGN_OR_RETURN(Solved solved, Run(model, options, /*want_policy=*/true, progress));
  RETURN_IF_ERROR(CheckConverged(solved.result));
  if (!solved.parts) return absl::InternalError("the solver converged without a policy");

  v1::Provenance provenance;
  *provenance.mutable_model() = model;
  provenance.set_model_hash(absl::StrFormat("%016x", Checksum(Serialize(model))));
  provenance.set_solver(solved.solver);
  *provenance.mutable_result() = solved.result;
  // A limit that was not reached had no effect, and should not make a new version.
  provenance.mutable_result()->mutable_options()->clear_time_limit_seconds();
  solved.parts->provenance = Serialize(provenance);
  ASSIGN_OR_RETURN(Policy policy, Policy::Open(WritePolicy(*solved.parts)));
  return Compiled{std::move(policy), std::move(solved.result)};
}

}  // namespace capstock
