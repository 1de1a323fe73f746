#include "offline/compile/compiler/compare.h"

#include <google/protobuf/util/message_differencer.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "engine/model/provenance.h"
#include "offline/compile/compiler/compile.h"
#include "offline/compile/writer/grid_points.h"

namespace capstock {
namespace {

constexpr size_t kExamples = 5;
constexpr int kMostModelChanges = 40;

void AddModelChanges(const Policy& before, const Policy& after, v1::PolicyDiff& diff) {
  const std::array origins = {ProvenanceOf(before).value_or(v1::Provenance()),
                              ProvenanceOf(after).value_or(v1::Provenance())};
  std::string report;
  {
    google::protobuf::util::MessageDifferencer differencer;
    differencer.ReportDifferencesToString(&report);
    differencer.set_report_ignores(false);
    // Its every period moves with each new period of history, and would crowd out the rest.
    differencer.IgnoreField(v1::Forecast::descriptor()->FindFieldByName("demand"));
    differencer.IgnoreField(v1::Forecast::descriptor()->FindFieldByName("returns"));
    for (const char* name : {"demand", "demand_variance", "returns"})
      differencer.IgnoreField(v1::ItemTerms::descriptor()->FindFieldByName(name));
    differencer.IgnoreField(v1::ItemTerms::ResourceUse::descriptor()->FindFieldByName("prices"));
    differencer.Compare(origins[0].model(), origins[1].model());
  }
  // Maps are compared in no set order.
  std::vector<std::string> lines = absl::StrSplit(report, '\n', absl::SkipEmpty());
  const auto& before_demand = origins[0].model().recovery().forecast().demand();
  const auto& after_demand = origins[1].model().recovery().forecast().demand();
  const auto [was, is] =
      std::ranges::mismatch(before_demand, after_demand, [](const auto& a, const auto& b) {
        return google::protobuf::util::MessageDifferencer::Equals(a, b);
      });
  if (was != before_demand.end() && is != after_demand.end()) {
    lines.push_back(absl::StrCat("modified: recovery.forecast.demand, from period ",
                                 was - before_demand.begin() + 1, ": ", was->ShortDebugString(),
                                 " -> ", is->ShortDebugString()));
  }
  std::ranges::sort(lines);
  for (std::string& line : lines) {
    if (diff.model_changes_size() < kMostModelChanges) diff.add_model_changes(std::move(line));
  }
}

v1::PolicyDiff::Example ExampleOf(const Policy& before, const Policy& after, const State& state) {
  v1::PolicyDiff::Example example;
  for (const Axis& axis : after.axes()) {
    (*example.mutable_state())[std::string(Name(axis.input))] = state[axis.input].value_or(0);
  }
  for (const auto& [policy, outputs] :
       {std::pair(&before, example.mutable_before()), {&after, example.mutable_after()}}) {
    const absl::StatusOr<Decision> decision = policy->Decide(state);
    for (const Output output : policy->outputs()) {
      if (decision.ok()) (*outputs)[std::string(Name(output))] = (*decision)[output];
    }
  }
  return example;
}

}  // namespace

v1::PolicyDiff Compare(const Policy& before, const Policy& after, uint32_t most_states) {
  v1::PolicyDiff diff;
  AddModelChanges(before, after, diff);
  const uint64_t states = after.states();
  // A stride near the golden section visits every axis evenly.
  auto stride = static_cast<uint64_t>(static_cast<double>(states) * 0.618) + 1;
  while (std::gcd(stride, states) != 1) ++stride;
  std::multimap<double, State, std::greater<>> largest;
  double differences = 0;
  double sizes = 0;
  for (uint64_t i = 0; i < std::min<uint64_t>(states, most_states); ++i) {
    State state = StateAtPoint(after, static_cast<uint32_t>(i * stride % states));
    for (const Axis& axis : before.axes())
      state[axis.input] = state[axis.input].value_or(ValueAt(before, axis, 0));
    const Decision now = after.Decide(state).value_or(Decision());
    const Decision then = before.Decide(state).value_or(Decision());
    double difference = 0;
    for (size_t output = 0; output < kOutputCount; ++output) {
      difference += std::abs(now.values[output] - then.values[output]);
      sizes += std::max(std::abs(now.values[output]), std::abs(then.values[output]));
    }
    diff.set_states_compared(diff.states_compared() + 1);
    if (difference == 0) continue;
    diff.set_states_changed(diff.states_changed() + 1);
    differences += difference;
    largest.emplace(difference, state);
    if (largest.size() > kExamples) largest.erase(std::prev(largest.end()));
  }
  diff.set_movement(sizes > 0 ? differences / sizes : 0);
  for (const auto& [difference, state] : largest)
    *diff.add_examples() = ExampleOf(before, after, state);
  return diff;
}

}  // namespace capstock
