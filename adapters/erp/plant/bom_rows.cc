#include "adapters/erp/plant/bom_rows.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

double UnitsOf(const BomRow& row) { return row.line.made + row.line.remade; }

bool HasNoParent(const BomRow& row) { return row.line.parent.empty(); }

// Whether both would be taken by one order. A line may end on the day on which the next starts.
bool HoldTogether(const BillLine& one, const BillLine& other) {
  return std::max(one.from, other.from) + 1 < std::min(one.until, other.until) &&
         one.made * other.made + one.remade * other.remade > 0;
}

class ParentFinder {
 public:
  ParentFinder(const Table& table, const BomColumns& at, std::vector<BomRow>& rows,
               std::vector<std::string>& notes)
      : table_(table), at_(at), rows_(rows), notes_(notes) {
    is_outline_ = std::ranges::any_of(rows, [this](const BomRow& row) {
      return absl::StrContains(WithoutIndent(Cell(row, at_.level)), '.');
    });
  }

  absl::Status Run() {
    RETURN_IF_ERROR(at_.parent < 0 ? FindParentsByLevel() : FillBlankParents());
    RETURN_IF_ERROR(DropRepeatedSubassemblies());
    RETURN_IF_ERROR(CheckVersions());
    return CheckRepeatedLines();
  }

 private:
  static absl::string_view Cell(const BomRow& row, int column) {
    return column >= 0 ? absl::string_view(row.cells[column]) : "";
  }
  static absl::string_view WithoutIndent(absl::string_view level) {
    return level.substr(std::min(level.find_first_not_of(". _-"), level.size()));
  }

  // "2", "..2" and, in an outline, "1.4.1" are all two levels below the top.
  std::optional<int> LevelOf(const BomRow& row) const {
    const absl::string_view digits = WithoutIndent(Cell(row, at_.level));
    if (digits.empty() || digits.find_first_not_of("0123456789.") != absl::string_view::npos)
      return std::nullopt;
    if (is_outline_) return static_cast<int>(std::ranges::count(digits, '.'));
    int level = 0;
    return absl::SimpleAtoi(digits, &level) ? std::optional(level) : std::nullopt;
  }

  absl::Status FindParentsByLevel() {
    std::vector<std::pair<int, std::string>> path;  // Levels, and their items.
    for (BomRow& row : rows_) {
      const std::optional<int> level = LevelOf(row);
      const absl::string_view cell = Cell(row, at_.level);
      if (!level)
        return Invalid(row.line.where, ": want a level, such as 0, 1 or ..2, got ", Quoted(cell));
      while (!path.empty() && path.back().first >= *level) path.pop_back();
      if (!path.empty()) {
        row.line.parent = path.back().second;
      } else if (level != LevelOf(rows_[0]) || cell != WithoutIndent(cell) ||
                 (*level > 0 && std::abs(UnitsOf(row)) != 1)) {
        return Invalid(row.line.where, ": no row above it is its parent; export the list with the ",
                       "product's own row at level 0, or with a column of parents");
      } else if (std::abs(UnitsOf(row)) > 1 && !row.base) {
        return Invalid(row.line.where, ": the list is for ", Pretty(UnitsOf(row)), " of ",
                       Quoted(row.line.component), "; export it for a quantity of 1");
      }
      path.emplace_back(*level, row.line.component);
    }
    std::erase_if(rows_, HasNoParent);
    return absl::OkStatus();
  }

  // Whether the rows without a parent only name the products at the top. Otherwise they go on with
  // the bill above them.
  absl::StatusOr<bool> BlanksAreProducts() const {
    if (HasNoParent(rows_[0])) return true;
    std::map<absl::string_view, int> parents;
    std::set<absl::string_view> components;
    for (const BomRow& row : rows_) {
      if (!HasNoParent(row)) ++parents[row.line.parent], components.insert(row.line.component);
    }
    for (size_t i = 1; i < rows_.size(); ++i) {
      const BomRow& row = rows_[i];
      if (!HasNoParent(row)) continue;
      const bool may_be_product = LevelOf(row) ? LevelOf(row) == 0
                                               : std::abs(UnitsOf(row)) == 1 &&
                                                     parents.contains(row.line.component) &&
                                                     !components.contains(row.line.component);
      if (!may_be_product || (rows_[i - 1].base && !row.base)) return false;
    }
    const BomRow& blank = *std::ranges::find_if(rows_, HasNoParent);
    if (LevelOf(blank) || UnitsOf(blank) < 0 ||
        std::ranges::any_of(parents, [](const auto& parent) { return parent.second > 1; }))
      return true;
    return Invalid(blank.line.where, ": this row may name a product, or go on with the bill above ",
                   "it; fill in its parent, or leave it out");
  }

  absl::Status FillBlankParents() {
    const auto blanks = static_cast<double>(std::ranges::count_if(rows_, HasNoParent));
    if (blanks == 0) return absl::OkStatus();
    ASSIGN_OR_RETURN(const bool are_products, BlanksAreProducts());
    notes_.push_back(absl::StrCat(table_.name(), ": ", Counted(blanks, "row"), " without a parent ",
                                  are_products ? "only name a product, and are left out."
                                               : "go on with the bill above them."));
    if (!are_products) return ContinueBills();
    const auto line = std::ranges::find_if(rows_, [this](const BomRow& row) {
      return HasNoParent(row) && (LevelOf(row) ? LevelOf(row) > 0 : std::abs(UnitsOf(row)) != 1);
    });
    if (line != rows_.end())
      return Invalid(line->line.where, ": this line has no parent; fill it in");
    std::erase_if(rows_, HasNoParent);
    return absl::OkStatus();
  }

  absl::Status ContinueBills() {
    std::map<std::string, const BomRow*> firsts;
    for (size_t i = 0; i < rows_.size(); ++i) {
      BomRow& row = rows_[i];
      if (!HasNoParent(row)) {
        const BomRow& first = *firsts.try_emplace(row.line.parent, &row).first->second;
        if (const int column = Difference(first, row, /*of_bill=*/true);
            column >= 0 && HoldTogether(first.line, row.line))
          return SecondBill(first, row, column);
        continue;
      }
      if (UnitsOf(row) < 0)
        return Invalid(row.line.where, ": this line has no parent and no quantity; fill them in");
      const BomRow& above = rows_[i - 1];
      row.line.parent = above.line.parent;
      if (!row.base) row.base = above.base;
      if (at_.version >= 0 && row.cells[at_.version].empty())
        row.cells[at_.version] = above.cells[at_.version];
    }
    return absl::OkStatus();
  }

  // A list of all levels repeats a subassembly's lines below each of its uses.
  absl::Status DropRepeatedSubassemblies() {
    struct Known {
      int use = 0;  // Of its parent, below which it first stood.
      std::vector<double> quantities;
      std::string where;
    };
    std::map<std::string, int> uses;
    std::map<std::tuple<std::string, std::string, std::string, absl::CivilDay, bool>, Known> known;
    std::vector<BomRow> lines;
    for (BomRow& row : rows_) {
      const BillLine& line = row.line;
      const int use = uses[line.parent];
      ++uses[line.component];
      Known& first =
          known
              .try_emplace({line.parent, line.component, std::string(Cell(row, at_.version)),
                            line.from, line.made == 0},
                           Known{use, {}, line.where})
              .first->second;
      if (first.use == use) {
        first.quantities.push_back(UnitsOf(row));
        lines.push_back(std::move(row));
      } else if (std::ranges::count(first.quantities, UnitsOf(row)) == 0) {
        return Invalid(line.where, ": ", Quoted(line.parent), " takes another quantity of ",
                       Quoted(line.component), " at ", first.where,
                       "; export the quantities for one unit of each line's own parent");
      }
    }
    rows_ = std::move(lines);
    return absl::OkStatus();
  }

  // The first column without a role in which the rows differ, or -1. One that is `of_bill` is blank
  // in the rows without a parent.
  int Difference(const BomRow& one, const BomRow& other, bool of_bill) const {
    const std::vector<int> used = at_.All();
    for (int column = 0; column < std::ssize(one.cells); ++column) {
      const auto has_it = [&](const BomRow& row) {
        return row.cells[at_.parent].empty() && !row.cells[column].empty();
      };
      if (one.cells[column] != other.cells[column] && std::ranges::count(used, column) == 0 &&
          !(of_bill && std::ranges::any_of(rows_, has_it)))
        return column;
    }
    return -1;
  }

  absl::Status SecondBill(const BomRow& first, const BomRow& row, int column) const {
    return Invalid(row.line.where, ": ", Quoted(row.line.parent), " has a second bill, ",
                   Quoted(row.cells[column]), "; say which is used, as in bom.only: [",
                   Quoted(absl::StrCat(table_.header()[column], "=", first.cells[column])), "]");
  }

  // Two bills of one parent must not hold for one process on one day, since they would be added up.
  absl::Status CheckVersions() const {
    std::map<absl::string_view, std::map<absl::string_view, const BomRow*>> firsts;
    for (const BomRow& row : rows_) {
      auto& versions = firsts[row.line.parent];
      if (!versions.try_emplace(Cell(row, at_.version), &row).second) continue;
      for (const auto& [version, first] : versions) {
        if (first != &row && HoldTogether(first->line, row.line))
          return SecondBill(*first, row, at_.version);
      }
    }
    return absl::OkStatus();
  }

  // Lines for one component add up if they have their own positions, or if nothing else tells them
  // apart. Where the table has no last days, a line gives way to one that starts later.
  absl::Status CheckRepeatedLines() {
    std::map<std::array<absl::string_view, 3>, std::vector<BomRow*>> alike;
    for (BomRow& row : rows_)
      alike[{row.line.parent, row.line.component, Cell(row, at_.position)}].push_back(&row);
    for (auto& [key, rows] : alike) {
      std::ranges::stable_sort(rows, {}, [](const BomRow* row) { return row->line.from; });
      for (size_t i = 1; i < rows.size(); ++i) {
        BomRow& earlier = *rows[i - 1];
        const BomRow& row = *rows[i];
        if (!HoldTogether(earlier.line, row.line)) continue;
        if (at_.to < 0 && earlier.line.from < row.line.from) {
          earlier.line.until = row.line.from;
        } else if (const int column = Difference(earlier, row, /*of_bill=*/false); column >= 0) {
          return Invalid(SecondBill(earlier, row, column).message(), ", or if both lines count, ",
                         "give ", table_.Naming("position", column));
        }
      }
    }
    return absl::OkStatus();
  }

  const Table& table_;
  const BomColumns& at_;
  std::vector<BomRow>& rows_;
  std::vector<std::string>& notes_;
  bool is_outline_ = false;
};

}  // namespace

absl::Status SettleParents(const Table& table, const BomColumns& at, std::vector<BomRow>& rows,
                           std::vector<std::string>& notes) {
  return ParentFinder(table, at, rows, notes).Run();
}

}  // namespace capstock
