// Writes the bytes of a policy, as docs/policy-format.md specifies them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/base/calendar.h"
#include "engine/model/prices.h"
#include "engine/policy/policy.h"
#include "offline/compile/writer/table.h"

namespace capstock {

// All that a policy holds, for any kind of model.
struct PolicyParts {
  std::string name;
  std::vector<Axis> axes;
  // Without outputs or a tree, it decides by its compliance rule, and has no table.
  std::vector<Output> outputs;
  std::vector<double> leaves;  // By leaf, then output.
  std::vector<TrieLevel> table;
  std::optional<Rules> rules;
  std::optional<Pipeline> pipeline;
  std::optional<QuickProcess> quick;
  std::optional<ComplianceRule> compliance;
  std::optional<ItemPlan> plan;
  std::string provenance;
  Tree tree;  // If it has nodes, it stands in place of the outputs, the leaves and the table.
};

// The axis that picks one of `prices` by its buy price.
Axis PriceAxis(std::span<const Price> prices);
// The axis of `count` periods from 1, which may also be numbered from `first`.
Axis HorizonAxis(int count, int first = 1);
// The axis of `count` periods of the calendar, from period number `first`.
Axis CalendarAxis(Span span, int64_t first, int count);

// Sets parts.table from `cells`: a leaf for each point of parts.axes, the last varying fastest.
void SetTable(std::span<const uint32_t> cells, PolicyParts& parts);

// Sets parts.leaves and parts.table from `rows`: parts.outputs for each point of parts.axes.
void SetRows(std::span<const double> rows, PolicyParts& parts);

// The same parts always give the same bytes.
std::string WritePolicy(const PolicyParts& parts);

}  // namespace capstock
