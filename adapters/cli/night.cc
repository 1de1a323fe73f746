#include "adapters/cli/night.h"

#include <fcntl.h>
#include <sys/file.h>

#include <filesystem>

#include "adapters/cli/print.h"
#include "adapters/stores/publish.h"
#include "engine/base/status.h"
#include "engine/server/messages.h"
#include "offline/compiler/compare.h"
#include "offline/plant/changes.h"

namespace capstock {
namespace {

constexpr size_t kMostMoved = 10;

void AddMoved(const Previous& previous, const Night& night, v1::PublishReport& report) {
  std::vector<v1::PolicyDiff> moved;
  for (const Attempt& attempt : night.attempts) {
    const Policy* before = previous.Find(attempt.name);
    if (before == nullptr || !attempt.compiled.ok() ||
        before->checksum() == attempt.compiled->policy.checksum())
      continue;
    v1::PolicyDiff diff = Compare(*before, attempt.compiled->policy, 200);
    diff.clear_examples();
    diff.mutable_before()->set_cost(
        Describe({*before}).value_or(v1::GetPolicyResponse()).info().cost());
    diff.mutable_after()->set_name(attempt.name);
    if (diff.movement() > 0) moved.push_back(std::move(diff));
  }
  std::ranges::stable_sort(moved, std::greater(), &v1::PolicyDiff::movement);
  moved.resize(std::min(moved.size(), kMostMoved));
  for (v1::PolicyDiff& diff : moved) {
    *diff.mutable_after() =
        *std::ranges::find(report.policies(), diff.after().name(), &v1::PolicyInfo::name);
    *report.add_moved() = std::move(diff);
  }
}

}  // namespace

void PublishFlags::Declare(Command command) {
  command.Required("--store", "DB", &store, "The store to publish in; made if there is none");
  command.Flag("--dry-run", &dry_run, "Show what would change, and change nothing");
  command.Flag("--force", &force, "Go on though the export has lost most of its rows or items");
  command.Flag("--json", &json, "Print one JSON object");
}

absl::Status TakeTurn(const std::string& store) {
  const int file = open((store + ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (file < 0)
    return Invalid(store, ": cannot lock it; check that its folder exists and may be written to");
  if (flock(file, LOCK_EX | LOCK_NB) == 0) return absl::OkStatus();
  Complain(store + ": waiting for another run to end");
  return flock(file, LOCK_EX) == 0 ? absl::OkStatus()
                                   : absl::UnavailableError(store + ": cannot lock it");
}

std::string RecordHash(const v1::NightRecord& record) { return InputHash(record, {}); }

absl::StatusOr<v1::PublishReport> PublishNight(const PublishFlags& flags, const v1::NightPlan& plan,
                                               Prepared prepared, const v1::SolveOptions& options,
                                               const Progress& progress) {
  std::error_code error;
  const bool pretend = flags.dry_run && !std::filesystem::exists(flags.store, error);
  ASSIGN_OR_RETURN(Store store, Store::OpenOrCreate(pretend ? "" : flags.store));
  ASSIGN_OR_RETURN(Previous previous, LoadPrevious(store));
  if (previous.record.has_part())
    return Invalid(flags.store,
                   ": is the part of a shard; publish the whole plant in another store");
  if (!flags.after.empty() && flags.after != RecordHash(previous.record))
    return Invalid(
        flags.store,
        ": another night was published while this one waited, so this one was not; run it again");
  previous.prepared = std::move(prepared);
  if (!flags.force) RETURN_IF_ERROR(At(flags.store, CheckNotShrunk(plan, previous.record)));
  ASSIGN_OR_RETURN(Night night, RunNight(plan, previous, options, progress));
  WarnOfChanges(previous, night);
  night.report.set_dry_run(flags.dry_run);
  RETURN_IF_ERROR(Publish(store, night.attempts, night.report, night.record.SerializeAsString()));
  AddMoved(previous, night, night.report);
  return std::move(night.report);
}

}  // namespace capstock
