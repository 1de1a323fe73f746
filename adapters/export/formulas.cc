#include "adapters/export/formulas.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/substitute.h"
#include "adapters/export/locate.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using absl::StrCat;
using absl::Substitute;

// The twins of Rules::FitRemanufacture, FitProduction, FitTrade and WithMore.
struct Fitter {
  void Remanufacture() {
    const Expression on_hand = w.AtMost(rules.remanufacture, w.Let(w.Div(returned, kOne)));
    remake = w.Nearest(rules.remanufacture, remake, on_hand);
    if (rules.min_share == 0) return;
    const Expression share = w.Let(
        w.Div(StrCat(returned, " - ", w.ShareOf(kOne - rules.min_share, returned), " + ", kOne - 1),
              kOne));
    remake = w.Max(remake, w.Min(w.AtLeast(rules.remanufacture, share), on_hand));
  }

  void Production() {
    make = w.Nearest(rules.manufacture, make, N(rules.manufacture.capacity));
    if (rules.scheme == Scheme::kBank) {
      const Expression most = w.Let(StrCat(allowances, " + ", rules.grant + rules.buy_limit));
      remake = w.Min(remake, w.Within(rules.remanufacture, most));
      make =
          w.Min(make, w.Within(rules.manufacture, StrCat(most, " - ", remake, " * ",
                                                         rules.remanufacture.emissions_per_unit)));
    }
    emissions = w.Let(Substitute("$0 * $1 + $2 * $3", make, rules.manufacture.emissions_per_unit,
                                 remake, rules.remanufacture.emissions_per_unit));
  }

  void Trade() {
    if (rules.scheme != Scheme::kBank) return;
    trade =
        w.If(trade + " < 0", "0 - " + w.Down("0 - " + trade, rules.lot), w.Down(trade, rules.lot));
    const Expression least =
        rules.sale_needs_cut ? w.If(StrCat(emissions, " <= ", ceiling), N(-rules.sell_limit), "0")
                             : N(-rules.sell_limit);
    trade = w.Min(w.Max(trade, least), N(rules.buy_limit));
    const Expression lacking = w.Let(StrCat(emissions, " - ", allowances, " - ", rules.grant));
    trade = w.Max(trade, w.If(lacking + " < 0", "0 - " + w.Down("0 - " + lacking, rules.lot),
                              w.Up(lacking, rules.lot)));
  }

  void WithMore(const Expression& units) {
    const Expression more =
        w.Let(w.Div(StrCat(units, " * ", kOne, " + ", rules.yield - 1), rules.yield));
    const Expression wanted = w.AtLeast(rules.remanufacture, w.Let(StrCat(remake, " + ", more)));
    const Expression cores =
        w.If(StrCat(units, " > 0 and ", make, " = 0"),
             w.AtMost(rules.remanufacture, w.Min(wanted, w.Let(w.Div(returned, kOne)))), remake);
    const Expression good = w.ShareOf(rules.yield, w.Max(w.Let(StrCat(cores, " - ", remake)), "0"));
    make = w.AtLeast(rules.manufacture, w.Max(w.Let(StrCat(make, " + ", units, " - ", good)), "0"));
    remake = cores;
  }

  FormulaWriter& w;
  const Rules& rules;
  Expression returned, allowances, ceiling;
  Expression make, remake, trade, emissions;
};

// The twin of TreeLeaf::Apply at the grid's point, then of Rules::Repair for the caller's numbers.
std::map<Output, Expression> ApplyLeaf(const Rules& rules, const Dialect& dialect,
                                       const Located& at, FormulaWriter& w) {
  const Expression stock = w.Let(StrCat(at.point[Input::kServiceable], " / ", kOne));
  Fitter fit = {w, rules, at.point[Input::kReturned], at.point[Input::kAllowances],
                at.point[Input::kLastEmissions]};
  fit.remake = w.Max(w.If("remake_how = 1", "remake_amount - " + stock, "remake_amount"), "0");
  fit.Remanufacture();
  fit.make =
      w.Max(w.If("make_how = 0", "make_amount",
                 StrCat("make_amount - ", fit.remake, " - ", w.If("make_how = 1", stock, "0"))),
            "0");
  fit.Production();
  const Expression amount = w.Let(dialect.round(StrCat("trade_amount * ", kOne)));
  fit.trade = w.If(
      "trade_how = 1",
      Substitute("$0 - $1 - $2 + $3", amount, fit.allowances, rules.grant, fit.emissions), amount);
  fit.Trade();

  fit.returned = at.given[Input::kReturned];
  fit.allowances = at.given[Input::kAllowances];
  fit.ceiling = at.given[Input::kLastEmissions];
  fit.WithMore(at.promised);
  fit.Remanufacture();
  fit.Production();
  fit.Trade();
  const bool bank = rules.scheme == Scheme::kBank;
  const auto tonnes = [](const Expression& billionths) { return billionths + " / 1000000000.0"; };
  const auto units = [&](const Expression& steps) {
    return rules.unit == 1 ? steps : absl::StrFormat("%s * %.9f", steps, rules.unit);
  };
  return {{Output::kManufacture, units(fit.make)},
          {Output::kRemanufacture, units(fit.remake)},
          {Output::kBuy, tonnes(bank                                    ? w.Max(fit.trade, "0")
                                : rules.scheme == Scheme::kPayAsEmitted ? fit.emissions
                                                                        : "0")},
          {Output::kSell, tonnes(bank ? w.Max(w.Let("0 - " + fit.trade), "0") : "0")},
          {Output::kEmissions, tonnes(fit.emissions)}};
}

std::vector<Expression> ValuesOf(const Policy& policy, const PolicyTree& tree, uint32_t index) {
  std::vector<Expression> values;
  if (!policy.rules()) {
    for (const Output output : policy.outputs())
      values.push_back(NumberText(tree.rows[index][output]));
    return values;
  }
  const TreeLeaf& leaf = tree.tree.leaves[index];
  return {StrCat(static_cast<int>(leaf.remanufacture_form)), StrCat(leaf.remanufacture),
          StrCat(static_cast<int>(leaf.manufacture_form)),   StrCat(leaf.manufacture),
          StrCat(static_cast<int>(leaf.trade_form)),         NumberText(ToDouble(leaf.trade))};
}

}  // namespace

Formulas::Formulas(const Policy& policy, const PolicyTree& tree, const Dialect& dialect) {
  FormulaWriter first(dialect, before, "step_a");
  const Located at = Locate(policy, dialect, first);
  for (const Axis& axis : policy.axes()) {
    if (axis.required()) inputs.emplace_back(Name(axis.input));
  }
  optional_inputs = at.optional_inputs;
  std::map<uint32_t, size_t> feature_of;
  for (const TreeNode& node : tree.tree.nodes) {
    if (node.is_leaf() || !feature_of.try_emplace(node.inputs, features.size()).second) continue;
    std::vector<Expression> terms;
    for (uint32_t left = node.inputs; left != 0; left &= left - 1)
      terms.push_back(at.point.values[std::countr_zero(left)]);
    features.push_back(first.Name(
        "grid_" + absl::StrReplaceAll(SumWords(node.inputs), {{" + ", "_plus_"}, {" ", "_"}}),
        StrCat("(", absl::StrJoin(terms, " + "), ") / 1000000000.0")));
  }

  for (std::vector<std::pair<uint32_t, std::vector<Range>>> stack = {{0, std::vector<Range>(
                                                                             features.size())}};
       !stack.empty();) {
    auto [index, ranges] = std::move(stack.back());
    stack.pop_back();
    const TreeNode& node = tree.tree.nodes[index];
    if (node.is_leaf()) {
      branches.push_back(
          {std::move(ranges), ValuesOf(policy, tree, node.yes), tree.LeafWords(policy, node.yes)});
      continue;
    }
    stack.emplace_back(node.no, ranges).second[feature_of[node.inputs]].above = node.threshold;
    stack.emplace_back(node.yes, ranges).second[feature_of[node.inputs]].at_most = node.threshold;
  }

  std::map<Output, Expression> results;
  if (policy.rules()) {
    columns = {"remake_how",  "remake_amount", "make_how",
               "make_amount", "trade_how",     "trade_amount"};
    FormulaWriter second(dialect, after, "step_b");
    results = ApplyLeaf(*policy.rules(), dialect, at, second);
  } else {
    for (const Output output : policy.outputs())
      results[output] = columns.emplace_back(StrCat("tabled_", Name(output)));
  }
  for (const auto& [output, value] : results)
    outputs.push_back({Expression(Name(output)), dialect.choose(at.valid + " = 1", value, "null")});
}

}  // namespace capstock
