#include "adapters/stores/publish_night.h"

#include <algorithm>
#include <filesystem>

#include "adapters/stores/publish.h"
#include "engine/base/status.h"
#include "engine/catalog/messages.h"
#include "offline/base/parallel.h"
#include "offline/compile/compiler/compare.h"
#include "offline/plan/nightly/changes.h"
#include "offline/plan/nightly/remark.h"

namespace capstock {
namespace {

constexpr size_t kMostMoved = 10;

void AddMoved(const PreviousNight& previous, const Night& night, v1::PublishReport& report) {
  std::vector<v1::PolicyDiff> moved(night.outcomes.size());
  ParallelFor(moved.size(), [&](size_t i) {
    const CompileOutcome& outcome = night.outcomes[i];
    const Policy* before = previous.Find(outcome.name);
    if (before == nullptr || !outcome.compiled.ok() ||
        before->checksum() == outcome.compiled->policy.checksum())
      return;
    // An order curve takes a thousand times as long to ask as a table, so it is asked less often.
    const Policy& after = outcome.compiled->policy;
    v1::PolicyDiff diff =
        Compare(*before, after, before->has_table() && after.has_table() ? 64 : 12);
    diff.clear_examples();
    diff.mutable_after()->set_name(outcome.name);
    moved[i] = diff;  // A copy, which leaves the cleared examples' memory behind.
  });
  std::erase_if(moved, [](const v1::PolicyDiff& diff) { return diff.movement() == 0; });
  std::ranges::stable_sort(moved, std::greater(), &v1::PolicyDiff::movement);
  moved.resize(std::min(moved.size(), kMostMoved));
  for (v1::PolicyDiff& diff : moved) {
    diff.mutable_before()->set_cost(Describe({*previous.Find(diff.after().name())})
                                        .value_or(v1::GetPolicyResponse())
                                        .info()
                                        .cost());
    *diff.mutable_after() =
        *std::ranges::find(report.policies(), diff.after().name(), &v1::PolicyInfo::name);
    *report.add_moved() = std::move(diff);
  }
}

}  // namespace

std::string RecordHash(const v1::NightRecord& record) { return InputHash(record, {}); }

absl::StatusOr<v1::PublishReport> PublishNight(const PublishTarget& target, v1::NightPlan plan,
                                               Precompiled precompiled,
                                               const v1::SolveOptions& options,
                                               const Progress& progress) {
  std::error_code error;
  const bool pretend = target.dry_run && !std::filesystem::exists(target.store, error);
  ASSIGN_OR_RETURN(Store store, Store::OpenOrCreate(pretend ? "" : target.store));
  ASSIGN_OR_RETURN(PreviousNight previous, LoadPrevious(store));
  if (previous.record.has_part())
    return Invalid(target.store,
                   ": is the part of a shard; publish the whole plant in another store");
  if (!target.after.empty() && target.after != RecordHash(previous.record))
    return Invalid(
        target.store,
        ": another night was published while this one waited, so this one was not; run it again");
  previous.precompiled = std::move(precompiled);
  if (!target.force) RETURN_IF_ERROR(At(target.store, CheckNotShrunk(plan, previous.record)));
  ASSIGN_OR_RETURN(Night night, RunNight(std::move(plan), previous, options, progress));
  WarnOfChanges(previous, night);
  night.report.set_dry_run(target.dry_run);
  RETURN_IF_ERROR(Publish(store, night.outcomes, night.report, night.record.SerializeAsString()));
  AddMoved(previous, night, night.report);
  if (target.keep > 0 && !target.dry_run) {
    const absl::StatusOr<int64_t> pruned = store.Prune(target.keep);
    night.report.set_pruned(static_cast<double>(pruned.value_or(0)));
    if (!pruned.ok())
      Remark(night.report.add_warnings(), "",
             absl::StrCat("nothing was pruned: ", pruned.status().message()));
  }
  return std::move(night.report);
}

}  // namespace capstock
