#include "adapters/cli/night.h"
#include "adapters/stores/parts.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

struct Flags {
  std::vector<std::string> parts;
  PublishFlags publish;
  std::string plan_hash;
  SolverFlags solver;  // Only its threads: the parts hold the options.
};

absl::StatusOr<v1::PublishReport> Merge(const Flags& flags, const Progress& progress) {
  if (!flags.publish.dry_run) RETURN_IF_ERROR(TakeTurn(flags.publish.store));
  Prepared prepared;
  std::vector<NamedPart> parts;
  for (const std::string& path : flags.parts) {
    ASSIGN_OR_RETURN(NamedPart part, ReadPart(path, &prepared));
    if (!flags.plan_hash.empty() && part.part.plan_hash() != flags.plan_hash)
      return Invalid(path, ": is from another run; run its shard again");
    parts.push_back(std::move(part));
  }
  ASSIGN_OR_RETURN(const v1::NightPlan plan, JoinParts(parts));
  const v1::SolveOptions options = parts[0].part.options();
  if (PlanHash(plan, options) != parts[0].part.plan_hash())
    return Invalid(parts[0].name,
                   ": was made by another release; merge with the one that ran the shards");
  parts.clear();
  return PublishNight(flags.publish, plan, std::move(prepared), options, progress);
}

absl::StatusOr<Done> Run(const Flags& flags) {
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
  Flags& flags = command.Runs(Run);
  command.Argument("PART", &flags.parts, "The stores of all the shards of one night");
  flags.publish.Declare(command);
  flags.solver.DeclareThreads(command);
  command.Option("--plan", "HASH", &flags.plan_hash,
                 "Refuse parts of any other plan; for `nightly --slurm`");
  command.Option("--after", "HASH", &flags.publish.after,
                 "Refuse a store with any other last night; likewise");
}

}  // namespace capstock
