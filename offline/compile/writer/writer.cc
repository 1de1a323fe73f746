#include "offline/compile/writer/writer.h"

#include <algorithm>
#include <type_traits>

#include "absl/container/flat_hash_map.h"
#include "absl/types/span.h"

namespace capstock {
namespace {

class Bytes {
 public:
  template <typename Number>
  void Put(Number number) {
    bytes_.append(reinterpret_cast<const char*>(&number), sizeof number);
  }
  template <typename Count>
  void Put32(Count count) {
    Put(static_cast<uint32_t>(count));
  }
  void PutText(absl::string_view text) { bytes_.append(text.data(), text.size()); }

  // Each of `numbers` is below `bound`.
  void PutPacked(std::span<const uint32_t> numbers, uint64_t bound) {
    const uint32_t width = BitWidth(bound);
    Put(width);
    uint64_t pending = 0;
    uint32_t bits = 0;
    for (const uint32_t number : numbers) {
      pending |= uint64_t{number} << bits;
      for (bits += width; bits >= 8; bits -= 8, pending >>= 8) Put(static_cast<uint8_t>(pending));
    }
    if (bits > 0) Put(static_cast<uint8_t>(pending));
  }

  // Writes a field of an item's plan: a number or an array of them, or a list with its count.
  template <typename Field>
  void operator()(const Field& field) {
    if constexpr (std::is_trivially_copyable_v<Field>) {
      Put(field);
    } else {
      Put32(field.size());
      for (const auto& element : field) Put(element);
    }
  }

  void PutSection(absl::string_view tag, absl::string_view content) {
    PutText(tag);
    Put(uint64_t{content.size()});
    PutText(content);
  }

  const std::string& str() const { return bytes_; }

 private:
  std::string bytes_;
};

std::string AxesSection(const std::vector<Axis>& axes) {
  Bytes out;
  out.Put32(axes.size());
  for (const Axis& axis : axes) {
    out.Put32(axis.input);
    out.Put32(axis.lookup);
    out.Put32(axis.count);
    for (const Fixed value : {axis.origin, axis.step, axis.limit}) out.Put(value);
    for (const Fixed level : axis.levels) out.Put(level);
  }
  return out.str();
}

std::string RulesSection(const Rules& rules) {
  Bytes out;
  for (const ProcessRules& process : {rules.manufacture, rules.remanufacture}) {
    for (const int64_t value :
         {process.capacity, process.min_lot, process.lot_multiple, process.emissions_per_unit}) {
      out.Put(value);
    }
  }
  out.Put(rules.min_share);
  out.Put(static_cast<uint8_t>(rules.scheme));
  for (const Fixed value : {rules.grant, rules.buy_limit, rules.sell_limit, rules.lot})
    out.Put(value);
  out.Put(static_cast<uint8_t>(rules.sale_needs_cut));
  out.Put(rules.min_cut);
  return out.str();
}

std::string PipelineSection(const Pipeline& pipeline) {
  Bytes out;
  out.Put(pipeline.lead_time);
  out.Put(pipeline.max_backlog);
  out.Put32(pipeline.demands.size());
  for (const Pipeline::Demand& demand : pipeline.demands) {
    out.Put(demand.mean);
    out.Put(demand.variance);
    out.Put(demand.shape);
  }
  out.Put32(pipeline.leftovers.size());
  for (const Pipeline::Leftovers& curve : pipeline.leftovers) {
    out.Put(curve.first);
    out.Put(curve.spacing);
    out.Put(curve.left);
  }
  return out.str();
}

std::string QuickSection(const QuickProcess& quick) {
  Bytes out;
  out.Put(static_cast<uint8_t>(quick.output));
  out.Put(quick.lead_time);
  out.Put32(quick.periods.size());
  for (const QuickProcess::Period& period : quick.periods) {
    for (const float value : {period.demand, period.returns, period.quick_shift, period.slow_shift})
      out.Put(value);
  }
  out.Put(uint64_t{quick.policy->bytes().size()});
  out.PutText(quick.policy->bytes());
  return out.str();
}

std::string ComplianceSection(const ComplianceRule& rule) {
  Bytes out;
  out.Put(rule.span);
  out.Put(rule.allocation_date);
  out.Put(rule.deadline);
  out.Put(static_cast<uint8_t>(rule.allocation_in_advance));
  for (const auto field : ComplianceRule::Numbers()) out.Put(rule.*field);
  out.Put(rule.rest);
  out.Put32(rule.closing_years.size());
  for (const int32_t year : rule.closing_years) out.Put(year);
  return out.str();
}

std::string PlanSection(const ItemPlan& plan) {
  Bytes out;
  ForEachField(plan, out);
  return out.str();
}

// The whole policy, from its sections.
std::string Sealed(const Bytes& body) {
  Bytes out;
  out.PutText(kPolicyMagic);
  out.Put(kPolicyFormatVersion);
  out.Put(uint64_t{body.str().size()});
  out.PutText(body.str());
  out.Put(Checksum(out.str()));
  return out.str();
}

std::string LeavesSection(const PolicyParts& parts) {
  std::vector<double> values = parts.leaves;
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  std::vector<uint32_t> indexes;
  indexes.reserve(parts.leaves.size());
  for (const double value : parts.leaves) {
    indexes.push_back(
        static_cast<uint32_t>(std::ranges::lower_bound(values, value) - values.begin()));
  }

  Bytes out;
  out.Put32(parts.outputs.size());
  for (const Output output : parts.outputs) out.Put32(output);
  out.Put32(values.size());
  for (const double value : values) out.Put(value + 0.0);  // No -0.
  out.Put32(parts.leaves.size() / parts.outputs.size());
  out.PutPacked(indexes, values.size());
  return out.str();
}

std::string TreeSection(const Tree& tree) {
  Bytes out;
  out.Put32(tree.leaves.size());
  for (const TreeLeaf& leaf : tree.leaves) {
    for (const auto& [form, amount] : {std::pair(leaf.remanufacture_form, leaf.remanufacture),
                                       {leaf.manufacture_form, leaf.manufacture},
                                       {leaf.trade_form, leaf.trade}}) {
      out.Put(form);
      out.Put(amount);
    }
  }
  out.Put32(tree.nodes.size());
  for (const TreeNode& node : tree.nodes) {
    out.Put(node.inputs);
    out.Put(node.threshold);
    out.Put(node.yes);
    out.Put(node.no);
  }
  return out.str();
}

std::string TableSection(const std::vector<TrieLevel>& table) {
  Bytes out;
  out.Put32(table.size());
  for (const TrieLevel& level : table) {
    for (const uint32_t value :
         {level.digit.axis, level.digit.shift, level.digit.bits, level.nodes_below}) {
      out.Put(value);
    }
    out.PutPacked(level.children, level.nodes_below);
  }
  return out.str();
}

}  // namespace

Axis PriceAxis(std::span<const Price> prices) {
  Axis axis = {.input = Input::kAllowancePrice,
               .lookup = Lookup::kLevel,
               .count = static_cast<uint32_t>(prices.size())};
  for (const Price& price : prices) axis.levels.push_back(ToFixed(price.buy));
  const auto [lowest, highest] = PriceRange(prices);
  axis.origin = ToFixed(lowest);
  axis.limit = ToFixed(highest);
  axis.step = 1;  // Levels have none, and this one always fits.
  return axis;
}

Axis HorizonAxis(int count, int first) {
  return {.input = Input::kPeriod,
          .lookup = Lookup::kHorizon,
          .count = static_cast<uint32_t>(count),
          .origin = first * kOne,
          .limit = (first + count - 1) * kOne};
}

Axis CalendarAxis(Span span, int64_t first, int count) {
  Axis axis = {.input = Input::kPeriod,
               .lookup = Lookup::kCalendar,
               .count = static_cast<uint32_t>(count),
               .origin = first * kOne,
               .limit = SeasonLength(span) * kOne};
  for (int i = 0; i < count; ++i) axis.levels.push_back(PlaceInCalendar(first + i, span) * kOne);
  return axis;
}

void SetRows(std::span<const double> rows, PolicyParts& parts) {
  const size_t width = parts.outputs.size();
  absl::flat_hash_map<absl::Span<const double>, uint32_t> leaf_of;
  std::vector<uint32_t> cells;
  for (size_t at = 0; at < rows.size(); at += width) {
    const auto [leaf, fresh] = leaf_of.try_emplace({&rows[at], width}, leaf_of.size());
    cells.push_back(leaf->second);
    if (fresh) parts.leaves.insert(parts.leaves.end(), leaf->first.begin(), leaf->first.end());
  }
  SetTable(cells, parts);
}

void SetTable(std::span<const uint32_t> cells, PolicyParts& parts) {
  // A night packs many small tables, and further layouts save them only a few bytes.
  constexpr size_t kLayoutsOfAnItem = 2;
  std::vector<uint32_t> counts(parts.axes.size());
  std::ranges::transform(parts.axes, counts.begin(), &Axis::count);
  parts.table =
      PackTable(cells, counts, static_cast<uint32_t>(parts.leaves.size() / parts.outputs.size()),
                parts.plan ? kLayoutsOfAnItem : SIZE_MAX);
}

std::string WritePolicy(const PolicyParts& parts) {
  Bytes body;
  body.PutSection(kNameTag, parts.name);
  body.PutSection(kAxesTag, AxesSection(parts.axes));
  if (parts.rules) body.PutSection(kRulesTag, RulesSection(*parts.rules));
  if (parts.pipeline) body.PutSection(kPipelineTag, PipelineSection(*parts.pipeline));
  if (parts.quick) body.PutSection(kQuickTag, QuickSection(*parts.quick));
  if (parts.compliance) body.PutSection(kComplianceTag, ComplianceSection(*parts.compliance));
  if (parts.rules && parts.rules->yield < kOne) {
    Bytes yield;
    yield.Put(parts.rules->yield);
    body.PutSection(kYieldTag, yield.str());
  }
  if (parts.plan) {
    const bool needed = parts.plan->wrote_table || parts.plan->unit != 1;
    body.PutSection(needed ? kPlanTag : kOptionalPlanTag, PlanSection(*parts.plan));
  }
  if (parts.plan && parts.plan->IsInBill()) {
    Bytes bill;
    ForEachFieldOfBill(*parts.plan, bill);
    body.PutSection(kBillTag, bill.str());
  }
  if (parts.plan && parts.plan->HasTermsOfBuying()) {
    Bytes terms;
    ForEachFieldOfBuying(*parts.plan, terms);
    body.PutSection(kBuyingTag, terms.str());
  }
  if (!parts.tree.nodes.empty()) {
    body.PutSection(kTreeTag, TreeSection(parts.tree));
  } else if (!parts.outputs.empty()) {
    body.PutSection(kLeavesTag, LeavesSection(parts));
    body.PutSection(kTableTag, TableSection(parts.table));
  }
  body.PutSection(kProvenanceTag, parts.provenance);
  return Sealed(body);
}

}  // namespace capstock
