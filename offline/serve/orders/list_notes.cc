#include "offline/serve/orders/list_notes.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/item/item_plan.h"
#include "offline/serve/orders/exceptions.h"

namespace capstock {
namespace {

// A receipt that has arrived since its list was exported would be counted twice.
void NoteReceiptsBeyondTheStockFile(const v1::PlantPosition& position, v1::OrderList& list) {
  if (!position.stock().has_orders()) return;
  std::map<absl::string_view, double> due;
  for (const auto& row : position.receipts().rows()) due[row.item()] += row.quantity();
  for (const v1::PlantPosition::Stock& stock : position.stock().items()) {
    const auto listed = due.find(stock.item());
    if (listed == due.end() || Tidy(listed->second) <= stock.on_order()) continue;
    list.add_notes(absl::StrCat(
        "The list of receipts has more due than the stock file has on order, as for ", stock.item(),
        ": ", Pretty(listed->second), " against ", Pretty(stock.on_order()),
        ". The list counts, so if some has arrived, give a newer one with --receipts FILE."));
    return;
  }
}

}  // namespace

absl::Status CompletePosition(OrderRequest& request, v1::OrderList& list) {
  const v1::PlantPosition& recorded = request.night.position();
  v1::PlantPosition& position = request.position;
  const auto note = [&list](const char* what, const char* flag) {
    list.add_notes(absl::StrCat("The ", what, " are those that the last night read; ", flag,
                                " FILE gives newer ones."));
  };
  if (!position.has_stock()) {
    if (!recorded.has_stock())
      return Invalid("give --stock FILE, or name a `stock` file in the plant file for the night");
    *position.mutable_stock() = recorded.stock();
    note("stocks", "--stock");
  }
  if (!position.has_receipts() && recorded.has_receipts()) {
    *position.mutable_receipts() = recorded.receipts();
    note("receipts", "--receipts");
  }
  if (!position.has_customer_orders() && recorded.has_customer_orders()) {
    *position.mutable_customer_orders() = recorded.customer_orders();
    note("customer orders", "--customer-orders");
  }
  return absl::OkStatus();
}

// Only a history that is dated by the day shows on which day the night ran.
void CheckAgeOfStock(const OrderRequest& request, const PlantToday& today, double turnover,
                     v1::OrderList& list) {
  const auto by_day = std::ranges::find_if(request.policies, [](const ServedPolicy& one) {
    return one.policy.plan() != nullptr && !one.policy.plan()->weekdays.empty();
  });
  const std::optional<absl::CivilDay> then = ParseIsoDay(request.night.next_day());
  if (by_day == request.policies.end() || !then) return;
  const auto rest_from = [&](absl::CivilDay day) {
    return ShareOfPeriodFrom(day, today.span(), by_day->policy.plan()->weekdays);
  };
  const absl::CivilDay first = FirstDayOf(PeriodOf(today.date(), today.span()), today.span());
  const double missed = rest_from(std::clamp(*then, first, today.date())) - rest_from(today.date());
  if (missed <= 0) return;
  *list.add_exceptions() =
      ExceptionOf("", ExceptionKind::kStale, missed * turnover,
                  absl::StrCat("The stock is that of the night before ", request.night.next_day(),
                               ", and is taken to be that of ", absl::FormatCivilTime(today.date()),
                               ". If you have sold since, give a newer one with --stock FILE."));
}

void NoteAssumptions(const OrderRequest& request, const v1::PlantPosition& position,
                     v1::OrderList& list) {
  for (const auto* notes : {&position.stock().notes(), &position.receipts().notes(),
                            &position.customer_orders().notes()})
    list.mutable_notes()->Add(notes->begin(), notes->end());
  NoteReceiptsBeyondTheStockFile(position, list);

  absl::flat_hash_set<absl::string_view> known;
  absl::flat_hash_set<absl::string_view> cores;
  absl::flat_hash_set<absl::string_view> stocked;
  for (const ServedPolicy& served : request.policies) known.insert(served.policy.name());
  for (const v1::ItemRecord& record : request.night.item_records()) {
    known.insert(record.item());
    cores.insert(record.core());
  }
  bool has_cores = position.stock().has_cores();
  std::set<absl::string_view> unknown;
  for (const v1::PlantPosition::Stock& stock : position.stock().items()) {
    stocked.insert(stock.item());
    has_cores |= cores.contains(stock.item());
    if (!known.contains(stock.item()) && !cores.contains(stock.item()))
      unknown.insert(stock.item());
  }
  const auto flag_unknown = [&](const char* table) {
    if (unknown.empty()) return;
    *list.add_exceptions() = ExceptionOf(
        "", ExceptionKind::kUnknown, 0,
        absl::StrCat(table, " has ", Quoted(*unknown.begin()),
                     unknown.size() > 1 ? absl::StrCat(" and ", unknown.size() - 1, " more") : "",
                     " without a policy; check the codes, or add them to the item master."));
    unknown.clear();
  };
  flag_unknown("The stock file");
  std::set<absl::string_view> ordered_cores;
  absl::flat_hash_set<absl::string_view> bought_cores;
  const ItemRecords records(request.night);
  for (const ServedPolicy& served : request.policies) {
    if (served.policy.plan() != nullptr && served.policy.plan()->buying.BuysCores())
      bought_cores.insert(records.Of(served.policy.name()).core());
  }
  for (const auto& [table, orders] :
       {std::pair("The list of receipts", &position.receipts()),
        {"The list of customer orders", &position.customer_orders()}}) {
    for (const v1::PlantPosition::OpenOrder& row : orders->rows()) {
      if (known.contains(row.item()) || bought_cores.contains(row.item())) continue;
      (cores.contains(row.item()) ? ordered_cores : unknown).insert(row.item());
    }
    flag_unknown(table);
  }
  if (!ordered_cores.empty()) {
    list.add_notes(
        absl::StrCat("Open orders for cores, such as ", Quoted(*ordered_cores.begin()),
                     ", are not counted. They count only for an item with a core_price."));
  }

  const auto any_uses = [&](Input input) {
    return std::ranges::any_of(request.policies, [&](const ServedPolicy& one) {
      return stocked.contains(one.policy.name()) &&
             std::ranges::count(one.policy.axes(), input, &Axis::input) > 0;
    });
  };
  if (request.allowance_price && !any_uses(Input::kAllowancePrice))
    list.add_notes("--allowance-price is not used, since the items were solved for one price.");
  if (!has_cores && any_uses(Input::kReturned)) {
    list.add_notes(
        "The stock file shows no cores, so none are remade; name them with --column "
        "returned=HEADER, or give the core's code under `core` in the item master.");
  }
  if (!position.stock().has_orders() && !position.has_receipts() && any_uses(Input::kOnOrder)) {
    list.add_notes(
        "The stock file shows no open orders, so any are ordered again; list them with --receipts "
        "FILE, or name them with --column on_order=HEADER.");
  }
}

}  // namespace capstock
