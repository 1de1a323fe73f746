#include "offline/serve/whatif/trial.h"

#include <algorithm>
#include <cmath>

#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "offline/forecast/series/series.h"
#include "offline/serve/orders/order_list.h"

namespace capstock {
namespace {

// What each item has on average, with what is then on its way.
v1::PlantPosition::Stocks UsualStocks(const Trial& trial, absl::CivilDay date, Span span) {
  v1::PlantPosition::Stocks stocks;
  for (const ServedPolicy& served : trial.policies) {
    const absl::StatusOr<PlannedItem> item = PlannedItem::Of(served.policy, {date, span});
    if (!item.ok()) continue;
    const ItemPlan& plan = item->plan();
    v1::PlantPosition::Stock& stock = *stocks.add_items();
    stock.set_item(std::string(served.policy.name()));
    stock.set_on_hand(
        plan.unit * std::ceil((plan.mean_stock + item->TotalDemand(plan.LeadTime())) / plan.unit));
  }
  return stocks;
}

}  // namespace

absl::StatusOr<Trial> RunTrial(const PlantInputs& inputs, const PreviousNight& stored,
                               const v1::SolveOptions& options, const Progress& progress,
                               const char* name) {
  const Progress own = [&](absl::string_view text) { progress(absl::StrCat(name, ": ", text)); };
  v1::NightPlan plan = PlanNight(inputs);
  plan.mutable_entries()->DeleteSubrange(static_cast<int>(inputs.items.size()),
                                         static_cast<int>(inputs.models.size()));
  v1::SolveOptions brief = options;
  brief.set_first_period_only(true);
  Trial trial;
  ASSIGN_OR_RETURN(trial.night, RunNight(std::move(plan), stored, brief, progress ? own : nullptr));
  for (const CompileOutcome& outcome : std::span(trial.night.outcomes).first(inputs.items.size())) {
    if (outcome.compiled.ok()) {
      trial.policies.push_back({outcome.compiled->policy});
    } else {
      trial.failures[outcome.name] = std::string(outcome.compiled.status().message());
    }
  }
  if (trial.policies.empty()) return Invalid(trial.failures.begin()->second);
  std::ranges::sort(trial.policies, {}, [](const ServedPolicy& one) { return one.policy.name(); });
  return trial;
}

v1::PlantPosition OpeningPosition(const PlantInputs& inputs, const Trial& trial,
                                  google::protobuf::RepeatedPtrField<std::string>& notes) {
  const Timeline timeline(inputs.history);
  v1::PlantPosition position = inputs.position;
  if (!position.has_stock()) {
    *position.mutable_stock() =
        UsualStocks(trial, FirstDayOf(timeline.Next(), timeline.span), timeline.span);
    notes.Add("The plant file names no stock, so each item starts with its usual stock.");
  }
  if (!trial.failures.empty()) {
    notes.Add(absl::StrCat("The figures leave out ",
                           Counted(static_cast<double>(trial.failures.size()), "item"),
                           " that failed, such as ", trial.failures.begin()->first, "."));
  }
  return position;
}

absl::StatusOr<v1::OrderList> YearOf(const PlantInputs& inputs, const Trial& trial,
                                     const v1::PlantPosition& position) {
  const Timeline timeline(inputs.history);
  return PlanOrders({.policies = trial.policies,
                     .night = trial.night.record,
                     .position = position,
                     .date = FirstDayOf(timeline.Next(), timeline.span),
                     .missing_as_zero = true,
                     .outlook = true,
                     .by_item = true},
                    nullptr);
}

}  // namespace capstock
