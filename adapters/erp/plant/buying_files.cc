#include "adapters/erp/plant/buying_files.h"

#include <array>
#include <cmath>
#include <map>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "adapters/erp/columns/listed_rows.h"
#include "adapters/erp/columns/measures.h"
#include "adapters/erp/plant/dated_rows.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/optional_dates.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/item/process.h"

namespace capstock {
namespace {

std::vector<Role> OfferRoles() {
  return {{"item", {}, Role::kRequired},
          {"supplier", words::buying::supplier},
          {"price", words::buying::price, Role::kRequired},
          {"price_unit", words::items::price_unit},
          {"from_quantity", words::buying::from_quantity},
          "lead_time",
          "lead_time_days",
          {"min_lot", words::buying::min_lot},
          {"lot_multiple", words::buying::lot_multiple},
          {"discount", words::buying::discount},
          {"currency", words::buying::currency},
          "unit",
          "conversion",
          {"from", "startingdate" | words::planning::from},
          {"to", words::buying::valid_until | words::planning::to}};
}

struct OfferColumns {
  explicit OfferColumns(const Table& own) : table(own) {
    if (lead_time < 0) {
      lead_time = table.columns().FindIf(
          [](absl::string_view text) { return words::buying::lead_time.Has(WithoutUnit(text)); });
    }
  }

  const Table& table;
  int item = table.Column("item");
  int supplier = table.Column("supplier");
  int price = table.Column("price");
  int price_unit = table.Column("price_unit");
  int quantity = table.Column("from_quantity");
  int lead_time = std::max(table.Column("lead_time"), table.Column("lead_time_days"));
  int min_lot = table.Column("min_lot");
  int lot_multiple = table.Column("lot_multiple");
  int discount = table.Column("discount");
  int currency = table.Column("currency");
  int from = table.Column("from");
  int to = table.Column("to");
};

class OfferReader {
 public:
  OfferReader(const Table& table, DecimalMark mark, absl::CivilDay today, Span span,
              RowUnits& units)
      : table_(table), at_(table), units_(units), mark_(mark), today_(today), span_(span) {}

  absl::Status Add(const Row& row) {
    ASSIGN_OR_RETURN(const std::optional<absl::CivilDay> from, from_.At(row));
    ASSIGN_OR_RETURN(const std::optional<absl::CivilDay> to, to_.EndAt(row));
    if (from.value_or(today_) > today_ || to.value_or(today_) < today_) return absl::OkStatus();
    ASSIGN_OR_RETURN(const absl::string_view code, table_.CodeAt(row, at_.item));
    Offer offer = {std::string(CodeOf(code)), std::string(row[at_.supplier])};
    ASSIGN_OR_RETURN(offer.from_quantity, AmountAt(table_, row, at_.quantity, mark_, 0));
    ASSIGN_OR_RETURN(offer.price, PriceAt(row));
    RETURN_IF_ERROR(units_.Add(row, offer.item, 0));
    ASSIGN_OR_RETURN(const double size, units_.At(row, at_.price, mark_));
    offer.from_quantity *= size;
    offer.price /= size;
    ASSIGN_OR_RETURN(offer.lead_time, LeadTimeAt(row));
    for (const auto& [column, lot] :
         {std::pair(at_.min_lot, &offer.min_lot), {at_.lot_multiple, &offer.lot_multiple}}) {
      ASSIGN_OR_RETURN(const double units, AmountAt(table_, row, column, mark_, 0));
      if (units > 0) *lot = units * size;
    }
    // Of two prices for one quantity, the one that started later holds.
    const absl::CivilDay start = from.value_or(absl::CivilDay::min());
    const auto [known, fresh] = starts_.try_emplace(
        {offer.item, absl::AsciiStrToLower(offer.supplier), offer.from_quantity}, start,
        offers.size());
    const auto& [known_start, index] = known->second;
    if (fresh) {
      offers.push_back(std::move(offer));
    } else if (start == known_start && offer.price != offers[index].price) {
      return Invalid(table_.Where(row, at_.price), ": ", Quoted(offer.item),
                     " has a second price from that supplier "
                     "for that quantity; keep one row, or say which rows count with offers.only");
    } else if (start > known_start) {
      offers[index] = std::move(offer);
      known->second.first = start;
    }
    return absl::OkStatus();
  }

  std::vector<Offer> offers;

 private:
  absl::StatusOr<double> PriceAt(const Row& row) {
    if (currency_.empty()) currency_ = std::string(row[at_.currency]);
    if (!row[at_.currency].empty() && row[at_.currency] != currency_)
      return Invalid(table_.Where(row, at_.currency), ": the prices are in both ",
                     Quoted(currency_), " and ", Quoted(row[at_.currency]),
                     "; export them all in the plant's own currency");
    ASSIGN_OR_RETURN(const double price, AmountAt(table_, row, at_.price, mark_));
    if (price == 0)
      return Invalid(table_.Where(row, at_.price),
                     ": want a price above 0; leave out a row that has none");
    ASSIGN_OR_RETURN(const double units, AmountAt(table_, row, at_.price_unit, mark_, 1));
    const absl::string_view off = absl::StripSuffix(row[at_.discount], "%");
    const double percent = off.empty() ? 0 : ParseNumber(Trim(off), mark_).value_or(-1);
    if (percent < 0 || percent >= 100 || (percent > 0 && percent < 1 && off == row[at_.discount]))
      return Invalid(table_.Where(row, at_.discount), ": want a percentage, such as 5%, got ",
                     Quoted(row[at_.discount]));
    const absl::string_view header = table_.header()[at_.price];
    return price * SizeInMoney(header) / UnitsPriced(header) / (units > 0 ? units : 1) *
           (1 - percent / 100);
  }

  // A plain number counts periods only under the field's own name.
  absl::StatusOr<std::optional<int>> LeadTimeAt(const Row& row) const {
    if (row[at_.lead_time].empty()) return std::nullopt;
    const absl::string_view header = table_.header()[at_.lead_time];
    std::optional<double> days = ParseLeadTime(row[at_.lead_time], mark_);
    if (!days) {
      ASSIGN_OR_RETURN(const double number, AmountAt(table_, row, at_.lead_time, mark_));
      const std::string role = table_.columns().RoleOf(at_.lead_time);
      const bool in_days = role == "lead_time_days" || span_ == Span::kDay ||
                           IsAmong(WithoutUnit(header), words::items::times_in_days);
      const std::optional<double> size = role == "lead_time" || header == "lead_time"
                                             ? std::floor(MeanDays(span_))
                                         : SizeInDays(header) ? SizeInDays(header)
                                         : in_days            ? std::optional(1.0)
                                                              : std::nullopt;
      if (!size)
        return Invalid(table_.Where(table_.header(), at_.lead_time),
                       ": this header has no unit; give ",
                       table_.Naming("lead_time_days", at_.lead_time),
                       ", or the same for lead_time if it counts ", Name(span_), "s");
      days = number * *size;
    }
    const int periods = PeriodsIn(*days, span_);
    if (periods <= int{kMaxLeadTime}) return periods;
    return Invalid(table_.Where(row, at_.lead_time), ": want at most ", kMaxLeadTime, " ",
                   Name(span_), "s");
  }

  const Table& table_;
  OfferColumns at_;
  RowUnits& units_;
  DecimalMark mark_;
  absl::CivilDay today_;
  Span span_;
  OptionalDates from_{table_, at_.from};
  OptionalDates to_{table_, at_.to};
  std::string currency_;
  // By item, supplier and quantity: the day from which its offer holds, and that offer's index.
  std::map<std::tuple<std::string, std::string, double>, std::pair<absl::CivilDay, size_t>> starts_;
};

}  // namespace

absl::StatusOr<std::vector<Supplier>> ReadSuppliers(const Source& source,
                                                    const v1::TableSource& settings,
                                                    std::vector<std::string>& notes) {
  TableRequest request =
      RequestFor(FormatOf(settings), "suppliers",
                 {{"supplier", words::buying::supplier | words::buying::name, Role::kRequired},
                  {"order_cost", words::buying::order_cost},
                  {"minimum_value", words::buying::minimum_value}});
  request.lacking = [roles = request.roles](const Header& header, const Row& /*row*/) {
    return Lacking({{"order_cost", std::max(roles[1].In(header), roles[2].In(header))}});
  };
  ASSIGN_OR_RETURN(const Table table, Table::Open(source, std::move(request)));
  RETURN_IF_ERROR(table.CheckRows(kMaxListRows));
  const struct {
    int name, order_cost, minimum;
  } at = {table.Column("supplier"), table.Column("order_cost"), table.Column("minimum_value")};
  ListedRows rows(table);
  rows.Check(table.CheckDistinct(table.Columns()));
  ASSIGN_OR_RETURN(const Table::Conventions conventions,
                   rows.Survey(std::array{at.order_cost, at.minimum}));
  std::vector<Supplier> suppliers;
  std::map<std::string, int64_t> lines;
  RETURN_IF_ERROR(rows.ForEach({at.name}, [&](const Row& row) -> absl::Status {
    ASSIGN_OR_RETURN(const absl::string_view name, table.CodeAt(row, at.name));
    if (const auto [first, fresh] = lines.emplace(absl::AsciiStrToLower(name), row.line); !fresh)
      return Invalid(table.Where(row), ": ", Quoted(name), " is also on line ", first->second,
                     "; keep one row");
    Supplier& supplier = suppliers.emplace_back(Supplier{std::string(name)});
    for (const auto& [column, amount] :
         {std::pair(at.order_cost, &supplier.order_cost), {at.minimum, &supplier.minimum_value}}) {
      ASSIGN_OR_RETURN(*amount, AmountAt(table, row, column, conventions.decimal, 0));
      *amount *= SizeInMoney(table.header()[column]);
    }
    return absl::OkStatus();
  }));
  rows.NoteUnusedColumns(table.Columns(), notes);
  return suppliers;
}

absl::StatusOr<std::vector<Offer>> ReadOffers(const Source& source, const v1::TableSource& settings,
                                              absl::CivilDay today, Span span,
                                              std::vector<std::string>& notes) {
  ASSIGN_OR_RETURN(const Table table,
                   Table::Open(source, RequestFor(FormatOf(settings), "offers", OfferRoles())));
  RETURN_IF_ERROR(table.CheckRows(kMaxListRows));
  const OfferColumns at(table);
  std::vector<int> used = table.Columns();
  used.push_back(at.lead_time);
  ListedRows rows(table);
  RowUnits units(table, std::array{at.price}, RowUnits::Usual::kOfTheTrade);
  rows.Check(table.CheckDistinct(used));
  rows.Check(units.Check(-1, ""));
  rows.Check(table.CheckNotPacks(at.quantity, "from_quantity"));
  if (!units.Converts(at.price)) rows.Check(table.CheckNotPacks(at.price, "price"));
  rows.Watch(words::common::plain_status, NotKnown);
  rows.Watch(words::common::active_flags, OutIfCleared);
  rows.Watch(words::common::unused_flags, OutIfTicked);
  ASSIGN_OR_RETURN(
      const Table::Conventions conventions,
      rows.Survey(std::array{at.price, at.quantity, at.price_unit, at.min_lot, at.lot_multiple}));
  OfferReader reader(table, conventions.decimal, today, span, units);
  RETURN_IF_ERROR(rows.ForEach(
      {at.item, at.price}, [&](const Row& row) { return reader.Add(row); }, &units));
  rows.NoteUnusedColumns(used, notes, &units);
  return std::move(reader.offers);
}

absl::StatusOr<std::vector<Delivery>> ReadDeliveries(const Source& source,
                                                     const v1::TableSource& settings,
                                                     const std::string& key,
                                                     std::vector<std::string>& notes) {
  ASSIGN_OR_RETURN(
      const Table table,
      Table::Open(source,
                  RequestFor(FormatOf(settings), key,
                             {{"item", {}, Role::kRequired},
                              {"supplier", words::buying::supplier},
                              {"order_date", words::buying::order_date, Role::kRequired},
                              {"receipt_date", words::buying::receipt_date, Role::kRequired}})));
  RETURN_IF_ERROR(table.CheckRows(kMaxListRows));
  const struct {
    int item, supplier, ordered, received;
  } at = {table.Column("item"), table.Column("supplier"), table.Column("order_date"),
          table.Column("receipt_date")};
  ListedRows rows(table);
  rows.Check(table.CheckDistinct(table.Columns()));
  ASSIGN_OR_RETURN(const DateOrder order, table.OrderOfDates(std::array{at.ordered, at.received}));
  const OptionalDates orders(table, at.ordered, order);
  const OptionalDates receipts(table, at.received, order);
  std::vector<Delivery> deliveries;
  std::map<std::string, double> left_out;
  RETURN_IF_ERROR(rows.ForEach({at.item, at.ordered}, [&](const Row& row) -> absl::Status {
    ASSIGN_OR_RETURN(const std::optional<absl::CivilDay> ordered, orders.At(row));
    ASSIGN_OR_RETURN(const std::optional<absl::CivilDay> received, receipts.At(row));
    if (!ordered || !received) {
      ++left_out["without both dates"];
      return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(const absl::string_view code, table.CodeAt(row, at.item));
    if (received < ordered) {
      ++left_out["that came before they were ordered"];
    } else {
      deliveries.push_back(
          {std::string(CodeOf(code)), std::string(row[at.supplier]), *ordered, received});
    }
    return absl::OkStatus();
  }));
  notes.push_back(absl::StrCat(
      table.name(), ": ", Counted(static_cast<double>(deliveries.size()), "delivery", "deliveries"),
      ", each from ", Quoted(table.header()[at.ordered]), " to ",
      Quoted(table.header()[at.received]), "."));
  for (const auto& [why, count] : left_out)
    notes.push_back(
        absl::StrCat(table.name(), ": left out ", Counted(count, "row"), " ", why, "."));
  return deliveries;
}

}  // namespace capstock
