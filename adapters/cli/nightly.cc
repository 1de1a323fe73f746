#include <algorithm>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "adapters/cli/night.h"
#include "adapters/erp/plant_file.h"
#include "adapters/stores/parts.h"
#include "adapters/stores/publish.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr uint32_t kMaxShards = 10'000;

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

absl::StatusOr<v1::PublishReport> RunWhole(const NightlyFlags& flags,
                                           const v1::SolveOptions& options,
                                           const Progress& progress) {
  // First, so that a run that had to wait does not publish an older export over a newer one.
  if (!flags.publish.dry_run) RETURN_IF_ERROR(TakeTurn(flags.publish.store));
  ASSIGN_OR_RETURN(const v1::NightPlan plan, ReadPlan(flags.plant, progress));
  return PublishNight(flags.publish, plan, {}, options, progress);
}

absl::StatusOr<v1::PublishReport> RunShard(const NightlyFlags& flags,
                                           const v1::SolveOptions& options,
                                           const Progress& progress) {
  ASSIGN_OR_RETURN(const Shard shard, ParseShard(*flags.shard));
  if (flags.publish.dry_run || flags.publish.force)
    return Invalid(
        "a shard publishes nothing; give --dry-run or --force to `capstock policies merge`");
  const std::string& path = flags.publish.store;
  RETURN_IF_ERROR(TakeTurn(path));
  ASSIGN_OR_RETURN(const v1::NightPlan plan, ReadPlan(flags.plant, progress));
  ASSIGN_OR_RETURN(Store store, Store::OpenOrCreate(path));
  ASSIGN_OR_RETURN(Previous previous, LoadPrevious(store));
  // A part keeps no history, so it must never take the place of a store that does.
  ASSIGN_OR_RETURN(const bool empty, store.Empty());
  if (!previous.record.has_part() && !empty)
    return Invalid(path,
                   ": holds published policies; give each shard a store of its own, and merge "
                   "those into this one");
  RETURN_IF_ERROR(LoadPrepared(store, previous.record.part(), previous.prepared));
  ASSIGN_OR_RETURN(Share share, SolveShare(plan, shard, previous, options, progress));

  const bool spares_stored = std::ranges::all_of(share.spares, [&previous](const Policy& spare) {
    return previous.prepared.contains(ProvenanceOf(spare).value_or(v1::Provenance()).input_hash());
  });
  Night& night = share.night;
  RETURN_IF_ERROR(Publish(store, night.attempts, night.report, night.record.SerializeAsString(),
                          spares_stored ? std::vector<Policy>() : std::move(share.spares)));
  RETURN_IF_ERROR(store.Prune(share.prices).status());
  return std::move(night.report);
}

absl::StatusOr<Done> Run(const NightlyFlags& flags) {
  if (flags.shard && flags.slurm > 0) return Invalid("give --shard or --slurm, not both");
  if (!flags.sbatch.empty() && flags.slurm == 0) return Invalid("--sbatch goes with --slurm");
  if (flags.solver.warm_start && (flags.shard || flags.slurm > 0))
    return Invalid("--warm-start: a shard cannot see the published policies; leave it out");
  const auto run = flags.slurm > 0 ? RunOnSlurm : flags.shard ? RunShard : RunWhole;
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
      capstock.Add("nightly", "Fit, solve and publish a policy for every item of a plant",
                   "capstock nightly examples/plant/plant.yaml --store plant.db");
  NightlyFlags& flags = command.Runs(Run);
  command.Argument("PLANT", &flags.plant, "A plant file, in YAML or JSON");
  flags.publish.Declare(command);
  flags.solver.Declare(command,
                       absl::StrCat("An item with more states gets a coarser grid (default ",
                                    ItemOptions({}).max_states(), ")"));
  flags.solver.DeclareTree(command);
  flags.solver.DeclareWarmStart(command);
  command.Option("--shard", "I/N", &flags.shard,
                 "Solve only share I of N, from 0, into a store for `capstock policies merge`");
  command.Option("--slurm", "N", &flags.slurm,
                 "Run N shards and their merge on Slurm, and wait for them");
  command.Option("--sbatch", "OPTION", &flags.sbatch,
                 "For each Slurm job, as in --sbatch=--partition=long; may be repeated");
}

}  // namespace capstock
