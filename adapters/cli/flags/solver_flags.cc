#include "adapters/cli/flags/solver_flags.h"

#include "absl/strings/str_format.h"
#include "adapters/cli/output/print.h"
#include "engine/base/status.h"
#include "offline/base/parallel.h"
#include "offline/model/faults.h"

namespace capstock {

void SolverFlags::Declare(Command command, const std::string& max_states_help) {
  command.Option("--method", "auto|exact|ga", &method,
                 "How to solve; ga is the genetic algorithm, for a horizon (default auto)");
  command.Option("--chromosome", "rule|plan", &chromosome, "What ga evolves (default rule)");
  command.Option("--seed", "N", &seed, "For the random numbers of ga and simulate (default 1)");
  command.Option("--max-states", "N", &max_states, max_states_help);
  command.Option("--max-steps", "N", &max_steps,
                 "Has no effect, since the work for an item is bounded in any case");
  DeclareThreads(command);
  command.Option(
      "--tolerance", "X", &tolerance,
      "The gap between the bounds, as a share of the cost (default 1e-6; 1e-4 for a strategy)");
  command.Option("--time-limit", "SECONDS", &time_limit, "Give up on a model after this long");
}

void SolverFlags::DeclareThreads(Command command) {
  command.Option("--threads", "N", &threads, "How many threads to use (default: one per core)");
}

void SolverFlags::DeclareTree(Command command) {
  command.Flag("--tree", &tree, "Use a decision tree that decides exactly as the table does");
  command.Option("--tree-leaves", "N", &tree_leaves, "Use a tree with at most this many leaves");
  command.Option("--tree-tolerance", "X", &tree_tolerance,
                 "Use a small tree that costs at most this share more");
}

void SolverFlags::DeclareWarmStart(Command command) {
  command.Flag("--warm-start", &warm_start, "Start from the stored policies, which may be quicker");
}

std::vector<std::string> SolverFlags::Words() const {
  std::vector<std::string> words = {"--method=" + method};
  const auto add = [&words](const char* flag, double value) {
    if (value != 0) words.push_back(absl::StrFormat("%s=%.17g", flag, value));
  };
  add("--seed", seed);
  add("--max-states", max_states);
  add("--max-steps", max_steps);
  add("--threads", threads);
  add("--tolerance", tolerance);
  add("--time-limit", time_limit);
  add("--tree-leaves", tree_leaves);
  if (tree_tolerance) words.push_back(absl::StrFormat("--tree-tolerance=%.17g", *tree_tolerance));
  if (!chromosome.empty()) words.push_back("--chromosome=" + chromosome);
  if (tree) words.emplace_back("--tree");
  return words;
}

absl::Status SolverFlags::Run(
    const std::function<absl::Status(const v1::SolveOptions&, const Progress&)>& work) const {
  std::vector<Fault> faults;
  const Checker check(faults);
  check.OneOf("--method", method, {"auto", "exact", "ga"});
  check.OneOf("--chromosome", chromosome, {"rule", "plan"});
  check.Between("--threads", threads, 0, 1024);
  if (tolerance != 0) check.Between("--tolerance", tolerance, 1e-10, 0.1);
  check.Between("--time-limit", time_limit, 0, 1e9);
  RETURN_IF_ERROR(ToStatus(faults));

  v1::SolveOptions options;
  if (method != "auto") options.set_method(method == "ga" ? v1::METHOD_GA : v1::METHOD_EXACT);
  if (chromosome == "plan") options.set_chromosome(v1::CHROMOSOME_PLAN);
  if (tree || tree_leaves > 0) options.mutable_tree()->set_leaves(tree_leaves);
  if (tree_tolerance) options.mutable_tree()->set_tolerance(*tree_tolerance);
  options.set_warm_start(warm_start);
  options.set_seed(seed);
  options.set_max_states(max_states);
  options.set_max_steps(max_steps);
  options.set_tolerance(tolerance);
  options.set_time_limit_seconds(time_limit);
  ProgressLine progress;
  absl::Status status;
  WithThreads(static_cast<int>(threads), [&] { status = work(options, progress.Sink()); });
  return status;
}

}  // namespace capstock
