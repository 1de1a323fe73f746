#include "adapters/erp/plant/bom_file.h"

#include <algorithm>
#include <array>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "adapters/erp/columns/listed_rows.h"
#include "adapters/erp/columns/process_words.h"
#include "adapters/erp/plant/bom_columns.h"
#include "adapters/erp/plant/bom_rows.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/optional_dates.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

bool NamesPhantom(absl::string_view cell) {
  return Mentions(cell, words::bom::phantom_types) && !Mentions(cell, words::common::negations);
}

class BomReader {
 public:
  BomReader(const Table& table, DecimalMark mark, RowUnits& units)
      : table_(table),
        at_(table.columns()),
        mark_(mark),
        from_(table, at_.from),
        to_(table, at_.to),
        units_(units) {}

  absl::Status Add(const Row& row) {
    // A bill without lines, or a line of text.
    if (row[at_.component].empty() && row.Number(at_.quantity, mark_).value_or(0) == 0)
      return absl::OkStatus();
    ASSIGN_OR_RETURN(const absl::string_view component, table_.CodeAt(row, at_.component));
    BomRow own = {.line = {.component = std::string(CodeOf(component)), .where = table_.Where(row)},
                  .of_kit = NamesPhantom(row[at_.kit]),
                  .cells = {row.cells.begin(), row.cells.end()}};
    own.cells.resize(table_.columns().size());
    if (!row[at_.variants].empty())
      return Invalid(
          table_.Where(row, at_.variants),
          ": this line holds for only some variants; give each variant a bill of its own");
    if (!row[at_.parent].empty()) {
      ASSIGN_OR_RETURN(const absl::string_view parent, table_.CodeAt(row, at_.parent));
      own.line.parent = std::string(CodeOf(parent));
    }
    own.line.phantom = NamesPhantom(row[at_.phantom]) ||
                       (IsYes(row[at_.phantom]) && !Mentions(table_.header()[at_.phantom], "type"));
    RETURN_IF_ERROR(ReadQuantities(row, own));
    if (at_.conversion < 0) RETURN_IF_ERROR(units_.Add(row, own.line.component, 0));
    ASSIGN_OR_RETURN(const std::optional<absl::CivilDay> from, from_.At(row));
    ASSIGN_OR_RETURN(const std::optional<absl::CivilDay> to, to_.EndAt(row));
    if (from) own.line.from = *from;
    if (to) own.line.until = *to + 1;
    rows_.push_back(std::move(own));
    return absl::OkStatus();
  }

  absl::StatusOr<BomFile> Finish() && {
    RETURN_IF_ERROR(SettleParents(table_, at_, rows_, file_.notes));
    std::set<std::string> kits;
    std::set<std::pair<std::string, absl::CivilDay>> starts;
    for (const BomRow& row : rows_) {
      if (row.of_kit) kits.insert(row.line.parent);
      starts.emplace(row.line.parent, row.line.from);
    }
    for (BomRow& row : rows_) {
      BillLine& line = file_.lines.emplace_back(std::move(row.line));
      if (line.made + line.remade < 0)
        return Invalid(line.where, ": this line has no quantity; fill it in");
      line.made /= row.base.value_or(1);
      line.remade /= row.base.value_or(1);
      line.phantom |= kits.contains(line.component);
      // A line that ends on the day on which another starts has given way to it by then.
      if (line.until != absl::CivilDay::max() && line.until - 1 > line.from &&
          starts.contains({line.parent, line.until - 1}))
        --line.until;
    }
    if (file_.lines.empty()) file_.notes.push_back(table_.name() + ": has no lines.");
    return std::move(file_);
  }

 private:
  absl::Status ReadQuantities(const Row& row, BomRow& own) const {
    const bool may_be_top = own.line.parent.empty();
    if (row.Number(at_.quantity, mark_).value_or(0) < 0)
      return Invalid(
          table_.Where(row, at_.quantity),
          ": a negative quantity is a by-product, which is not planned; leave its row out");
    ASSIGN_OR_RETURN(double units, AmountAt(table_, row, at_.quantity, mark_,
                                            may_be_top ? std::optional(-1.0) : std::nullopt));
    ASSIGN_OR_RETURN(const double base, AmountAt(table_, row, at_.base, mark_, 0));
    if (base > 0) own.base = base;
    ASSIGN_OR_RETURN(const double scrap, ScrapAt(row));
    ASSIGN_OR_RETURN(const double yield, PercentageAt(row, at_.yield));
    ASSIGN_OR_RETURN(const double probability, PercentageAt(row, at_.probability));
    ASSIGN_OR_RETURN(const double size, units_.At(row, at_.quantity, mark_));
    ASSIGN_OR_RETURN(const double conversion, AmountAt(table_, row, at_.conversion, mark_, size));
    if (yield == 0) return Invalid(table_.Where(row, at_.yield), ": want a yield above 0%");
    units *= (1 + scrap) * probability * conversion / yield;
    const absl::string_view cell = row[at_.process];
    const bool both = IsAmong(cell, words::bom::both_processes);
    const absl::string_view process = cell.empty() ? "manufacture" : ProcessNamed(cell);
    if (!both && (process.empty() || process == "buy"))
      return Invalid(table_.Where(row, at_.process),
                     ": want manufacture, remanufacture or both, got ", Quoted(cell));
    own.line.made = both || process == "manufacture" ? units : 0;
    own.line.remade = both || process == "remanufacture" ? units : 0;
    return absl::OkStatus();
  }

  // As a share, which is 1 for a blank.
  absl::StatusOr<double> PercentageAt(const Row& row, int column) const {
    absl::string_view cell = row[column];
    if (cell.empty()) return 1;
    const bool is_marked = absl::ConsumeSuffix(&cell, "%");
    const std::optional<double> percent =
        is_marked ? ParseNumber(Trim(cell), mark_) : row.Number(column, mark_);
    if (!is_marked && percent == 1) return 1;
    if (percent > (is_marked ? 0 : 1) || (percent == 0 && is_marked)) return *percent / 100;
    return Invalid(table_.Where(row, column), ": want a percentage, such as 80%, got ",
                   Quoted(row[column]));
  }

  // As a share. Under a header without a unit, 0.5 could be half, or half a percent.
  absl::StatusOr<double> ScrapAt(const Row& row) const {
    absl::string_view cell = row[at_.scrap];
    if (absl::ConsumeSuffix(&cell, "%")) {
      if (const std::optional<double> percent = ParseNumber(Trim(cell), mark_); percent >= 0)
        return *percent / 100;
    }
    ASSIGN_OR_RETURN(const double scrap, AmountAt(table_, row, at_.scrap, mark_, 0));
    const absl::string_view header = table_.header()[at_.scrap];
    if (scrap == 0 || absl::StrContains(header, '%') || Mentions(header, words::measures::percent))
      return scrap / 100;
    if (scrap >= 1 && !Mentions(header, "factor")) return scrap / 100;
    if (scrap < 1 && (Mentions(header, words::bom::share) || header == "scrap")) return scrap;
    return Invalid(table_.Where(row, at_.scrap), ": it is not clear whether ", Quoted(cell),
                   " is a share or a percentage; write it as a percentage, under \"Scrap %\"");
  }

  const Table& table_;
  BomColumns at_;
  DecimalMark mark_;
  OptionalDates from_;
  OptionalDates to_;
  RowUnits& units_;
  std::vector<BomRow> rows_;
  BomFile file_;
};

}  // namespace

absl::StatusOr<BomFile> ReadBomFile(const Source& source, const v1::TableSource& settings) {
  TableRequest request = RequestFor(FormatOf(settings), "bom", BomColumns::Roles());
  request.lacking = [](const Header& header, const Row& /*row*/) {
    return BomColumns(header).Lacking();
  };
  ASSIGN_OR_RETURN(const Table table, Table::Open(source, std::move(request)));
  RETURN_IF_ERROR(table.CheckRows(kMaxListRows));
  const BomColumns at(table.columns());
  ListedRows rows(table);
  RowUnits units(table, std::array{at.quantity}, RowUnits::Usual::kOfTheStock, words::bom::unit);
  RETURN_IF_ERROR(rows.GroupBy(at.parent));
  rows.Check(table.CheckDistinct(at.All()));
  rows.Check(units.Check(at.quantity, "quantity"));
  rows.Watch(words::common::plain_status, NotKnown);
  rows.Watch(words::common::active_flags, OutIfCleared);
  rows.Watch(words::common::unused_flags, OutIfTicked);
  rows.Watch(words::bom::substitute_flags, OutIfTicked);
  ASSIGN_OR_RETURN(const Table::Conventions conventions,
                   rows.Survey(std::array{at.quantity, at.base, at.scrap}));
  BomReader reader(table, conventions.decimal, units);
  RETURN_IF_ERROR(rows.ForEach(
      {at.component, at.quantity}, [&](const Row& row) { return reader.Add(row); }, &units));
  ASSIGN_OR_RETURN(BomFile file, std::move(reader).Finish());
  rows.NoteUnusedColumns(at.All(), file.notes, &units);
  return file;
}

}  // namespace capstock
