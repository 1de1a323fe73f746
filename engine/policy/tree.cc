#include "engine/policy/tree.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using Form = TreeLeaf::Form;

int64_t Units(int64_t amount) { return std::clamp<int64_t>(amount, 0, kMaxQuantity); }

std::string QuantityWords(absl::string_view verb, Form form, int64_t amount) {
  if (form == Form::kUpTo) return absl::StrCat(verb, " up to ", amount);
  if (form == Form::kInAll) return absl::StrCat(verb, " ", amount, " less what is remade");
  if (amount >= kMaxQuantity) return absl::StrCat(verb, " all that is possible");
  return amount == 0 ? absl::StrCat(verb, " nothing") : absl::StrCat(verb, " ", amount);
}

}  // namespace

Action TreeLeaf::Apply(const Rules& rules, const GridPoint& point) const {
  const Holdings holdings = {point[Input::kReturned], point[Input::kAllowances]};
  const int64_t stock = point[Input::kServiceable] / kOne;
  Action action;
  action.remanufacture = rules.FitRemanufacture(
      Units(remanufacture - (remanufacture_form == Form::kUpTo ? stock : 0)), holdings.returned);
  action.manufacture = Units(manufacture - (manufacture_form == Form::kUpTo ? stock : 0) -
                             (manufacture_form == Form::kFixed ? 0 : action.remanufacture));
  action = rules.FitProduction(action, holdings.allowances);
  const Fixed emissions = rules.Emissions(action.manufacture, action.remanufacture);
  const Fixed left = holdings.allowances + rules.grant - emissions;
  action.trade = rules.FitTrade(trade - (trade_form == Form::kUpTo ? left : 0), emissions,
                                holdings.allowances, point[Input::kLastEmissions]);
  return action;
}

std::string TreeLeaf::Words(const Rules& rules) const {
  std::vector<std::string> parts;
  if (rules.remanufacture.capacity > 0) {
    const bool least =
        remanufacture_form == Form::kFixed && remanufacture == 0 && rules.min_share > 0;
    parts.push_back(least ? "remake the minimum"
                          : QuantityWords("remake", remanufacture_form, remanufacture));
  }
  if (rules.manufacture.capacity > 0)
    parts.push_back(QuantityWords("make", manufacture_form, manufacture));
  const std::string tonnes = NumberText(ToDouble(std::abs(trade))) + " t";
  if (rules.buy_limit + rules.sell_limit > 0) {
    parts.push_back(trade_form == Form::kUpTo ? "trade to a bank of " + tonnes
                    : trade == 0              ? "buy only what is needed"
                                              : (trade > 0 ? "buy " : "sell ") + tonnes);
  }
  return absl::StrJoin(parts, ", ");
}

Fixed TreeNode::Sum(const GridPoint& point) const {
  Fixed sum = 0;
  for (uint32_t left = inputs; left != 0; left &= left - 1)
    sum += point.values[std::countr_zero(left)];
  return sum;
}

std::string SumWords(uint32_t inputs) {
  std::vector<absl::string_view> names;
  for (; inputs != 0; inputs &= inputs - 1) {
    const auto input = static_cast<Input>(std::countr_zero(inputs));
    names.push_back(input == Input::kLastEmissions ? "the most it may emit and still sell"
                                                   : Name(input));
  }
  return absl::StrJoin(names, " + ");
}

std::string TreeNode::Words(bool holds) const {
  return absl::StrCat(SumWords(inputs), holds ? " <= " : " > ", NumberText(ToDouble(threshold)));
}

uint32_t FindLeaf(std::span<const TreeNode> nodes, const GridPoint& point,
                  std::vector<std::string>* path) {
  const TreeNode* node = nodes.data();
  while (!node->is_leaf()) {
    const bool holds = node->Sum(point) <= node->threshold;
    if (path != nullptr) path->push_back(node->Words(holds));
    node = &nodes[holds ? node->yes : node->no];
  }
  return node->yes;
}

}  // namespace capstock
