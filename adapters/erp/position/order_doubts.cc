#include "adapters/erp/position/order_doubts.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "adapters/erp/columns/column_meaning.h"
#include "adapters/erp/position/order_status.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/unused_dates.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;

// Whether a number under this header is known to be something else than a part of the quantity.
bool IsBesideTheQuantity(const Header& columns, int column, OrderKind kind) {
  const View header = columns.Text(column);
  if (column == columns.line_numbers() || columns.IsOneOf(column, words::common::row_number) ||
      header == "#" || HasCurrencySign(header) || absl::StrContains(header, '%') ||
      Mentions(header, words::orders::other_numbers) ||
      MentionsStem(header, words::common::money) ||
      (kind == OrderKind::kReceipts && Mentions(header, words::orders::on_its_way)))
    return true;
  // "Pack Qty" is the size of a pack.
  if (!MentionsStem(header, words::orders::fulfilment))
    return !MentionsStem(header, words::common::quantity) || NamesPacks(header) ||
           Mentions(header, words::orders::pack_sizes);
  return !MentionsStem(header, words::common::quantity) &&
         MentionsStem(header,
                      words::common::harmless | words::common::document | words::common::site |
                          words::common::store | words::common::vendor | words::common::customer |
                          words::common::party | words::common::status | words::common::type |
                          words::common::item | words::common::incidental);
}

absl::Status CheckKindOfList(const Table& table, const OrderLayout& at) {
  const Header& columns = table.columns();
  const auto any_header = [&columns](const Words& usual) {
    return columns.FindIf([&usual](View header) { return MentionsStem(header, usual); }) >= 0;
  };
  // A customer's order may bear the customer's own PO number, and a drop shipment has a vendor.
  const bool of_purchases =
      columns.IsOneOf(at.reference, words::orders::purchase_document) ||
      (any_header(words::common::vendor) && !any_header(words::common::customer) &&
       !any_header(words::common::party) && !any_header(words::orders::of_sales) &&
       any_header(words::orders::of_purchases));
  const bool receipts = at.kind == OrderKind::kReceipts;
  if (columns.IsNamed("order") ||
      !(receipts ? columns.IsOneOf(at.reference, words::orders::sales_document) &&
                       !any_header(words::orders::of_work | words::common::vendor)
                 : of_purchases))
    return absl::OkStatus();
  return Invalid(
      table.Where(table.header(), at.reference), ": these seem to be ",
      receipts ? "customer orders, and not receipts" : "purchase orders, and not customer orders",
      "; give them as such, or else give ", table.Naming("order", at.reference));
}

// Whether the cells are those of descriptions or of references, and no list of kinds.
bool HoldsTextsOrReferences(const ColumnProfile& profile) {
  constexpr size_t kWordsOfAText = 3;
  constexpr size_t kLongestCode = 3;
  return std::ranges::all_of(profile.values(), [&profile](const auto& entry) {
    const std::string& value = entry.first;
    return value.empty() || WordsOf(value).size() >= kWordsOfAText ||
           (profile.HasDigitsThroughout() && value.size() > kLongestCode);
  });
}

}  // namespace

OrderDoubts::OrderDoubts(const Table& table, const OrderLayout& layout, std::span<const int> unused,
                         const Table::Conventions& conventions)
    : table_(table), at_(layout), conventions_(conventions) {
  for (const int column : unused) columns_[column];
}

void OrderDoubts::Add(const Row& row, View item, double units) {
  // Under a header that does not say quantity, smaller numbers are more likely codes or counts.
  constexpr double kLeastShare = 0.2;
  // A supplier may deliver a little too much.
  constexpr double kMostShare = 1.1;
  const DecimalMark mark = conventions_.decimal;
  const double whole = row.Number(at_.quantity, mark).value_or(0);
  const double delivered = row.Number(at_.delivered, mark).value_or(0);
  for (auto& [column, own] : columns_) {
    own.profile.Add(row[column], units, absl::Hash<View>()(item), 0);
    if (!own.profile.IsNumbers()) continue;
    const View header = table_.header()[column];
    const double number = row.Number(column, mark).value_or(0);
    Figures& figures = own.figures;
    figures.none |= number == 0;
    figures.some |= number != 0;
    figures.all |= number == whole;
    figures.more |= number > kMostShare * whole;
    figures.explained &= number == delivered || number == whole - delivered || number == whole;
    figures.fits &= number >= 0 && !figures.more &&
                    (number == std::floor(number) || whole != std::floor(whole));
    if (!figures.part && number > 0 && number < whole) {
      figures.part = MentionsStem(header, words::common::quantity) || NamesFlag(header, "open") ||
                     (number > 1 && number >= kLeastShare * whole);
    }
  }
}

std::string OrderDoubts::AboutFigures(int column, const Figures& figures) const {
  const Row header = table_.header();
  const View text = header[column];
  const bool says_quantity = MentionsStem(text, words::common::quantity);
  const Header& columns = table_.columns();
  if (at_.quantity != at_.ordered) return "";
  if (absl::StrContains(text, '%') && at_.delivered < 0 && !columns.IsNamed("quantity") &&
      figures.some && MentionsStem(text, words::orders::fulfilment) &&
      !MentionsStem(text, words::orders::billing))
    return absl::StrCat(
        table_.Where(header, column),
        ": a part of these orders has been delivered; export the open quantity, or if ",
        Quoted(header[at_.quantity]), " is that, give ", table_.Naming("quantity", at_.quantity));
  if (IsBesideTheQuantity(columns, column, at_.kind)) return "";
  // A quantity that the plant has named is the open one, unless a known header says otherwise.
  if (columns.IsNamed("quantity")) {
    const Words done =
        words::orders::delivered | words::orders::open_quantity |
        (at_.kind == OrderKind::kReceipts ? words::orders::received : words::orders::shipped);
    if (at_.delivered >= 0 ||
        Header(header, {}).FindQuantity("", words::orders::open_quantity) == at_.quantity ||
        std::ranges::count(columns.FindQuantities("", done), column) == 0)
      return "";
  }
  const bool to_post = table_.columns().FindQuantity("", words::orders::to_post) == column;
  if (at_.delivered >= 0 && (figures.explained || to_post || !says_quantity ||
                             MentionsStem(text, words::orders::billing)))
    return "";
  // Orders may be delivered only in full, and then no row shows a part.
  const bool is_part =
      figures.fits && (figures.part || (figures.none && figures.all &&
                                        (says_quantity || Mentions(text, "delivery"))));
  if (!is_part && !(figures.more && says_quantity)) return "";
  return absl::StrCat(
      table_.Where(header, column), is_part ? ": this may be a part of " : ": this differs from ",
      Quoted(header[at_.quantity]), "; say which is meant in the plant file",
      "\n  if it is still open: ", table_.Naming("quantity", column),
      at_.delivered < 0 ? "\n  if it has been delivered: " + table_.Naming("delivered", column)
                        : "",
      "\n  if it has been cancelled: ", table_.Naming("cancelled", column),
      "\n  if it makes no difference: ", table_.settings().Listed("ignore_columns", text));
}

std::string OrderDoubts::AboutLabels(int column, const ColumnProfile& profile) const {
  // So many rows that repeat their item's value show that it describes the item.
  constexpr int64_t kRepeats = 5;
  const View header = table_.header()[column];
  const bool varies = profile.values().size() > 1;
  const bool of_party = MentionsStem(header, words::common::vendor | words::common::customer |
                                                 words::common::party | words::orders::supplying);
  if (Mentions(header, words::common::site) && !of_party) {
    const bool several = profile.values().size() > (profile.HasBlanks() ? 2U : 1U);
    return several ? AskWhichPlant(table_, column, profile) : "";
  }
  const char* const suspicion = "may say which rows are open orders";
  if (TicksSomeRows(header, profile)) {
    return Mentions(header, words::common::harmless_flags)
               ? ""
               : AskWhichRows(table_, column, suspicion, profile);
  }
  if (at_.quantity == at_.ordered && at_.delivered < 0 && profile.IsDates() &&
      profile.HasNonZeros() && Mentions(header, words::orders::done_on) &&
      !Mentions(header, "last") && !Mentions(header, "start")) {
    return absl::StrCat(
        table_.Where(table_.header(), column),
        ": the rows with such a date may have been delivered", "\n  to count only the others: ",
        table_.settings().Listed("only", absl::StrCat(header, "=")),
        "\n  to count them all: ", table_.settings().Listed("ignore_columns", header));
  }
  const bool says_kind = SaysKind(header) && !Mentions(header, "operation");
  // Another document's status, such as that of a customer order's work order, is not the row's.
  const bool of_other = Mentions(header, words::common::status) &&
                        Mentions(header, words::orders::of_work | words::orders::of_sales |
                                             words::orders::of_supply | words::orders::harmless);
  if (of_party || of_other || profile.IsDates() || (profile.IsNumbers() && !says_kind) ||
      MentionsStem(header, words::orders::billing) || IsIncidental(table_, column, profile) ||
      IsHarmless(table_, column, profile) || Mentions(header, words::common::descriptions))
    return "";
  const bool marks = std::ranges::any_of(profile.values(), [this](const auto& entry) {
    return MarksNoOpenOrder(entry.first, at_.kind);
  });
  const bool known =
      !says_kind &&
      Mentions(header, words::orders::harmless | words::common::store | words::common::document |
                           words::common::item | words::common::group | words::stock::lots | "id");
  const bool of_item = Mentions(header, words::common::item) ||
                       (profile.FollowsItem() && profile.repeats() >= kRepeats);
  const bool sorts = varies && profile.IsFew() && !known && !of_item &&
                     (says_kind || !HoldsTextsOrReferences(profile));
  return marks || sorts ? AskWhichRows(table_, column, suspicion, profile) : "";
}

std::string OrderDoubts::AboutTheDate() const {
  const Header& columns = table_.columns();
  const Row header = table_.header();
  if (at_.date < 0) {
    for (const auto& [column, own] : columns_) {
      if (own.profile.HasNonZeros() && (own.profile.IsDates() || NamesWeeks(header[column])) &&
          !MentionsStem(header[column], words::calendar::past_events))
        return absl::StrCat(table_.Where(header, column),
                            ": these may be the due dates; if so, give ",
                            table_.Naming("date", column), ", and if not, ",
                            table_.settings().Listed("ignore_columns", header[column]));
    }
  }
  if (columns.IsNamed("date") || !columns.IsOneOf(at_.date, words::orders::bare_date)) return "";
  const int later = FindLaterDates(table_, at_.date, conventions_.date_order).value_or(-1);
  if (later < 0 || columns.IsIgnored(later)) return "";
  return absl::StrCat(table_.Where(header, later), ": these dates are later than those under ",
                      Quoted(header[at_.date]), "; name the column of due dates, as in ",
                      table_.Naming("date", later));
}

void OrderDoubts::AddQuestions(Questions& questions) const {
  questions.Add(CheckKindOfList(table_, at_));
  questions.Add(AboutTheDate());
  for (const auto& [column, own] : columns_) {
    if (own.profile.values().empty()) continue;
    const std::string figures = own.profile.IsNumbers() ? AboutFigures(column, own.figures) : "";
    questions.Add(figures.empty() ? AboutLabels(column, own.profile) : figures);
  }
}

std::string DoubtOfQuantityToPost(const Table& table, const OrderLayout& at, const Row& row,
                                  DecimalMark mark) {
  if (at.ordered < 0 || at.quantity == at.ordered ||
      row.Number(at.quantity, mark).value_or(0) != 0 ||
      row.Number(at.ordered, mark).value_or(0) <= 0 ||
      !absl::StartsWithIgnoreCase(table.header()[at.quantity], "Qty. to"))
    return "";
  return absl::StrCat(table.Where(table.header(), at.quantity),
                      ": in Business Central this is only what will be posted next; export "
                      "\"Outstanding Quantity\" too, or if this is what is open, give ",
                      table.Naming("quantity", at.quantity));
}

}  // namespace capstock
