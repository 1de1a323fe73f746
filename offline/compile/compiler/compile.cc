#include "offline/compile/compiler/compile.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include "absl/strings/str_format.h"
#include "capstock/v1/policy.pb.h"
#include "engine/base/status.h"
#include "engine/model/plan_of_model.h"
#include "engine/model/provenance.h"
#include "offline/compile/compiler/job.h"
#include "offline/compile/compiler/service_target.h"
#include "offline/model/validate.h"

namespace capstock {
namespace {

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

absl::StatusOr<Solved> Dispatch(const Job& job) {
  switch (job.model.kind_case()) {
    case v1::Model::kNewsvendor:
      return RunNewsvendor(job);
    case v1::Model::kStrategy:
      return RunStrategy(job);
    case v1::Model::kAccount:
      return RunAccount(job);
    default:
      return RunRecovery(job);
  }
}

absl::StatusOr<Solved> Run(const v1::Model& model, const v1::SolveOptions& given, bool want_policy,
                           const Progress& progress, const Policy* warm = nullptr) {
  ASSIGN_OR_RETURN(const v1::SolveOptions options, CheckedOptions(model, given));
  const Monitor monitor(options.time_limit_seconds(), progress);
  ASSIGN_OR_RETURN(Solved solved, Dispatch({model, options, want_policy, monitor, warm}));
  if (solved.result.method().empty()) solved.result.set_method("exact");
  if (solved.parts && solved.result.axes().empty())
    DescribeAxes(solved.parts->axes, solved.parts->rules, solved.result);
  solved.result.set_name(model.name());
  *solved.result.mutable_options() = options;
  return solved;
}

}  // namespace

absl::StatusOr<v1::SolveOptions> CheckedOptions(const v1::Model& model, v1::SolveOptions options) {
  RETURN_IF_ERROR(ToStatus(FindFaults(model)));
  if (options.max_states() == 0) options.set_max_states(10'000'000);
  if (options.tolerance() == 0) options.set_tolerance(model.has_strategy() ? 1e-4 : 1e-6);
  if (options.time_limit_seconds() == 0) options.set_time_limit_seconds(3600);
  if (options.simulated_periods() == 0) options.set_simulated_periods(2'000'000);
  std::vector<Fault> faults;
  const Checker check(faults);
  check.Between("max_states", options.max_states(), 1, 2e9);
  check.Between("tolerance", options.tolerance(), 1e-10, 0.1);
  check.Between("time_limit_seconds", options.time_limit_seconds(), 0, 1e9);
  check.Between("max_work", options.max_work(), 0, 1e18);
  check.Between("simulated_periods", options.simulated_periods(), 1, 1e9);
  check.Require("--method", options.method() != v1::METHOD_GA || model.recovery().has_horizon(),
                "ga is for a recovery model with a horizon; use auto or exact");
  check.Require("--tree", !options.has_tree() || options.method() != v1::METHOD_GA,
                "a tree is grown from the exact method; leave out --method ga");
  check.Between("--tree-tolerance", options.tree().tolerance(), 0, 1);
  RETURN_IF_ERROR(ToStatus(faults));
  return options;
}

absl::StatusOr<v1::SolveResult> Solve(const v1::Model& model, const v1::SolveOptions& options,
                                      const Progress& progress) {
  ASSIGN_OR_RETURN(Solved solved, Run(model, options, /*want_policy=*/false, progress));
  return std::move(solved.result);
}

absl::Status CheckConverged(const v1::SolveResult& result) {
  if (result.stop_reason() == v1::STOP_REASON_STALLED) {
    return absl::AbortedError(
        absl::StrFormat("the bounds stopped closing, at %.10g and %.10g; raise --tolerance",
                        result.lower_bound(), result.upper_bound()));
  }
  if (result.stop_reason() != v1::STOP_REASON_TIME_LIMIT) return absl::OkStatus();
  const bool bounded = result.upper_bound() - result.lower_bound() < 1e99;
  return absl::DeadlineExceededError(
      absl::StrFormat("not solved within the time limit of %g s%s; raise --time-limit or "
                      "--tolerance, or lower --max-states",
                      result.options().time_limit_seconds(),
                      bounded ? absl::StrFormat(", with the optimum between %.8g and %.8g",
                                                result.lower_bound(), result.upper_bound())
                              : ""));
}

std::string InputHash(const google::protobuf::MessageLite& input, v1::SolveOptions options) {
  options.clear_time_limit_seconds();
  options.clear_warm_start();
  options.clear_first_period_only();
  return absl::StrFormat(
      "%016x", Checksum(absl::StrCat(kSolverRevision, " ", options.SerializeAsString(), " ",
                                     Serialize(input))));
}

absl::StatusOr<Compiled> Compile(const v1::Model& model, const v1::SolveOptions& options,
                                 const Progress& progress, const Policy* earlier) {
  const std::string input_hash = InputHash(model, options);
  const Policy* warm = nullptr;
  if (earlier != nullptr) {
    absl::StatusOr<v1::Provenance> origin = ProvenanceOf(*earlier);
    if (origin.ok() && origin->input_hash() == input_hash)
      return Compiled{*earlier, std::move(*origin->mutable_result())};
    const auto long_run = [](const v1::Model& one) {
      return one.has_recovery() && !one.recovery().has_horizon();
    };
    if (options.warm_start() && origin.ok() && long_run(origin->model()) && long_run(model))
      warm = earlier;
  }
  ASSIGN_OR_RETURN(Solved solved, Run(model, options, /*want_policy=*/true, progress, warm));
  solved.result.mutable_options()->set_warm_start(warm != nullptr);
  RETURN_IF_ERROR(CheckConverged(solved.result));
  if (!solved.parts) return absl::InternalError("the solver converged without a policy");

  v1::Provenance provenance;
  *provenance.mutable_model() = model;
  provenance.set_model_hash(absl::StrFormat("%016x", Checksum(Serialize(model))));
  provenance.set_input_hash(input_hash);
  provenance.set_solver(solved.solver);
  *provenance.mutable_result() = solved.result;
  // A limit that was not reached had no effect, and should not make a new version.
  provenance.mutable_result()->mutable_options()->clear_time_limit_seconds();
  solved.parts->name = model.name();
  solved.parts->provenance = Serialize(provenance);
  ASSIGN_OR_RETURN(Policy policy, Policy::Open(WritePolicy(*solved.parts)));
  return Compiled{std::move(policy), std::move(solved.result)};
}

}  // namespace capstock
