#include <algorithm>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "adapters/cli/flags/night_report.h"
#include "adapters/cli/flags/solver_flags.h"
#include "adapters/cli/output/print.h"
#include "adapters/cluster/slurm_night.h"
#include "adapters/erp/plant/plant_file.h"
#include "adapters/stores/lock.h"
#include "adapters/stores/parts.h"
#include "adapters/stores/publish.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr uint32_t kMaxShards = 10'000;

struct NightlyFlags {
  std::string plant;
  PublishFlags publish;
  SolverFlags solver;
  std::optional<std::string> shard;
  std::string published;
  uint32_t slurm = 0;
  std::vector<std::string> sbatch;
};

absl::StatusOr<Shard> ParseShard(const std::string& text) {
  const std::pair<std::string, std::string> halves = absl::StrSplit(text, absl::MaxSplits('/', 1));
  Shard shard;
  if (absl::SimpleAtoi(halves.first, &shard.index) &&
      absl::SimpleAtoi(halves.second, &shard.count) && shard.index < shard.count &&
      shard.count <= kMaxShards) {
    return shard;
  }
  return Invalid("--shard: want I/N, such as 0/4, with I from 0 to N - 1 and N at most ",
                 kMaxShards, ", got ", Quoted(text));
}

// `store` holds the earlier nights, if there are any.
absl::StatusOr<v1::NightPlan> ReadPlanAfter(const std::string& store, const NightlyFlags& flags,
                                            const Progress& progress) {
  ASSIGN_OR_RETURN(const v1::NightRecord earlier, LastNightIn(store));
  return ReadPlan(flags.plant, progress, earlier);
}

absl::StatusOr<v1::PublishReport> RunWhole(const NightlyFlags& flags,
                                           const v1::SolveOptions& options,
                                           const Progress& progress) {
  // First, so that a run that had to wait does not publish an older export over a newer one.
  if (!flags.publish.dry_run) RETURN_IF_ERROR(LockStore(flags.publish.store, Complain));
  ASSIGN_OR_RETURN(v1::NightPlan plan, ReadPlanAfter(flags.publish.store, flags, progress));
  return PublishNight(flags.publish, std::move(plan), {}, options, progress);
}

absl::StatusOr<v1::PublishReport> RunShard(const NightlyFlags& flags,
                                           const v1::SolveOptions& options,
                                           const Progress& progress) {
  ASSIGN_OR_RETURN(const Shard shard, ParseShard(*flags.shard));
  if (flags.publish.dry_run || flags.publish.force || flags.publish.keep > 0)
    return Invalid(
        "a shard publishes nothing; give --dry-run, --force or --keep to `capstock policies "
        "merge`");
  const std::string& path = flags.publish.store;
  RETURN_IF_ERROR(LockStore(path, Complain));
  ASSIGN_OR_RETURN(const v1::NightPlan plan, ReadPlanAfter(flags.published, flags, progress));
  return PublishShard(path, plan, shard, options, progress);
}

absl::StatusOr<v1::PublishReport> RunSlurm(const NightlyFlags& flags,
                                           const v1::SolveOptions& options,
                                           const Progress& progress) {
  return RunOnSlurm({.plant = flags.plant,
                     .target = flags.publish,
                     .shards = flags.slurm,
                     .threads = flags.solver.threads,
                     .solver_flags = flags.solver.Words(),
                     .sbatch = flags.sbatch},
                    options, Complain, progress);
}

absl::StatusOr<Done> RunNightlyCommand(const NightlyFlags& flags) {
  if (flags.shard && flags.slurm > 0) return Invalid("give --shard or --slurm, not both");
  if (!flags.published.empty() && !flags.shard) return Invalid("--published goes with --shard");
  if (!flags.sbatch.empty() && flags.slurm == 0) return Invalid("--sbatch goes with --slurm");
  if (flags.solver.warm_start && (flags.shard || flags.slurm > 0))
    return Invalid("--warm-start: a shard cannot see the published policies; leave it out");
  const auto run = flags.slurm > 0 ? RunSlurm : flags.shard ? RunShard : RunWhole;
  v1::PublishReport report;
  RETURN_IF_ERROR(flags.solver.Run([&](const v1::SolveOptions& options, const Progress& progress) {
    ASSIGN_OR_RETURN(report, run(flags, options, progress));
    return absl::OkStatus();
  }));
  return ReportNight(flags.publish, report, flags.shard.value_or(""));
}

}  // namespace

void AddNightly(Command capstock) {
  Command command =
      capstock.Add("nightly", "Forecast, solve and publish a policy for every item of a plant",
                   "capstock nightly examples/plant/plant.yaml --store plant.db");
  NightlyFlags& flags = command.Runs(RunNightlyCommand);
  command.Argument("PLANT", &flags.plant, "A plant file, in YAML or JSON");
  flags.publish.Declare(command);
  flags.solver.Declare(command,
                       absl::StrCat("An item with more states gets a coarser grid (default ",
                                    ItemOptions({}).max_states(), ")"));
  flags.solver.DeclareTree(command);
  flags.solver.DeclareWarmStart(command);
  command.Option("--shard", "I/N", &flags.shard,
                 "Solve only share I of N, from 0, into a store for `capstock policies merge`");
  command.Option("--published", "DB", &flags.published,
                 "For a shard: the store of the whole plant, whose nights show past stock-outs");
  command.Option("--slurm", "N", &flags.slurm,
                 "Run N shards and their merge on Slurm, and wait for them");
  command.Option("--sbatch", "OPTION", &flags.sbatch,
                 "For each Slurm job, as in --sbatch=--partition=long; may be repeated");
}

}  // namespace capstock
