#include "offline/plan/nightly/changes.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/plan/nightly/remark.h"

namespace capstock {

absl::Status CheckNotShrunk(const v1::NightPlan& plan, const v1::NightRecord& before) {
  const auto check = [](const char* what, double now, double then) {
    if (2 * now >= then) return absl::OkStatus();
    return Invalid("the ", what, " fell from ", NumberText(then), " to ", NumberText(now),
                   " since the last run, so nothing ",
                   "was published; check the export, or add --force if it is right");
  };
  RETURN_IF_ERROR(check("history's rows", plan.history().rows(), before.rows()));
  RETURN_IF_ERROR(check("history's items", plan.history().items(), before.history_items()));
  const auto items = std::ranges::count_if(plan.entries(), &v1::NightPlan::Entry::is_item);
  return check("items to compile", static_cast<double>(items), before.items());
}

void WarnOfChanges(const PreviousNight& previous, Night& night) {
  const auto warn = [&night](const std::string& item, const auto&... words) {
    Remark(night.report.add_warnings(), item, absl::StrCat(words...));
  };
  const v1::NightRecord& before = previous.record;
  if (before.rows() > 0 && night.record.rows() > 1.8 * before.rows()) {
    warn("", "the history's rows grew from ", NumberText(before.rows()), " to ",
         NumberText(night.record.rows()), " since the last run; check that none is there twice");
  }
  if (night.record.last_period() < before.last_period()) {
    warn("", "the history now ends with the period from ", night.record.last_period(),
         ", and last time with that from ", before.last_period(), "; check that it is the latest");
  }
  absl::flat_hash_set<absl::string_view> planned;
  for (const CompileOutcome& outcome : night.outcomes) planned.insert(outcome.name);
  for (const auto& [name, policy] : previous.policies) {
    if (!planned.contains(name))
      warn(name, "is not in this plant, but is still served; `capstock policies retire` ends that");
  }
}

}  // namespace capstock
