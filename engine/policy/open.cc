// Reads and checks the bytes of a policy. After this, Decide can trust every count and index.

#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/cursor.h"
#include "engine/policy/first_plan.h"
#include "engine/policy/policy.h"

namespace capstock {
namespace {

constexpr uint64_t kMaxStates = std::numeric_limits<uint32_t>::max();
constexpr uint32_t kMaxLevels = 64;
constexpr std::array kRuleOutputs = {Output::kManufacture, Output::kRemanufacture, Output::kBuy,
                                     Output::kSell, Output::kEmissions};

absl::Status Damaged(absl::string_view what) {
  return absl::DataLossError(absl::StrCat("the policy is damaged: ", what));
}

absl::Status TooNew(absl::string_view what) {
  return absl::UnimplementedError(
      absl::StrCat("the policy needs a newer release of Capstock: ", what));
}

bool InRange(Fixed value) { return -kMaxFixed <= value && value <= kMaxFixed; }

absl::StatusOr<Axis> ReadAxis(Cursor& in) {
  const auto input = in.Read<uint32_t>();
  const auto lookup = in.Read<uint32_t>();
  if (input >= kInputCount || lookup > static_cast<uint32_t>(Lookup::kOptionalLevel)) {
    return TooNew("it has an unknown kind of input");
  }
  Axis axis = {.input = static_cast<Input>(input),
               .lookup = static_cast<Lookup>(lookup),
               .count = in.Read<uint32_t>(),
               .origin = in.Read<Fixed>(),
               .step = in.Read<Fixed>(),
               .limit = in.Read<Fixed>()};
  while (axis.has_levels() && axis.levels.size() < axis.count && !in.overrun()) {
    axis.levels.push_back(in.Read<Fixed>());
  }
  const bool lookup_fits =
      (!axis.counts_periods() || axis.input == Input::kPeriod) &&
      (axis.lookup != Lookup::kSaleCeiling || axis.input == Input::kLastEmissions) &&
      (axis.lookup != Lookup::kCalendar || (axis.input == Input::kPeriod && axis.limit >= kOne)) &&
      (axis.lookup != Lookup::kOptionalLevel || std::cmp_less_equal(axis.step, axis.count)) &&
      (!axis.has_uneven_points() || std::ranges::is_sorted(axis.levels));
  // Only the serviceable stock can be negative, and the last point must be a Fixed too.
  const bool span_fits =
      InRange(axis.origin) && (axis.origin >= 0 || axis.input == Input::kServiceable) &&
      axis.step >= 1 && axis.count - 1 <= (kMaxFixed - axis.origin) / axis.step &&
      std::ranges::all_of(axis.levels,
                          [&](Fixed level) { return level >= std::min<Fixed>(axis.origin, 0); });
  if (!span_fits || in.overrun() || axis.count == 0 || !InRange(axis.step) || !lookup_fits ||
      !InRange(axis.limit) || !std::ranges::all_of(axis.levels, InRange)) {
    return Damaged("an axis is out of range");
  }
  return axis;
}

ProcessRules ReadProcess(Cursor& in) {
  return {.capacity = in.Read<int64_t>(),
          .min_lot = in.Read<int64_t>(),
          .lot_multiple = in.Read<int64_t>(),
          .emissions_per_unit = in.Read<Fixed>()};
}

// The bytes between the header and the checksum.
absl::StatusOr<absl::string_view> CheckEnvelope(absl::string_view bytes) {
  Cursor in(bytes);
  if (in.Take(kPolicyMagic.size()) != kPolicyMagic) {
    return absl::DataLossError("this is not a compiled Capstock policy");
  }
  const auto version = in.Read<uint32_t>();
  const auto size = in.Read<uint64_t>();
  const absl::string_view body = in.Take(size);
  const auto checksum = in.Read<uint64_t>();
  if (!in.finished()) return Damaged("its length is not the one it records");
  if (checksum != Checksum(bytes.substr(0, bytes.size() - sizeof checksum))) {
    return Damaged("its checksum does not match");
  }
  if (version != kPolicyFormatVersion) {
    return TooNew(absl::StrCat("its format is version ", version, ", and this release reads ",
                               kPolicyFormatVersion));
  }
  return body;
}

}  // namespace

uint64_t Checksum(absl::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

class PolicyReader {
 public:
  // A policy that is `nested` in another may not hold one itself.
  explicit PolicyReader(bool nested = false) : nested_(nested) {}
  // For a policy that has no plan of its own.
  explicit PolicyReader(ItemPlan plan) : nested_(false) {
    policy_.plan = std::make_unique<ItemPlan>(std::move(plan));
  }

  absl::StatusOr<Policy> Read(std::string bytes) && {
    policy_.bytes = std::move(bytes);
    ASSIGN_OR_RETURN(const absl::string_view body, CheckEnvelope(policy_.bytes));
    RETURN_IF_ERROR(SplitSections(Cursor(body)));
    policy_.name = sections_[kNameTag];
    policy_.provenance = sections_[kProvenanceTag];
    if (policy_.name.empty()) return Damaged("it has no name");
    RETURN_IF_ERROR(ReadAxes(Cursor(sections_[kAxesTag])));
    if (sections_.contains(kRulesTag)) RETURN_IF_ERROR(ReadRules(Cursor(sections_[kRulesTag])));
    if (sections_.contains(kPipelineTag))
      RETURN_IF_ERROR(ReadPipeline(Cursor(sections_[kPipelineTag])));
    if (sections_.contains(kQuickTag)) RETURN_IF_ERROR(ReadQuick(Cursor(sections_[kQuickTag])));
    if (sections_.contains(kComplianceTag))
      RETURN_IF_ERROR(ReadCompliance(Cursor(sections_[kComplianceTag])));
    if (policy_.plan) RETURN_IF_ERROR(AdoptPlan(policy_.plan->Valid()));
    for (const absl::string_view tag :
         {kPlanTag, kOptionalPlanTag, kFirstPlanTag, kOptionalFirstPlanTag}) {
      if (!policy_.plan && sections_.contains(tag)) RETURN_IF_ERROR(ReadPlan(tag));
    }
    policy_.has_table = sections_.contains(kTreeTag) || sections_.contains(kLeavesTag) ||
                        !(policy_.compliance || policy_.plan);
    policy_.table_suffices &= policy_.has_table && !policy_.quick;
    if (!policy_.has_table) {
      policy_.outputs = policy_.compliance ? std::vector{Output::kBuy, Output::kSell}
                                           : std::vector(kRuleOutputs.begin(), kRuleOutputs.end());
      return Policy(std::move(body_));
    }
    if (sections_.contains(kTreeTag)) {
      RETURN_IF_ERROR(ReadTree(Cursor(sections_[kTreeTag])));
      return Policy(std::move(body_));
    }
    ASSIGN_OR_RETURN(const uint32_t leaves, ReadLeaves(Cursor(sections_[kLeavesTag])));
    RETURN_IF_ERROR(ReadTable(Cursor(sections_[kTableTag]), leaves));
    return Policy(std::move(body_));
  }

 private:
  absl::Status SplitSections(Cursor in) {
    constexpr std::array kKnown = {
        kNameTag,       kAxesTag,     kLeavesTag,       kTableTag,     kTreeTag,
        kRulesTag,      kPipelineTag, kYieldTag,        kQuickTag,     kComplianceTag,
        kProvenanceTag, kPlanTag,     kOptionalPlanTag, kFirstPlanTag, kOptionalFirstPlanTag,
        kBillTag,       kBuyingTag};
    while (!in.finished()) {
      const absl::string_view tag = in.Take(4);
      const absl::string_view content = in.Take(in.Read<uint64_t>());
      if (in.overrun()) return Damaged("a section runs past the end");
      if (std::ranges::find(kKnown, tag) == kKnown.end()) {
        if (absl::ascii_islower(tag[0])) continue;
        return TooNew(absl::StrCat("it has a section \"", absl::CHexEscape(tag), "\""));
      }
      if (!sections_.emplace(tag, content).second) return Damaged("a section is repeated");
    }
    return absl::OkStatus();
  }

  absl::Status ReadAxes(Cursor in) {
    std::bitset<kInputCount> seen;
    for (auto left = in.Read<uint32_t>(); left > 0; --left) {
      ASSIGN_OR_RETURN(Axis axis, ReadAxis(in));
      if (seen[static_cast<size_t>(axis.input)]) return Damaged("an input is repeated");
      seen.set(static_cast<size_t>(axis.input));
      if (uint64_t{policy_.states} * axis.count > kMaxStates) return Damaged("too many states");
      policy_.states *= axis.count;
      policy_.axes.push_back(std::move(axis));
    }
    return in.finished() ? absl::OkStatus() : Damaged("its axes do not fill their section");
  }

  absl::Status ReadRules(Cursor in) {
    const Rules rules = {
        .manufacture = ReadProcess(in),
        .remanufacture = ReadProcess(in),
        .min_share = in.Read<Fixed>(),
        .scheme = static_cast<Scheme>(in.Read<uint8_t>()),
        .grant = in.Read<Fixed>(),
        .buy_limit = in.Read<Fixed>(),
        .sell_limit = in.Read<Fixed>(),
        .lot = in.Read<Fixed>(),
        .sale_needs_cut = in.Read<uint8_t>() != 0,
        .min_cut = in.Read<Fixed>(),
        .yield = sections_.contains(kYieldTag) ? Cursor(sections_[kYieldTag]).Read<Fixed>() : kOne};
    if (!in.finished() || !rules.Valid()) return Damaged("its limits are out of range");
    policy_.rules = rules;
    return absl::OkStatus();
  }

  absl::Status ReadPipeline(Cursor in) {
    Pipeline& pipeline = policy_.pipeline.emplace(
        Pipeline{.lead_time = in.Read<uint32_t>(), .max_backlog = in.Read<double>()});
    for (auto left = in.Read<uint32_t>(); left > 0 && !in.overrun(); --left) {
      Pipeline::Demand demand = {.mean = in.Read<double>(), .variance = in.Read<float>()};
      for (float& slice : demand.shape) slice = in.Read<float>();
      pipeline.demands.push_back(demand);
    }
    for (auto left = in.Read<uint32_t>(); left > 0 && !in.overrun(); --left) {
      Pipeline::Leftovers curve = {.first = in.Read<double>(), .spacing = in.Read<float>()};
      for (float& knot : curve.left) knot = in.Read<float>();
      pipeline.leftovers.push_back(curve);
    }
    pipeline.demands.shrink_to_fit();
    pipeline.leftovers.shrink_to_fit();
    const std::vector<Axis>& axes = policy_.axes;
    const bool by_period = !axes.empty() && axes[0].input == Input::kPeriod;
    return in.finished() && pipeline.Valid(by_period ? axes[0].count : 1)
               ? absl::OkStatus()
               : Damaged("its pipeline is out of range");
  }

  absl::Status ReadQuick(Cursor in) {
    if (nested_) return Damaged("its quick process has another within it");
    QuickProcess& quick = policy_.quick.emplace(QuickProcess{
        .output = static_cast<Output>(in.Read<uint8_t>()), .lead_time = in.Read<uint32_t>()});
    for (auto left = in.Read<uint32_t>(); left > 0 && !in.overrun(); --left)
      quick.periods.push_back(
          {in.Read<float>(), in.Read<float>(), in.Read<float>(), in.Read<float>()});
    ASSIGN_OR_RETURN(Policy own,
                     PolicyReader(/*nested=*/true).Read(std::string(in.Take(in.Read<uint64_t>()))));
    quick.policy = std::make_shared<const Policy>(std::move(own));
    const auto has = [this](Input input) {
      return std::ranges::count(policy_.axes, input, &Axis::input) > 0;
    };
    return in.finished() && policy_.rules && has(Input::kServiceable) &&
                   has(Input::kOnOrder) == policy_.pipeline.has_value() &&
                   quick.Valid(policy_.pipeline ? &*policy_.pipeline : nullptr)
               ? absl::OkStatus()
               : Damaged("its quick process is out of range");
  }

  absl::Status ReadCompliance(Cursor in) {
    ComplianceRule rule = {.span = static_cast<Span>(in.Read<uint8_t>()),
                           .allocation_date = {in.Read<uint8_t>(), in.Read<uint8_t>()},
                           .deadline = {in.Read<uint8_t>(), in.Read<uint8_t>()},
                           .allocation_in_advance = in.Read<uint8_t>() != 0};
    for (const auto field : ComplianceRule::Numbers()) rule.*field = in.Read<double>();
    for (ComplianceRule::Emissions& knot : rule.rest) knot = {in.Read<double>(), in.Read<double>()};
    for (auto left = in.Read<uint32_t>(); left > 0 && !in.overrun(); --left)
      rule.closing_years.push_back(in.Read<int32_t>());
    if (!in.finished() || !rule.Valid() || nested_)
      return Damaged("its compliance year is out of range");
    policy_.compliance = std::make_unique<ComplianceRule>(std::move(rule));
    return absl::OkStatus();
  }

  absl::Status ReadPlan(absl::string_view tag) {
    ItemPlan& plan = *(policy_.plan = std::make_unique<ItemPlan>());
    Cursor in(sections_[tag]);
    const bool first_format = tag == kFirstPlanTag || tag == kOptionalFirstPlanTag;
    if (!first_format) ForEachField(plan, in);
    const bool has_bill = sections_.contains(kBillTag);
    Cursor bill(has_bill ? sections_[kBillTag] : "");
    if (has_bill && !first_format) ForEachFieldOfBill(plan, bill);
    const bool has_terms = sections_.contains(kBuyingTag);
    Cursor terms(has_terms ? sections_[kBuyingTag] : "");
    if (has_terms && !first_format) ForEachFieldOfBuying(plan, terms);
    const bool valid = first_format ? ReadFirstPlan(plan, in) : plan.Valid();
    return AdoptPlan(valid && in.finished() && bill.finished() && terms.finished());
  }

  absl::Status AdoptPlan(bool valid) {
    const ItemPlan& plan = *policy_.plan;
    const std::vector<Axis>& axes = policy_.axes;
    const auto prices = std::ranges::find(axes, Input::kAllowancePrice, &Axis::input);
    const bool fits_table =
        policy_.rules && policy_.rules->scheme != Scheme::kBank && !policy_.compliance &&
        std::ranges::count(axes, Input::kServiceable, &Axis::input) > 0 &&
        (!policy_.pipeline || std::cmp_equal(policy_.pipeline->lead_time, plan.LeadTime())) &&
        (plan.carbon.surcharges.empty() ||
         (prices != axes.end() && prices->count == plan.carbon.surcharges.size()));
    if (!valid || !fits_table || nested_) return Damaged("its item plan is out of range");
    if (plan.wrote_table && plan.first_period >= 0 && axes[0].lookup == Lookup::kCalendar)
      policy_.first_day_past_table = FirstDayOf(plan.first_period + axes[0].count, plan.span);
    policy_.tables_on_order = std::ranges::any_of(axes, [](const Axis& axis) {
      return axis.input == Input::kOnOrder && axis.lookup != Lookup::kAdded;
    });
    policy_.rules->unit = plan.unit;
    policy_.table_suffices =
        plan.unit == 1 && std::ranges::none_of(plan.periods, [](const ItemPlan::Period& period) {
          return period.customer_orders > 0;
        });
    return absl::OkStatus();
  }

  // Returns the number of leaves.
  absl::StatusOr<uint32_t> ReadLeaves(Cursor in) {
    std::vector<Output>& outputs = policy_.outputs;
    const auto add = [&outputs](Output output) {
      const bool fresh = std::ranges::find(outputs, output) == outputs.end();
      if (fresh) outputs.push_back(output);
      return fresh;
    };
    for (auto left = in.Read<uint32_t>(); left > 0; --left) {
      const auto output = in.Read<uint32_t>();
      if (output >= kOutputCount) return TooNew("it has an unknown output");
      if (!add(static_cast<Output>(output))) return Damaged("an output is repeated");
    }
    policy_.tabled_outputs = outputs.size();
    if (policy_.rules) {
      for (const Output output : kRuleOutputs) add(output);
    }

    const auto value_count = in.Read<uint32_t>();
    const absl::string_view values = in.Take(uint64_t{value_count} * sizeof(double));
    policy_.values = values.data();
    for (Cursor each(values); !each.finished();) {
      const auto value = each.Read<double>();
      if (!std::isfinite(value) || (policy_.rules && (value < 0 || value > kMaxQuantity))) {
        return Damaged("a value is out of range");
      }
    }
    const auto leaf_count = in.Read<uint32_t>();
    const auto leaves = in.ReadPacked(leaf_count * policy_.tabled_outputs, value_count);
    if (!leaves || leaf_count == 0 || !in.finished()) return Damaged("its leaves are out of range");
    policy_.leaves = *leaves;
    return leaf_count;
  }

  absl::Status ReadTable(Cursor in, uint32_t leaves) {
    const auto level_count = in.Read<uint32_t>();
    if (level_count > kMaxLevels) return Damaged("its table has too many levels");
    policy_.levels.reserve(level_count);
    uint64_t nodes = 1;
    for (uint32_t i = 0; i < level_count; ++i) {
      const Digit digit = {
          .axis = in.Read<uint32_t>(), .shift = in.Read<uint32_t>(), .bits = in.Read<uint32_t>()};
      if (digit.axis >= policy_.axes.size() || digit.shift > Digit::kMaxBits ||
          digit.bits > Digit::kMaxBits) {
        return Damaged("its table names an axis that it does not have");
      }
      const uint32_t fanout = digit.Fanout(policy_.axes[digit.axis].count);
      const auto nodes_below = in.Read<uint32_t>();
      const auto children = in.ReadPacked(nodes * fanout, nodes_below);
      if (!children) return Damaged("its table is out of range");
      policy_.levels.push_back(
          {.digit = digit, .node_bits = uint64_t{fanout} * children->width, .children = *children});
      nodes = nodes_below;
    }
    return in.finished() && nodes == leaves ? absl::OkStatus()
                                            : Damaged("its table does not end in its leaves");
  }

  absl::Status ReadTree(Cursor in) {
    Tree& tree = policy_.tree;
    bool sound = policy_.rules.has_value();
    const auto form = [&] {
      const auto number = in.Read<uint8_t>();
      sound &= number <= static_cast<uint8_t>(TreeLeaf::Form::kInAll);
      return static_cast<TreeLeaf::Form>(number);
    };
    const auto amount = [&] {
      const auto number = in.Read<int64_t>();
      sound &= InRange(number);
      return number;
    };
    for (auto left = in.Read<uint32_t>(); left > 0 && !in.overrun(); --left) {
      tree.leaves.push_back({form(), amount(), form(), amount(), form(), amount()});
    }
    const auto count = in.Read<uint32_t>();
    for (uint32_t i = 0; i < count && !in.overrun(); ++i) {
      const TreeNode node = {in.Read<uint32_t>(), in.Read<Fixed>(), in.Read<uint32_t>(),
                             in.Read<uint32_t>()};
      // Children come later, so every walk ends.
      sound &= node.is_leaf()
                   ? node.yes < tree.leaves.size()
                   : node.inputs >> kInputCount == 0 && std::min(node.yes, node.no) > i &&
                         std::max(node.yes, node.no) < count;
      tree.nodes.push_back(node);
    }
    policy_.outputs.assign(kRuleOutputs.begin(), kRuleOutputs.end());
    return sound && count > 0 && in.finished() ? absl::OkStatus()
                                               : Damaged("its tree is out of range");
  }

  bool nested_;
  std::shared_ptr<Policy::Body> body_ = std::make_shared<Policy::Body>();
  Policy::Body& policy_ = *body_;
  std::map<absl::string_view, absl::string_view> sections_;
};

absl::StatusOr<Policy> Policy::Open(std::string bytes) {
  return PolicyReader().Read(std::move(bytes));
}

absl::StatusOr<Policy> Policy::WithPlan(ItemPlan plan) const {
  return PolicyReader(std::move(plan)).Read(std::string(bytes()));
}

}  // namespace capstock
