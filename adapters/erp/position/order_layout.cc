#include "adapters/erp/position/order_layout.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

using View = absl::string_view;

// Whether a header such as "Date de livraison" or "Basic finish date" names when an order is due.
bool NamesADueDate(View header) {
  return (NamesDates(header) || NamesWeeks(header)) && MentionsStem(header, words::orders::due) &&
         !MentionsStem(header, words::orders::not_due);
}

// Whether a column beside the `ordered` quantity holds flags or money, whatever its header says.
absl::StatusOr<bool> HoldsNoQuantities(const Table& table, int column, int ordered) {
  if (ordered < 0 || column < 0 || column == ordered || !table.columns().RoleOf(column).empty() ||
      MentionsStem(table.header()[column], words::common::quantity))
    return false;
  ASSIGN_OR_RETURN(const Table::Conventions guess, table.Guess(std::array{column, ordered}, -1));
  int64_t balance = 0;  // The rows that speak for that, less those against.
  bool only_ticks = NamesFlag(table.header()[column], "open");
  bool differs = false;
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) {
    const std::optional<double> number = row.Number(column, guess.decimal);
    const double whole = row.Number(ordered, guess.decimal).value_or(0);
    only_ticks &= number.value_or(0) == 0 || number == 1;
    differs |= number == 1 && whole > 1;
    if (!row[column].empty() && number != 0)
      balance +=
          (number ? *number > 1.5 * whole : IsYes(row[column]) || IsNo(row[column])) ? 1 : -1;
    return absl::OkStatus();
  }));
  return balance > 0 || (only_ticks && differs);
}

// Odoo numbers its manufacturing orders as in WH/MO/00001.
bool ListsOdoosWork(const Table& table) {
  bool found = false;
  const absl::Status read = table.ForEachRow([&found](const Row& row) {
    found =
        std::ranges::any_of(row.cells, [](View cell) { return absl::StrContains(cell, "/MO/"); });
    return Enough();
  });
  return read.ok() && found;
}

void FindOrderQuantities(const Header& header, OrderLayout& at) {
  const bool receipts = at.kind == OrderKind::kReceipts;
  // Odoo's "Delivery Quantity" has been delivered. Elsewhere it may be what is to be delivered.
  const bool of_odoo = !receipts && header.IsOneOf(at.reference, "orderreference") &&
                       header.IsOneOf(at.item, "product");
  const Words done = (receipts ? words::orders::received : words::orders::shipped) |
                     words::orders::delivered | (of_odoo ? "deliveryquantity" : "");
  const bool named = header.IsNamed("quantity");
  at.ordered =
      header.FindQuantity("quantity", words::orders::ordered | words::history::plain_quantity |
                                          words::measures::base_quantity);
  const int delivered = header.FindQuantity("delivered", named ? Words() : done);
  at.quantity = header.FindQuantity("quantity", words::orders::open_quantity);
  if (at.quantity < 0 && (delivered < 0 || at.ordered < 0))
    at.quantity = header.FindQuantity("", words::orders::to_post);
  if (at.quantity >= 0 && !named && (!header.IsNamed("delivered") || at.ordered < 0)) return;
  at.quantity = at.ordered;
  at.delivered = delivered;
  at.cancelled =
      header.FindQuantity("cancelled", named ? Words() : words::orders::cancelled_quantity);
  // A bare "Cancelled" is a flag.
  if (!header.IsNamed("cancelled") &&
      !MentionsStem(header.Text(at.cancelled), words::common::quantity))
    at.cancelled = -1;
}

void FindOrderDates(Header header, OrderLayout& at) {
  const bool receipts = at.kind == OrderKind::kReceipts;
  if (receipts) {
    at.start = header.Find("start", words::orders::start);
    at.placed = header.Find("order_date", words::orders::order_date);
    const int end = header.Find("", words::orders::end);
    const bool of_odoo_work = header.Find("", "quantitytoproduce") >= 0;
    if (at.start < 0 && (end >= 0 || of_odoo_work))
      at.start = header.Find("", words::orders::scheduled);
    header.Reserve(at.start);
  }
  const Words due =
      receipts ? words::orders::receipt_date | words::orders::end : words::orders::shipping_date;
  at.date = header.Find("date", due);
  if (header.IsNamed("date")) return;
  if (at.date < 0) at.date = header.FindIf(NamesADueDate);
  // A bare "Date" beside a due date is the day on which the order was placed.
  if (at.date < 0) at.date = header.Find("", words::orders::bare_date);
  header.Reserve(at.date);
  const int confirmed = header.FindIf([](View text) {
    return NamesDates(text) && MentionsStem(text, words::orders::confirmed) &&
           !MentionsStem(text, words::orders::not_due);
  });
  if (confirmed >= 0 &&
      (at.date < 0 || MentionsStem(header.Text(at.date), words::orders::requested) ||
       !header.IsOneOf(at.date, due))) {
    at.second_date = header.IsOneOf(at.date, words::orders::bare_date) ? -1 : at.date;
    at.date = confirmed;
    return;
  }
  at.second_date = header.Find("", due);
}

}  // namespace

OrderLayout::OrderLayout(const Header& header, OrderKind list)
    : kind(list),
      item(header.FindItem()),
      reference(header.Find("order", words::orders::reference)) {
  FindOrderQuantities(header, *this);
  FindOrderDates(header, *this);
  if (kind != OrderKind::kReceipts) return;
  // Business Central's list of production orders has the order's number under "No.".
  if (const int source = header.Find("", "sourceno");
      source >= 0 && !header.IsNamed("item") && header.IsOneOf(item, "no"))
    reference = std::exchange(item, source);
  process = header.Find("process");
  cores = header.Find("cores", words::orders::cores);
}

std::vector<int> OrderLayout::Columns() const {
  return {item,        ordered,   quantity, delivered, cancelled, date,
          second_date, reference, start,    placed,    process,   cores};
}

absl::StatusOr<OrderLayout> OrderLayout::Of(const Table& table, OrderKind kind) {
  Header header = table.columns();
  for (;;) {
    OrderLayout at(header, kind);
    const int part = at.delivered >= 0 ? at.delivered : at.quantity;
    ASSIGN_OR_RETURN(const bool mistaken, HoldsNoQuantities(table, part, at.ordered));
    if (!mistaken) {
      if (at.start < 0 && kind == OrderKind::kReceipts && !header.IsNamed("date") &&
          header.IsOneOf(at.date, words::orders::scheduled) && ListsOdoosWork(table))
        at.start = std::exchange(at.date, std::exchange(at.second_date, -1));
      return at;
    }
    header.Reserve(part);
  }
}

}  // namespace capstock
