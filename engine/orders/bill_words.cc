#include "engine/orders/bill_words.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "engine/base/figures.h"
#include "engine/base/text.h"
#include "engine/orders/words.h"

namespace capstock {

v1::Order RankedLinks(const ScheduledItem& scheduled) {
  v1::Order order = scheduled.links;
  std::stable_sort(order.mutable_parents()->pointer_begin(), order.mutable_parents()->pointer_end(),
                   [](const auto* a, const auto* b) { return a->needs() > b->needs(); });
  return order;
}

std::string ParentWords(const v1::Order& order, const PlannedItem& item) {
  constexpr size_t kMostNamed = 3;
  if (order.parents().empty()) return "";
  const auto figure = [](double units) {
    return units < 1 ? NumberText(ThreeDigits(units)) : Roughly(units);
  };
  std::vector<std::string> named;
  double others = 0;
  double rest = 0;
  for (const v1::Order::Link& parent : order.parents()) {
    if (parent.needs() == 0) break;
    if (named.size() < kMostNamed) {
      named.push_back(absl::StrCat(figure(parent.needs()), " for ", parent.item()));
    } else {
      ++others;
      rest += parent.needs();
    }
  }
  const std::string time = PeriodsText(item.plan().LeadTime() + 1, item.span);
  if (named.empty()) {
    return absl::StrCat(
        "It goes into ", order.parents(0).item(),
        order.parents_size() > 1
            ? " and " + Counted(order.parents_size() - 1, "other item") + ", which need"
            : ", which needs",
        " none in the next ", time);
  }
  if (others > 0)
    named.push_back(absl::StrCat(figure(rest), " for ", Counted(others, "other item")));
  const std::string last = std::move(named.back());
  named.pop_back();
  return absl::StrCat("In the next ", time, ", its parents' planned orders need ",
                      absl::StrJoin(named, ", "), named.empty() ? "" : " and ", last);
}

}  // namespace capstock
