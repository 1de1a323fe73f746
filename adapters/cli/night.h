// What `nightly`, in its three ways of running, and `policies merge` share.
#pragma once

#include <string>
#include <vector>

#include "adapters/cli/command.h"
#include "adapters/cli/solver_flags.h"
#include "engine/store/store.h"
#include "offline/plant/night.h"

namespace capstock {

// How a whole night is published.
struct PublishFlags {
  void Declare(Command command);

  std::string store;
  std::string after;  // Unless empty, the store's last night must have this RecordHash.
  bool dry_run = false;
  bool force = false;
  bool json = false;
};

struct NightlyFlags {
  std::string plant;
  PublishFlags publish;
  SolverFlags solver;
  std::optional<std::string> shard;
  uint32_t slurm = 0;
  std::vector<std::string> sbatch;
};

// Waits until no other run has `store`. The lock goes with the process, however that ends.
absl::Status TakeTurn(const std::string& store);

std::string RecordHash(const v1::NightRecord& record);

// Runs the night against what the store holds, and publishes it. `prepared` is what shards left.
absl::StatusOr<v1::PublishReport> PublishNight(const PublishFlags& flags, const v1::NightPlan& plan,
                                               Prepared prepared, const v1::SolveOptions& options,
                                               const Progress& progress);

// Prints the report and its failures, and gives the command's ending. `shard` is set if the
// report is of one.
absl::StatusOr<Done> ReportNight(const PublishFlags& flags, const v1::PublishReport& report,
                                 const std::string& shard = "");

absl::StatusOr<v1::PublishReport> RunOnSlurm(const NightlyFlags& flags,
                                             const v1::SolveOptions& options,
                                             const Progress& progress);

}  // namespace capstock
