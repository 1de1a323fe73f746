#include "adapters/erp/plant/bom_file.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "adapters/erp/plant/bom_columns.h"
#include "adapters/erp/plant/listed_rows.h"
#include "adapters/erp/process_words.h"
#include "adapters/erp/systems.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/optional_dates.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr absl::string_view kPhantomWords = "phantom kit blowthrough productionbom dummy fantome";

// A row, before it is known whose line it is.
struct BomRow {
  BillLine line;  // Its quantities are for the base quantity.
  std::optional<double> base;
  std::optional<int> level;
  std::string version;
  bool of_kit = false;
};

// As in "2", "..2" and "0.1.2", which are all two levels below the top.
std::optional<int> LevelIn(absl::string_view cell) {
  const absl::string_view digits =
      cell.substr(std::min(cell.find_first_not_of(". _-"), cell.size()));
  int level = 0;
  if (absl::SimpleAtoi(digits, &level)) return level;
  if (digits.empty() || digits.find_first_not_of("0123456789.") != absl::string_view::npos)
    return std::nullopt;
  return static_cast<int>(std::ranges::count(digits, '.'));
}

class BomReader {
 public:
  BomReader(const Table& table, DecimalMark mark)
      : table_(table),
        at_(table.columns()),
        mark_(mark),
        from_(table, at_.from),
        to_(table, at_.to) {}

  absl::Status Add(const Row& row) {
    // A bill without lines, or a line of text.
    if (row[at_.component].empty() && row.Number(at_.quantity, mark_).value_or(0) == 0)
      return absl::OkStatus();
    ASSIGN_OR_RETURN(const absl::string_view component, table_.CodeAt(row, at_.component));
    BomRow own = {.line = {.component = std::string(CodeOf(component)), .where = table_.Where(row)},
                  .level = LevelIn(row[at_.level]),
                  .version = std::string(row[at_.version]),
                  .of_kit = Mentions(row[at_.kit], kPhantomWords)};
    if (!row[at_.parent].empty()) {
      ASSIGN_OR_RETURN(const absl::string_view parent, table_.CodeAt(row, at_.parent));
      own.line.parent = std::string(CodeOf(parent));
    } else if (at_.parent < 0 && !own.level) {
      return Invalid(table_.Where(row, at_.level), ": want a level, such as 0, 1 or ..2, got ",
                     Quoted(row[at_.level]));
    }
    own.line.phantom = Mentions(row[at_.phantom], kPhantomWords) ||
                       (IsYes(row[at_.phantom]) && !Mentions(table_.header()[at_.phantom], "type"));
    RETURN_IF_ERROR(ReadQuantities(row, own));
    RETURN_IF_ERROR(CheckUnit(row, own.line.component));
    ASSIGN_OR_RETURN(const std::optional<absl::CivilDay> from, from_.At(row));
    ASSIGN_OR_RETURN(const std::optional<absl::CivilDay> to, to_.EndAt(row));
    if (from) own.line.from = *from;
    if (to) own.line.until = *to + 1;
    rows_.push_back(std::move(own));
    return absl::OkStatus();
  }

  absl::StatusOr<BomFile> Finish() && {
    RETURN_IF_ERROR(at_.parent < 0 ? FindParentsByLevel() : FillBlankParents());
    RETURN_IF_ERROR(CheckVersions());
    std::set<std::string> kits;
    std::set<std::pair<std::string, absl::CivilDay>> starts;
    for (const BomRow& row : rows_) {
      if (row.of_kit) kits.insert(row.line.parent);
      starts.emplace(row.line.parent, row.line.from);
    }
    for (BomRow& row : rows_) {
      BillLine& line = file_.lines.emplace_back(std::move(row.line));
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
    const bool may_be_top = own.line.parent.empty() && own.level.value_or(0) == 0;
    if (row.Number(at_.quantity, mark_).value_or(0) < 0)
      return Invalid(
          table_.Where(row, at_.quantity),
          ": a negative quantity is a by-product, which is not planned; leave its row out");
    ASSIGN_OR_RETURN(double units, AmountAt(table_, row, at_.quantity, mark_,
                                            may_be_top ? std::optional(-1.0) : std::nullopt));
    ASSIGN_OR_RETURN(const double base, AmountAt(table_, row, at_.base, mark_, 0));
    if (base > 0) own.base = base;
    ASSIGN_OR_RETURN(const double scrap, ScrapAt(row));
    units *= 1 + scrap;
    const absl::string_view cell = row[at_.process];
    const bool both = IsAmong(Simplified(cell), "both all beide tous ambos");
    const absl::string_view process = cell.empty() ? "manufacture" : ProcessNamed(cell);
    if (!both && (process.empty() || process == "buy"))
      return Invalid(table_.Where(row, at_.process),
                     ": want manufacture, remanufacture or both, got ", Quoted(cell));
    own.line.made = both || process == "manufacture" ? units : 0;
    own.line.remade = both || process == "remanufacture" ? units : 0;
    return absl::OkStatus();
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
    if (scrap == 0 || absl::StrContains(header, '%') || Mentions(header, "percent pct ausch"))
      return scrap / 100;
    if (scrap >= 1 && !Mentions(header, "factor")) return scrap / 100;
    if (scrap < 1 && (Mentions(header, "factor rate share") || header == "scrap")) return scrap;
    return Invalid(table_.Where(row, at_.scrap), ": it is not clear whether ", Quoted(cell),
                   " is a share or a percentage; write it as a percentage, under \"Scrap %\"");
  }

  absl::Status CheckUnit(const Row& row, const std::string& component) {
    if (row[at_.unit].empty()) return absl::OkStatus();
    const auto& [unit, where] =
        units_.try_emplace(component, row[at_.unit], table_.Where(row)).first->second;
    if (Simplified(unit) == Simplified(row[at_.unit])) return absl::OkStatus();
    return Invalid(table_.Where(row, at_.unit), ": ", Quoted(component), " is in ",
                   Quoted(row[at_.unit]), " here, and in ", Quoted(unit), " at ", where,
                   "; export every quantity in the unit of the component's stock");
  }

  // An indented list repeats a subassembly's lines wherever it is used, and the first of them
  // count.
  absl::Status FindParentsByLevel() {
    struct Above {
      int level;
      std::string code;
      bool repeated;
    };
    std::vector<Above> path;
    std::set<std::string> seen;
    std::vector<BomRow> lines;
    const int top = rows_.empty() ? 0 : rows_[0].level.value_or(0);
    for (BomRow& row : rows_) {
      const int level = row.level.value_or(0);
      while (!path.empty() && path.back().level >= level) path.pop_back();
      if (level < top || (path.empty() && level == top && top > 0 && std::abs(row.line.made) != 1))
        return Invalid(row.line.where, ": no row above it is its parent; export the list with the ",
                       "product's own row at level 0, or with a column of parents");
      Above own = {level, row.line.component, !seen.insert(row.line.component).second};
      if (!path.empty() && !path.back().repeated) {
        row.line.parent = path.back().code;
        lines.push_back(std::move(row));
      }
      path.push_back(std::move(own));
    }
    rows_ = std::move(lines);
    return absl::OkStatus();
  }

  // A row without a parent either names a product at the top, or goes on with the bill above it.
  absl::Status FillBlankParents() {
    std::set<absl::string_view> parents;
    std::set<absl::string_view> components;
    for (const BomRow& row : rows_) {
      if (!row.line.parent.empty())
        parents.insert(row.line.parent), components.insert(row.line.component);
    }
    const auto is_blank = [](const BomRow& row) { return row.line.parent.empty(); };
    const auto may_be_top = [&](const BomRow& row) {
      return row.level ? *row.level == 0
                       : std::abs(row.line.made + row.line.remade) == 1 &&
                             parents.contains(row.line.component) &&
                             !components.contains(row.line.component);
    };
    const auto blanks = static_cast<double>(std::ranges::count_if(rows_, is_blank));
    if (blanks == 0) return absl::OkStatus();
    if (is_blank(rows_[0]) || std::ranges::all_of(rows_, [&](const BomRow& row) {
          return !is_blank(row) || may_be_top(row);
        })) {
      const auto line = std::ranges::find_if(rows_, [&](const BomRow& row) {
        return is_blank(row) &&
               (row.level ? *row.level > 0 : std::abs(row.line.made + row.line.remade) != 1);
      });
      if (line != rows_.end())
        return Invalid(line->line.where, ": this line has no parent; fill it in");
      std::erase_if(rows_, is_blank);
      file_.notes.push_back(
          absl::StrCat(table_.name(), ": ", Counted(blanks, "row"),
                       " without a parent only name a product, and are left out."));
      return absl::OkStatus();
    }
    for (size_t i = 1; i < rows_.size(); ++i) {
      BomRow& row = rows_[i];
      if (!is_blank(row)) continue;
      if (row.line.made + row.line.remade < 0)
        return Invalid(row.line.where, ": this line has no parent and no quantity; fill them in");
      const BomRow& above = rows_[i - 1];
      row.line.parent = above.line.parent;
      if (!row.base) row.base = above.base;
      if (row.version.empty()) row.version = above.version;
    }
    file_.notes.push_back(absl::StrCat(table_.name(), ": ", Counted(blanks, "row"),
                                       " without a parent go on with the bill above them."));
    return absl::OkStatus();
  }

  // Two bills of one parent must not hold for one process on one day, since they would be added up.
  absl::Status CheckVersions() const {
    std::map<absl::string_view, std::map<absl::string_view, const BomRow*>> firsts;
    for (const BomRow& row : rows_) {
      auto& versions = firsts[row.line.parent];
      if (!versions.try_emplace(row.version, &row).second) continue;
      for (const auto& [version, first] : versions) {
        const BillLine& other = first->line;
        if (first == &row ||
            std::max(other.from, row.line.from) + 1 >= std::min(other.until, row.line.until) ||
            other.made * row.line.made + other.remade * row.line.remade == 0)
          continue;
        return Invalid(row.line.where, ": ", Quoted(row.line.parent), " has a second bill, ",
                       Quoted(row.version), "; say which is used, as in bom.only: [",
                       Quoted(absl::StrCat(table_.header()[at_.version], "=", version)), "]");
      }
    }
    return absl::OkStatus();
  }

  const Table& table_;
  BomColumns at_;
  DecimalMark mark_;
  OptionalDates from_;
  OptionalDates to_;
  std::map<std::string, std::pair<std::string, std::string>>
      units_;  // By component, with its place.
  std::vector<BomRow> rows_;
  BomFile file_;
};

void NoteUnusedColumns(const Table& table, std::span<const int> used, BomFile& file) {
  std::vector<std::string> unused;
  for (int column = 0; column < table.columns().size(); ++column) {
    if (std::ranges::count(used, column) == 0 && !table.header()[column].empty())
      unused.push_back(Quoted(table.header()[column]));
  }
  if (!unused.empty())
    file.notes.push_back(absl::StrCat(
        table.name(), ": these columns are not used: ", absl::StrJoin(unused, ", "), "."));
}

}  // namespace

absl::StatusOr<BomFile> ReadBomFile(const Source& source, const v1::TableSource& settings) {
  const auto lacking = [](const Header& header, const Row& /*row*/) {
    return BomColumns(header).Lacking();
  };
  ASSIGN_OR_RETURN(const Table table, Table::Open(source, {.format = settings.format(),
                                                           .format_key = "bom.format",
                                                           .roles = BomColumns::Roles(),
                                                           .lacking = lacking}));
  const BomColumns at(table.columns());
  ListedRows rows(table, settings, "bom");
  RETURN_IF_ERROR(rows.Check());
  RETURN_IF_ERROR(table.CheckDistinct(at.All()));
  RETURN_IF_ERROR(table.CheckCountsUnits(at.quantity, "quantity"));
  RETURN_IF_ERROR(table.CheckNotPacks(at.quantity, "quantity"));
  RETURN_IF_ERROR(rows.CheckChosen("status bomstatus state", "are in use", "Certified"));
  RETURN_IF_ERROR(rows.CheckChosen("active isactive", "are in use", "1"));
  RETURN_IF_ERROR(
      rows.CheckChosen("deleted deletionindicator archived inactive", "are in use", "no"));
  RETURN_IF_ERROR(
      rows.CheckChosen("isalternative substitute issubstitute", "are usually taken", "no"));
  ASSIGN_OR_RETURN(const Table::Conventions conventions,
                   table.Survey(std::array{at.quantity, at.base, at.scrap}, -1));
  BomReader reader(table, conventions.decimal);
  RETURN_IF_ERROR(
      rows.ForEach({at.component, at.quantity}, [&](const Row& row) { return reader.Add(row); }));
  ASSIGN_OR_RETURN(BomFile file, std::move(reader).Finish());
  NoteUnusedColumns(table, at.All(), file);
  return file;
}

}  // namespace capstock
