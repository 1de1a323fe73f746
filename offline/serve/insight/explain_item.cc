#include "offline/serve/insight/explain_item.h"

#include <algorithm>

#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/orders/order.h"
#include "engine/policy/plan_period.h"
#include "offline/compile/compiler/compile.h"
#include "offline/compile/trees/trees.h"

namespace capstock {
namespace {

// An alternative differs from the order by this share of a period's demand, or by a lot's step.
constexpr double kNeighbourShare = 0.1;

std::vector<std::pair<const char*, Order>> NeighboursOf(const DatedItem& item, const Order& order) {
  const Process& make = item.plan().manufacture;
  const Process& remake = item.plan().remanufacture;
  const double step = std::max(kNeighbourShare * item.rate(), item.plan().unit);
  const double exchange = remake.yield / make.yield;
  const auto [made, remade] = order;
  const double more_remade = remake.AtLeast(remade + step);
  const double less_remade = remake.AtMost(remade - step);
  return {{"make more", {make.AtLeast(made + step), remade}},
          {"make less", {make.AtMost(made - step), remade}},
          {"remake more", {made, more_remade}},
          {"remake less", {made, less_remade}},
          {"remake instead of making",
           {make.AtMost(made - exchange * (more_remade - remade)), more_remade}},
          {"make instead of remaking",
           {make.AtLeast(made + exchange * (remade - less_remade)), less_remade}}};
}

void AddOptions(const DatedItem& item, const Order& order, bool buys,
                v1::Explanation& explanation) {
  const ItemPlan& plan = item.plan();
  const OrderCurve curve(item);
  const double own_cost = curve.Cost(order) + curve.HoursCost(order);
  std::vector<Order> seen;
  const auto add = [&](const char* change, const Order& other) {
    if (std::ranges::count(seen, other) > 0) return;
    seen.push_back(other);
    v1::Explanation::Option& option = *explanation.add_options();
    option.set_change(change);
    option.set_manufacture(other.manufacture);
    option.set_remanufacture(other.remanufacture);
    for (const auto& [process, units] : {std::pair(&plan.manufacture, other.manufacture),
                                         {&plan.remanufacture, other.remanufacture}}) {
      option.set_buy(Tidy(option.buy() + (buys ? process->emissions * units : 0)));
      option.set_cost_now(
          option.cost_now() + process->Cost(units) +
          units * (plan.CarbonCost(*process, item.price_level()) - process->carbon_cost));
    }
    // The order is the best one to within the table's steps.
    option.set_extra_cost(std::max(curve.Cost(other) + curve.HoursCost(other) - own_cost, 0.0));
  };
  add("", order);
  for (const auto& [change, other] : NeighboursOf(item, order)) {
    if (curve.WithinHours(other) == other && other.remanufacture <= item.position().cores &&
        other.remanufacture >= curve.Least().remanufacture)
      add(change, other);
  }
  add("do as little as possible", curve.Least());
  SortOptions(explanation);
}

}  // namespace

void SortOptions(v1::Explanation& explanation) {
  auto& options = *explanation.mutable_options();
  std::stable_sort(options.pointer_begin() + 1, options.pointer_end(),
                   [](const auto* a, const auto* b) { return a->extra_cost() < b->extra_cost(); });
}

absl::Status AddOrderReason(const Policy& served, const State& state,
                            v1::Explanation& explanation) {
  if (served.plan() == nullptr) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Decision decision, served.Decide(state));
  ASSIGN_OR_RETURN(const auto placed, served.PositionIn(state));
  const ItemPlan& plan = *served.plan();
  const absl::CivilDay day = state.date && !placed.position.rest.IsWhole()
                                 ? *state.date
                                 : FirstDayOf(plan.first_period + placed.period, plan.span);
  ASSIGN_OR_RETURN(const PlannedItem item,
                   PlannedItem::Of(served, {day, plan.span, state[Input::kAllowancePrice]}));
  explanation.add_reasons(DescribeOrder(item, placed.position, OrderIn(decision)).reason());
  if (!plan.wrote_table) return absl::OkStatus();
  AddOptions(item.At(placed.position), OrderIn(decision),
             served.rules()->scheme == Scheme::kPayAsEmitted, explanation);
  for (const Axis& axis : served.axes()) {
    (*explanation.mutable_state())[std::string(Name(axis.input))] =
        axis.input == Input::kPeriod    ? PlaceInCalendar(item.period, plan.span)
        : axis.input == Input::kOnOrder ? placed.position.OnOrder()
                                        : state[axis.input].value_or(item.allowance_price);
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::Explanation> ExplainItem(const v1::Model& model, const v1::SolveOptions& options,
                                            const Questions& questions, const Progress& progress) {
  v1::SolveOptions as_table = options;
  as_table.clear_tree();
  ASSIGN_OR_RETURN(const Compiled table, Compile(model, as_table, progress));
  v1::Explanation explanation;
  *explanation.mutable_result() = table.result;
  if (questions.state) RETURN_IF_ERROR(AddOrderReason(table.policy, *questions.state, explanation));
  if (!questions.tree && !questions.state) return explanation;

  ASSIGN_OR_RETURN(const Compiled tree, Compile(model, options, progress));
  *explanation.mutable_tree() = tree.result.tree();
  for (std::string& line : TreeLines(tree.policy.tree(), *tree.policy.rules()))
    explanation.add_tree_lines(std::move(line));
  if (const double unit = table.policy.rules()->unit; unit != 1) {
    explanation.mutable_result()->add_warnings(
        absl::StrCat("its tree is counted in steps of ", NumberText(unit)));
  }
  if (!questions.state) return explanation;
  std::vector<std::string> path;
  RETURN_IF_ERROR(tree.policy.Decide(*questions.state, OffGrid::kClamp, &path).status());
  explanation.mutable_path()->Add(path.begin(), path.end());
  return explanation;
}

}  // namespace capstock
