#include "adapters/cluster/slurm_night.h"

#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "adapters/cluster/slurm.h"
#include "adapters/erp/plant/plant_file.h"
#include "adapters/stores/lock.h"
#include "adapters/stores/parts.h"
#include "adapters/stores/publish.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

namespace fs = std::filesystem;

constexpr uint32_t kMaxArray = 1000;  // Slurm's default MaxArraySize allows no more.
constexpr size_t kMostExplained = 5;

std::string LastLine(const std::string& path) {
  std::ifstream file(path);
  std::string last = "it left no log; the nodes must see this folder under the same path";
  for (std::string line; std::getline(file, line);) last = line;
  return last;
}

bool HasFailures(const v1::Part& part) {
  return !part.failures().empty() ||
         std::ranges::any_of(part.plan().entries(), &v1::NightPlan::Entry::has_fault);
}

class SlurmNight {
 public:
  SlurmNight(const SlurmRequest& request, std::string folder, std::string plan_hash,
             std::string last_night)
      : request_(request),
        folder_(std::move(folder)),
        plan_hash_(std::move(plan_hash)),
        last_night_(std::move(last_night)),
        program_(fs::read_symlink("/proc/self/exe")),
        jobs_(absl::StrFormat("capstock-%08x", Checksum(folder_) >> 32), folder_, SbatchOptions()) {
  }

  absl::StatusOr<v1::PublishReport> Run(const Progress& tell, const Progress& progress) {
    RETURN_IF_ERROR(jobs_.Await("an earlier run's jobs are still there", tell, progress));
    const std::vector<uint32_t> wanted = Missing();
    std::error_code error;
    for (const char* file : {"/merge.json", "/merge.log"}) fs::remove(folder_ + file, error);
    for (const uint32_t index : wanted) fs::remove(LogOf(index), error);
    ASSIGN_OR_RETURN(const std::string array, wanted.empty() ? "" : SubmitShards(wanted));
    ASSIGN_OR_RETURN(const std::string merge, SubmitMerge(array));
    tell(absl::StrCat("submitted ", wanted.size(), " of ", Counted(request_.shards, "shard"),
                      wanted.empty() ? "" : " as job " + array, ", and the merge as job ", merge));
    RETURN_IF_ERROR(jobs_.Await("", tell, progress));
    RETURN_IF_ERROR(CheckShards());
    return ReadReport();
  }

 private:
  std::string PartOf(uint32_t index) const {
    return absl::StrCat(folder_, "/", index, "-of-", request_.shards, ".db");
  }
  std::string LogOf(uint32_t index) const {
    return absl::StrCat(folder_, "/shard-", index, ".log");
  }

  std::vector<std::string> SbatchOptions() const {
    std::vector<std::string> options = request_.sbatch;
    if (request_.threads > 0)
      options.insert(options.begin(), absl::StrCat("--cpus-per-task=", request_.threads));
    return options;
  }

  // With `to_retry`, also the shards in which something could not be compiled.
  std::vector<uint32_t> Missing(bool to_retry = true) const {
    std::vector<uint32_t> missing;
    for (uint32_t index = 0; index < request_.shards; ++index) {
      const absl::StatusOr<NamedPart> read = ReadPart(PartOf(index), nullptr);
      if (!read.ok() || read->part.plan_hash() != plan_hash_ || read->part.index() != index ||
          (to_retry && HasFailures(read->part))) {
        missing.push_back(index);
      }
    }
    return missing;
  }

  absl::StatusOr<std::string> SubmitShards(const std::vector<uint32_t>& indexes) {
    std::vector<std::string> words = {program_, "nightly", fs::absolute(request_.plant),
                                      "--published", fs::absolute(request_.target.store)};
    for (const std::string& word : request_.solver_flags) words.push_back(word);
    const char* const index = R"("$SLURM_ARRAY_TASK_ID")";
    // Exit code 3 leaves a whole part, so it is no failure of the job.
    return jobs_.Submit(
        "shards",
        absl::StrCat(ShellLine(words), " --shard ", index, "/", request_.shards, " --store ", index,
                     "-of-", request_.shards, ".db || [ $? -eq 3 ]"),
        "shard-%a.log", {"--array=" + absl::StrJoin(indexes, ",")});
  }

  absl::StatusOr<std::string> SubmitMerge(const std::string& array) {
    std::vector<std::string> words = {
        program_, "policies", "merge",   "--store",   fs::absolute(request_.target.store),
        "--plan", plan_hash_, "--after", last_night_, "--json"};
    if (request_.target.dry_run) words.emplace_back("--dry-run");
    if (request_.target.force) words.emplace_back("--force");
    if (request_.target.keep > 0) words.push_back(absl::StrCat("--keep=", request_.target.keep));
    if (request_.threads > 0) words.push_back(absl::StrCat("--threads=", request_.threads));
    for (uint32_t index = 0; index < request_.shards; ++index) words.push_back(PartOf(index));
    std::vector<std::string> options;
    // Not afterok, under which one failed shard would leave the merge pending for ever.
    if (!array.empty()) options.push_back("--dependency=afterany:" + array);
    return jobs_.Submit("merge", ShellLine(words) + " >merge.json || [ $? -eq 3 ]", "merge.log",
                        options);
  }

  absl::Status CheckShards() const {
    const std::vector<uint32_t> missing = Missing(/*to_retry=*/false);
    if (missing.empty()) return absl::OkStatus();
    std::string message;
    for (const uint32_t index : std::span(missing).first(std::min(missing.size(), kMostExplained)))
      absl::StrAppend(&message, LogOf(index), ": ", LastLine(LogOf(index)), "\n");
    return absl::AbortedError(
        absl::StrCat(message, missing.size(), " of ", Counted(request_.shards, "shard"),
                     " failed, or read other exports than this run did, so nothing was published; ",
                     "the same command runs only those again"));
  }

  absl::StatusOr<v1::PublishReport> ReadReport() const {
    std::ifstream file(folder_ + "/merge.json");
    const std::string text(std::istreambuf_iterator<char>(file), {});
    v1::PublishReport report;
    // Not FromJson, whose limits are those of a request, and too low for a large plant.
    if (!text.empty() && google::protobuf::util::JsonStringToMessage(text, &report).ok())
      return report;
    return absl::AbortedError(
        absl::StrCat(folder_, "/merge.log: ", LastLine(folder_ + "/merge.log")));
  }

  const SlurmRequest& request_;
  std::string folder_;
  std::string plan_hash_;
  // The hash of its record. The merge may wait long in the queue, and must not undo a later night.
  std::string last_night_;
  std::string program_;
  SlurmJobs jobs_;
};

}  // namespace

absl::StatusOr<v1::PublishReport> RunOnSlurm(const SlurmRequest& request,
                                             const v1::SolveOptions& options, const Progress& tell,
                                             const Progress& progress) {
  if (request.shards > kMaxArray)
    return Invalid("--slurm: want at most ", kMaxArray, " shards, got ", request.shards);
  const std::string folder = fs::weakly_canonical(fs::absolute(request.target.store + ".parts"));
  std::error_code error;
  fs::create_directory(folder, error);
  if (error)
    return Invalid(folder, ": cannot make this folder; check that the store's may be written to");
  RETURN_IF_ERROR(LockStore(folder + "/run", tell));
  ASSIGN_OR_RETURN(const v1::NightRecord earlier, LastNightIn(request.target.store));
  ASSIGN_OR_RETURN(const v1::NightPlan plan, ReadPlan(request.plant, progress, earlier));
  return SlurmNight(request, folder, PlanHash(plan, options), RecordHash(earlier))
      .Run(tell, progress);
}

}  // namespace capstock
