#include "adapters/cli/flags/night_report.h"
#include "adapters/cli/flags/solver_flags.h"
#include "adapters/cli/output/print.h"
#include "adapters/stores/lock.h"
#include "adapters/stores/parts.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

struct PoliciesMergeFlags {
  std::vector<std::string> parts;
  PublishFlags publish;
  std::string plan_hash;
  SolverFlags solver;  // Only its threads: the parts hold the options.
};

absl::StatusOr<v1::PublishReport> Merge(const PoliciesMergeFlags& flags, const Progress& progress) {
  if (!flags.publish.dry_run) RETURN_IF_ERROR(LockStore(flags.publish.store, Complain));
  return MergeParts(flags.parts, flags.plan_hash, flags.publish, progress);
}

absl::StatusOr<Done> RunPoliciesMergeCommand(const PoliciesMergeFlags& flags) {
  v1::PublishReport report;
  RETURN_IF_ERROR(
      flags.solver.Run([&](const v1::SolveOptions& /*options*/, const Progress& progress) {
        ASSIGN_OR_RETURN(report, Merge(flags, progress));
        return absl::OkStatus();
      }));
  return ReportNight(flags.publish, report);
}

}  // namespace

void AddMerge(Command policies) {
  Command command = policies.Add("merge", "Publish the parts that shards have solved, all or none",
                                 "capstock policies merge part-0.db part-1.db --store plant.db");
  PoliciesMergeFlags& flags = command.Runs(RunPoliciesMergeCommand);
  command.Argument("PART", &flags.parts, "The stores of all the shards of one night");
  flags.publish.Declare(command);
  flags.solver.DeclareThreads(command);
  command.Option("--plan", "HASH", &flags.plan_hash,
                 "Refuse parts of any other plan; for `nightly --slurm`");
  command.Option("--after", "HASH", &flags.publish.after,
                 "Refuse a store with any other last night; likewise");
}

}  // namespace capstock
