#include "adapters/erp/position/order_status.h"

#include "absl/strings/strip.h"
#include "adapters/files/cells/words.h"

namespace capstock {
namespace {

using View = absl::string_view;
namespace orders = words::orders;

Standing OpenIf(bool known) { return known ? Standing::kCounts : Standing::kUnknown; }

bool IsDeliveredStatus(View cell, OrderKind kind) {
  const std::string whole = Simplified(cell);
  View status = whole;
  for (const View prefix : orders::in_full.All()) absl::ConsumePrefix(&status, prefix);
  return (orders::delivered_statuses |
          (kind == OrderKind::kReceipts ? "received" : orders::shipped_statuses))
      .Has(status);
}

bool IsClosedStatus(View cell, OrderKind kind) {
  const bool is_firm =
      Mentions(cell, orders::made_firm) && !Mentions(cell, words::common::negations);
  if (Mentions(cell, orders::proposal_words) && !is_firm) return true;
  return IsAmong(cell, orders::not_open | words::history::cancelled) ||
         IsDeliveredStatus(cell, kind) ||
         (Mentions(cell, orders::closed_words) && !Mentions(cell, orders::only_in_part));
}

// "Partly received" and "Not closed" are open, and "Not released" is not known to be.
bool IsOpenStatus(View cell, OrderKind kind) {
  constexpr Words kOpen = orders::open | orders::made_firm;
  constexpr Words kEnds = orders::delivered_statuses | orders::shipped_statuses |
                          orders::closed_words | orders::not_open | "received";
  if (Mentions(cell, orders::only_in_part) && !IsAmong(cell, orders::open)) {
    return MentionsOnly(cell, kOpen | kEnds | orders::only_in_part | orders::in_full) &&
           (Mentions(cell, kEnds) || !Mentions(cell, words::common::negations));
  }
  return MentionsOnly(cell, kOpen | orders::proposal_words) || Mentions(cell, orders::open_codes) ||
         (kind == OrderKind::kReceipts && IsAmong(cell, orders::on_its_way));
}

Standing OfStatus(View cell, OrderKind kind) {
  return IsClosedStatus(cell, kind) ? Standing::kLeftOut : OpenIf(IsOpenStatus(cell, kind));
}

Standing OfDeliveryStatus(View cell, OrderKind kind) {
  if (IsDeliveredStatus(cell, kind)) return Standing::kLeftOut;
  return IsAmong(cell, orders::not_yet_delivered) ? Standing::kCounts : OfStatus(cell, kind);
}

// A code may stand before a type's name, as in "ZRE - Returns".
View NameOfType(View cell) {
  const size_t dash = cell.find(" - ");
  return dash <= 4 ? cell.substr(dash) : cell;
}

// "Blanket call-off" and "From quote" are firm orders, and "Credit" alone is a way to pay.
bool IsOtherDocument(View cell) {
  return Mentions(NameOfType(cell), orders::other_documents) &&
         MentionsOnly(NameOfType(cell), orders::other_documents | orders::of_a_document);
}

Standing OfType(View cell) {
  if (IsOtherDocument(cell)) return Standing::kLeftOut;
  const View name = NameOfType(cell);
  constexpr Words kFirm = orders::firm_documents | orders::made_firm | orders::of_sales |
                          orders::of_supply | words::common::manufacture |
                          words::common::remanufacture | words::common::buy;
  return OpenIf(Mentions(name, kFirm) &&
                MentionsOnly(name, kFirm | orders::of_a_document | orders::other_documents));
}

// Whether a header is about the `subject` of the order itself. A customer's order is still open
// when its work order is complete.
bool NamesOrders(View header, OrderKind kind, const Words& subject) {
  return Mentions(header, subject) &&
         MentionsOnly(header,
                      subject | orders::of_the_order |
                          (kind == OrderKind::kReceipts ? orders::of_supply : orders::of_sales));
}

Judge JudgeOfFlag(View header, OrderKind kind) {
  if (header.find('%') != View::npos) return nullptr;  // "% Received" is a share, not a tick.
  if (NamesFlag(header, orders::open_flags)) return OutIfCleared;
  if (!NamesFlag(
          header,
          words::common::void_status | words::common::void_flags | orders::closed_flags |
              (kind == OrderKind::kReceipts ? orders::received_flags : orders::shipped_flags)))
    return nullptr;
  // Beside an open quantity, a number under "Received" or "Cancelled" counts units.
  return [may_count = IsAmong(header, orders::ticks_or_units)](View cell) {
    const bool is_number =
        ParseNumber(cell, DecimalMark::kPoint) || ParseNumber(cell, DecimalMark::kComma);
    return is_number && (may_count || !IsYes(cell)) ? Standing::kCounts : OutIfTicked(cell);
  };
}

}  // namespace

int WatchOrderStatuses(const Table& table, const OrderLayout& layout, RowLabels& labels) {
  const Header& columns = table.columns();
  const OrderKind kind = layout.kind;
  const std::vector<int> used = layout.Columns();
  int first = -1;
  for (int column = 0; column < columns.size(); ++column) {
    const View header = table.header()[column];
    if (std::ranges::count(used, column) > 0 && column != layout.process) continue;
    const bool of_delivery = columns.IsOneOf(column, orders::delivery_status);
    const bool is_status = columns.IsNamed("status")
                               ? columns.RoleOf(column) == "status"
                               : NamesOrders(header, kind, words::common::status | orders::status);
    if (Simplified(header) == "docstatus" || is_status || of_delivery) {
      const bool lettered = columns.IsOneOf(column, orders::lettered_status);
      // ERPNext's docstatus is 0 for a draft, 1 once it is submitted and 2 if it is cancelled.
      const bool numbered = Simplified(header) == "docstatus";
      labels.Watch(column, [=](View cell) {
        if ((lettered && cell == "C") || (numbered && IsExactly(cell, {"0", "2"})))
          return Standing::kLeftOut;
        if ((lettered && IsExactly(cell, {"A", "B"})) || (numbered && cell == "1"))
          return Standing::kCounts;
        return of_delivery ? OfDeliveryStatus(cell, kind) : OfStatus(cell, kind);
      });
      if (first < 0 && is_status) first = column;
    } else if (columns.IsOneOf(column, orders::item_category) &&
               columns.IsOneOf(layout.item, orders::material)) {
      labels.Watch(column, [](View cell) {
        return IsAmong(cell, orders::direct_categories)
                   ? Standing::kLeftOut
                   : OpenIf(IsAmong(cell, orders::stocked_categories));
      });
    } else if (columns.IsOneOf(column, orders::account_assignment)) {
      labels.Watch(column, NotKnown);
    } else if (columns.IsOneOf(column, orders::sales_document_type)) {
      labels.Watch(column, [](View cell) {
        return IsAmong(cell, orders::other_sales_documents) ? Standing::kLeftOut : OfType(cell);
      });
    } else if (NamesOrders(header, kind, orders::type | "transaction") &&
               Mentions(header, orders::type) && !Mentions(header, words::common::item)) {
      labels.Watch(column, OfType);
    } else if (columns.IsOneOf(column, orders::marks)) {
      labels.Watch(column,
                   [](View cell) { return IsNo(cell) ? Standing::kCounts : Standing::kLeftOut; });
    } else if (Judge flag = JudgeOfFlag(header, kind)) {
      labels.Watch(column, std::move(flag));
    }
  }
  return first;
}

bool MarksNoOpenOrder(View cell, OrderKind kind) {
  return IsClosedStatus(cell, kind) || IsOtherDocument(cell);
}

}  // namespace capstock
