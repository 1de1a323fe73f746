#include "offline/plan/nightly/shard.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

constexpr size_t kMostListed = 20;

void NoteFailures(std::span<const CompileOutcome> outcomes, v1::Part& part) {
  for (const CompileOutcome& outcome : outcomes) {
    if (!outcome.compiled.ok() && !outcome.input_hash.empty())
      (*part.mutable_failures())[outcome.input_hash] =
          std::string(outcome.compiled.status().message());
  }
}

Shard ShardOf(const v1::Part& part) { return {part.index(), part.count()}; }

}  // namespace

bool Shard::Has(const v1::NightPlan::Entry& entry) const {
  return Checksum(entry.name()) % count == index;
}

std::string Shard::Text() const { return absl::StrCat(index, "/", count); }

std::string PlanHash(const v1::NightPlan& plan, const v1::SolveOptions& options) {
  // Faults and warnings name files by their paths, so they are left out.
  std::string hashes = InputHash(plan.plant(), options) + InputHash(plan.history(), {});
  for (const v1::NightPlan::Entry& entry : plan.entries())
    absl::StrAppend(&hashes, entry.name(), entry.is_item() ? "i" : "m",
                    InputHash(entry.model(), {}));
  return absl::StrFormat("%016x", Checksum(hashes));
}

Night SolveShard(const v1::NightPlan& plan, Shard shard, const PreviousNight& previous,
                 const v1::SolveOptions& options, const Progress& progress) {
  v1::Part part;
  part.set_index(shard.index);
  part.set_count(shard.count);
  part.set_plan_hash(PlanHash(plan, options));
  *part.mutable_options() = options;
  v1::NightPlan& own = *part.mutable_plan();
  *own.mutable_plant() = plan.plant();
  if (plan.has_carbon()) *own.mutable_carbon() = plan.carbon();
  *own.mutable_history() = plan.history();
  if (plan.has_emissions()) *own.mutable_emissions() = plan.emissions();
  if (plan.has_year_plan()) *own.mutable_year_plan() = plan.year_plan();
  if (plan.has_position()) *own.mutable_position() = plan.position();
  *own.mutable_warnings() = plan.warnings();
  for (const v1::NightPlan::Entry& entry : plan.entries()) {
    if (shard.Has(entry)) *own.add_entries() = entry;
  }

  Night night = FinishNight(own, CompileItems(ItemModels(own), options, previous, progress),
                            previous, options, progress);
  NoteFailures(night.outcomes, part);
  night.record.Clear();
  *night.record.mutable_part() = std::move(part);
  return night;
}

absl::StatusOr<v1::NightPlan> JoinParts(std::span<const NamedPart> parts) {
  const auto& [first_name, first] = parts[0];
  std::map<uint32_t, const std::string*> names;
  for (const auto& [name, part] : parts) {
    if (part.count() != first.count()) {
      return Invalid(name, " is shard ", ShardOf(part).Text(), ", but ", first_name, " is ",
                     ShardOf(first).Text(), "; give the parts of one run");
    }
    if (part.plan_hash() != first.plan_hash()) {
      return Invalid(name, " and ", first_name, " come from different exports, flags or releases; ",
                     "run the older shard again");
    }
    if (const auto [other, fresh] = names.emplace(part.index(), &name); !fresh) {
      return Invalid(name, " and ", *other->second, " are both shard ", ShardOf(part).Text(),
                     "; give each shard once");
    }
  }
  std::vector<std::string> missing;
  for (uint32_t index = 0; index < first.count() && missing.size() <= kMostListed; ++index) {
    if (!names.contains(index))
      missing.push_back(missing.size() < kMostListed ? Shard{index, first.count()}.Text()
                                                     : "and more");
  }
  if (!missing.empty()) {
    return Invalid(missing.size() == 1 ? "shard " : "shards ", absl::StrJoin(missing, ", "),
                   missing.size() == 1 ? " is" : " are",
                   " missing, so nothing was published; give all ", first.count(), " parts");
  }

  v1::NightPlan plan = first.plan();
  for (const NamedPart& named : parts.subspan(1))
    plan.mutable_entries()->MergeFrom(named.part.plan().entries());
  std::sort(plan.mutable_entries()->pointer_begin(), plan.mutable_entries()->pointer_end(),
            [](const auto* a, const auto* b) { return a->position() < b->position(); });
  return plan;
}

}  // namespace capstock
