#include "adapters/erp/position/stock_file.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "adapters/erp/history/column_profile.h"
#include "adapters/erp/history/doubts.h"
#include "adapters/erp/history/outline.h"
#include "adapters/erp/history/total_labels.h"
#include "adapters/erp/position/pack_sizes.h"
#include "adapters/erp/position/shelves.h"
#include "adapters/erp/position/states_file.h"
#include "adapters/erp/position/stock_layout.h"
#include "adapters/erp/position/unused_figures.h"
#include "adapters/erp/row_meaning.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/line_numbers.h"
#include "adapters/files/tables/optional_dates.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/item/item_plan.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

class StockReader {
 public:
  StockReader(const Table& table, const v1::StockSource& settings, const v1::HistorySource& filters,
              bool in_plant_file)
      : table_(table),
        in_plant_file_(in_plant_file),
        settings_(settings),
        at_(StockLayout::Of(table, Usable(table, settings))),
        filter_(table, no_layout_, filters) {}

  absl::StatusOr<v1::PlantPosition::Stocks> Read() && {
    bool repeated = false;
    figure_columns_ = FindDueColumns(table_, repeated);
    if (repeated) return Invalid(table_.Where(table_.header()), ": a due column is there twice");
    figure_columns_.insert(figure_columns_.begin(), {at_.cores, at_.on_order, at_.committed,
                                                     at_.in_production, at_.backordered});
    std::vector<int> used = figure_columns_;
    used.push_back(at_.on_hand);
    for (const auto& [role, column] : Quantities()) {
      RETURN_IF_ERROR(table_.CheckCountsUnits(column, role));
      if (packs_.Converts(column)) continue;
      RETURN_IF_ERROR(CheckOnlyColumn(table_, Usable(table_, settings_), column, role, cautions_));
      if (!table_.CheckNotPacks(column, role).ok()) {
        cautions_.push_back(
            absl::StrCat(Quoted(table_.header()[column]),
                         " is taken as it is, which is right only if the history counts these "
                         "packs too. If it does not, add a column such as \"Units per case\"."));
      }
    }
    used.push_back(packs_.column());
    ASSIGN_OR_RETURN(conventions_, table_.Survey(used, -1));
    used.insert(used.end(), {at_.item, at_.expiry});
    RETURN_IF_ERROR(table_.CheckDistinct(used));
    for (const std::string& header : settings_.ignore_columns())
      used.push_back(table_.columns().Headed(header));
    at_.FindLabels(table_.header(), used);
    ChooseColumnsToWatch(used);
    RETURN_IF_ERROR(table_.ForEachRow([this](const Row& row) { return ReadRow(row); }));
    RETURN_IF_ERROR(CheckDoubts());
    // A file that repeats codes elsewhere has not left these out for being repeats.
    for (const auto& [code, fault] : continued_) {
      if (!repeats_codes_) items_[code].fault.Update(fault);
    }
    for (const auto& [key, value] : filter_.Unmatched())
      return Invalid(table_.name(), in_plant_file_ ? ": stock.only" : ": --only",
                     " has no effect for ", Quoted(value), ", which is in no row");
    if (items_.empty()) return Invalid(table_.name(), ": has no rows of stock");
    return Finish();
  }

 private:
  // Without the columns that are ignored.
  static Header Usable(const Table& table, const v1::StockSource& settings) {
    Header header = table.columns();
    for (const std::string& ignored : settings.ignore_columns())
      header.Reserve(header.Headed(ignored));
    return header;
  }

  // The columns of quantities, by role.
  std::array<std::pair<const char*, int>, 6> Quantities() const {
    return {{{"serviceable", at_.on_hand},
             {"returned", at_.cores},
             {"on_order", at_.on_order},
             {"in_production", at_.in_production},
             {"committed", at_.committed},
             {"backordered", at_.backordered}}};
  }

  void ChooseColumnsToWatch(std::vector<int> used) {
    used.insert(used.end(), at_.locations.begin(), at_.locations.end());
    // A status that --only asks for counts, whatever it says.
    std::erase_if(at_.labels, [&](int column) {
      return filter_.IsFiltered(column) && std::ranges::count(at_.locations, column) == 0;
    });
    std::erase_if(at_.flags, [&](const auto& flag) { return filter_.IsFiltered(flag.column); });
    for (int column = 0; column < table_.columns().size(); ++column) {
      if (std::ranges::count(used, column) == 0 && !filter_.IsFiltered(column))
        watched_.emplace_back(column, ColumnProfile());
    }
  }

  // A total has a label, or nothing but figures.
  bool IsTotalOrRemark(const Row& row, absl::string_view code, bool placed) const {
    const auto is_total = [&row](int column) {
      return IsTotalLabel(row[column]) || IsSubtotalLabel(row[column]);
    };
    const auto is_text = [&row](const auto& entry) {
      return std::ranges::any_of(row[entry.first], absl::ascii_isalpha) &&
             !IsSubtotalLabel(row[entry.first]);
    };
    if (IsTotalLabel(code) || std::ranges::any_of(at_.locations, is_total)) return true;
    if (std::ranges::any_of(row.cells, IsTotalLabel))
      return code.empty() || (!placed && !at_.locations.empty());
    return !placed &&
           (IsSubtotalLabel(code) || (code.empty() && (row[at_.on_hand].empty() ||
                                                       std::ranges::none_of(watched_, is_text))));
  }

  absl::StatusOr<double> UnitsAt(const Row& row, int column) const {
    if (row[column].empty() || row[column] == "-") return 0;
    const std::optional<double> units = row.Number(column, conventions_.decimal);
    if (units == 0) return 0;
    ASSIGN_OR_RETURN(const double size, packs_.At(row, column, conventions_.decimal));
    if (units && std::abs(*units * size) <= kMaxQuantity) return *units * size;
    if (IsAmong(Simplified(row[column]), "notstocked nostock outofstock none nil")) return 0;
    return Invalid(table_.Where(row, column), ": want a quantity, got ", Quoted(row[column]));
  }

  // A report may give a code only on the first of its item's rows. Such a row has another place or
  // lot than the one above it, and no description of its own.
  bool MayContinue(const Row& row) const {
    const auto describes = [&](const auto& entry) {
      return Mentions(table_.header()[entry.first], "description name bezeichnung") &&
             !row[entry.first].empty();
    };
    return !last_code_.empty() &&
           (has_batches_ || (at_.HasLocation(row) && PlaceOf(row) != last_place_)) &&
           std::ranges::none_of(watched_, describes);
  }

  std::string PlaceOf(const Row& row) const {
    std::string place;
    for (const int column : at_.locations) absl::StrAppend(&place, "\t", row[column]);
    return place;
  }

  void LeaveOutWithoutCode(const Row& row) {
    left_out_["without an item's code"].Add(UnitsAt(row, at_.on_hand).value_or(0));
    if (!row[at_.item].empty() || !MayContinue(row)) return;
    continued_.try_emplace(
        last_code_,
        Invalid(
            table_.Where(row, at_.item),
            ": is blank, and this row may belong to the item above; give its code, or remove it"));
  }

  absl::Status ReadRow(const Row& row) {
    const absl::string_view code = CodeOf(row[at_.item]);
    const bool placed = at_.HasLocation(row);
    const absl::StatusOr<double> on_hand = UnitsAt(row, at_.on_hand);
    const double units = on_hand.value_or(0);
    ASSIGN_OR_RETURN(const bool labelled, total_labels_.MarkATotal(row, units));
    if (labelled || IsTotalOrRemark(row, code, placed)) {
      ++left_out_["of totals or remarks"].rows;
      return absl::OkStatus();
    }
    if (const RowMeaning::Verdict verdict = filter_.Of(row); verdict.effect == Effect::kOther) {
      ++left_out_[verdict.reason].rows;
      return absl::OkStatus();
    }
    if (code.empty() || IsErrorValue(code)) {
      LeaveOutWithoutCode(row);
      return absl::OkStatus();
    }
    repeats_codes_ |= items_.contains(std::string(code));
    last_code_ = std::string(code);
    last_place_ = PlaceOf(row);
    if (items_.size() > StatesFile::kMaxRows)
      return Invalid(table_.Where(row), ": more than the limit of ", StatesFile::kMaxRows,
                     " items");
    Shelves& shelves = items_[std::string(code)];
    shelves.fault.Update(on_hand.status());
    if (!at_.locations.empty() && !placed && shelves.rows > 0 && units != 0) {
      if (std::abs(units - shelves.all) > 1e-6)
        shelves.fault.Update(Invalid(table_.Where(row),
                                     ": this row has no location, and is not the sum of those "
                                     "above; give it one, or remove it"));
      ++left_out_["of totals or remarks"].rows;
      return absl::OkStatus();
    }
    if (const std::string doubt = total_labels_.DoubtOf(row);
        !doubt.empty() && cautions_.size() < kMostReasons)
      cautions_.push_back(doubt + ".");
    ++shelves.rows;
    shelves.all += units;
    if (row[at_.on_hand].empty() && shelves.blank_rows++ == 0)
      shelves.first_blank = table_.Where(row, at_.on_hand);
    if (const std::string why = at_.WhyUnusable(table_.header(), row); !why.empty()) {
      left_out_["of stock " + why].Add(units);
      if (at_.IsOfInspectionType(table_.header(), row)) Watch(row, code, units);
    } else if (const absl::string_view returns = at_.CoreLocation(row); !returns.empty()) {
      core_locations_[std::string(returns)].Add(units);
      shelves.shelved_cores += units;
    } else {
      Watch(row, code, units);
      if (!at_.locations.empty()) first_location_.Add(row[at_.locations[0]], units, 0, 0);
      shelves.on_hand += units;
      const absl::StatusOr<std::optional<absl::CivilDay>> expiry = expiries_.EndAt(row);
      if (units > 0) shelves.fault.Update(expiry.status());
      if (const std::optional<absl::CivilDay> day = expiry.value_or(std::nullopt); day && units > 0)
        shelves.expiring[*day] += units;
    }
    shelves.fault.Update(AddFigures(row, shelves));
    return absl::OkStatus();
  }

  void Watch(const Row& row, absl::string_view code, double units) {
    const std::string shelf = absl::StrCat(code, last_place_);
    const absl::Hash<absl::string_view> hash;
    for (auto& [column, profile] : watched_)
      profile.Add(row[column], units, hash(code), hash(shelf));
  }

  absl::Status AddFigures(const Row& row, Shelves& shelves) {
    shelves.figures.resize(figure_columns_.size());
    for (size_t i = 0; i < figure_columns_.size(); ++i) {
      ASSIGN_OR_RETURN(const double units, UnitsAt(row, figure_columns_[i]));
      // An order that was more than filled leaves a negative rest.
      if (units < 0) ++negatives_[figure_columns_[i]];
      shelves.figures[i].Add(std::max(units, 0.0));
    }
    return absl::OkStatus();
  }

  // Several plants are never summed unasked, nor an item's rows that differ in something that is
  // not known to be harmless.
  bool IsInDoubt(int column, const ColumnProfile& profile) const {
    const absl::string_view header = table_.header()[column];
    if (profile.values().size() < 2) return false;
    if (Mentions(header, topic::kSite)) return true;
    if (profile.FollowsItem()) return false;
    // One date for each shelf describes it. Several are snapshots of it.
    if (profile.IsDates()) return !profile.FollowsKind() && !has_batches_;
    if (IsHarmless(table_, column, profile) || IsIncidental(table_, column, profile)) return false;
    return SaysKind(header) || (profile.IsFew() && !profile.IsNumbers());
  }

  absl::Status CheckDoubts() const {
    std::vector<std::string> doubts;
    for (const auto& [column, profile] : watched_) {
      if (std::string missed = DoubtOfUnusedFigure(table_, at_, column, profile, in_plant_file_);
          !missed.empty())
        doubts.push_back(std::move(missed));
      if (!IsInDoubt(column, profile)) continue;
      const Doubt doubt = {.about = Mentions(table_.header()[column], topic::kSite)
                                        ? Doubt::About::kPlace
                                        : Doubt::About::kStock,
                           .header = std::string(table_.header()[column]),
                           .values = {profile.values().begin(), profile.values().end()},
                           .has_more_values = !profile.IsFew()};
      doubts.push_back(absl::StrCat(table_.Where(table_.header()), ": ", doubt.Evidence(),
                                    doubt.Remedies(in_plant_file_)));
    }
    return doubts.empty() ? absl::OkStatus() : Invalid(absl::StrJoin(doubts, "\n"));
  }

  // For each figure, whether every row gives the item's total. One that differs between any item's
  // rows does not.
  absl::StatusOr<std::vector<bool>> FiguresPerItem() const {
    std::vector<bool> per_item(figure_columns_.size());
    for (size_t i = 0; i < per_item.size() && settings_.open_orders() != "per-row"; ++i) {
      const std::string* repeating = nullptr;
      bool differs = false;
      for (const auto& [code, shelves] : items_) {
        if (shelves.figures[i].Repeats()) repeating = &code;
        differs |= !shelves.figures[i].alike;
      }
      per_item[i] = repeating != nullptr && !differs;
      if (per_item[i] && settings_.open_orders().empty()) {
        return Invalid(table_.name(), ": every row of ", Quoted(*repeating), " has the same ",
                       Quoted(table_.header()[figure_columns_[i]]),
                       in_plant_file_ ? "; give stock.open_orders" : "; give --open-orders",
                       " per-item if that is the item's total, or else per-row");
      }
    }
    return per_item;
  }

  absl::StatusOr<v1::PlantPosition::Stocks> Finish() const {
    ASSIGN_OR_RETURN(const std::vector<bool> per_item, FiguresPerItem());
    v1::PlantPosition::Stocks file;
    for (std::string& note : Notes()) file.add_notes(std::move(note));
    file.set_has_cores(at_.cores >= 0 || !core_locations_.empty());
    file.set_has_orders(at_.on_order >= 0 || figure_columns_.size() > kFirstDue);
    for (const auto& [code, shelves] : items_) {
      v1::PlantPosition::Stock& stock = *file.add_items() = shelves.AsStock(per_item);
      stock.set_item(code);
    }
    return file;
  }

  std::vector<std::string> Notes() const {
    std::string columns = absl::StrCat("on hand from ", packs_.Description(at_.on_hand));
    for (const auto& [role, column] : {std::pair("cores", at_.cores),
                                       {"on order", at_.on_order},
                                       {"and", at_.in_production},
                                       {"promised", at_.committed},
                                       {"and", at_.backordered},
                                       {"expiry", at_.expiry}}) {
      if (column >= 0) absl::StrAppend(&columns, ", ", role, " from ", packs_.Description(column));
    }
    int64_t rows = 0;
    for (const auto& [code, shelves] : items_) rows += shelves.rows;
    std::vector<std::string> notes = {absl::StrCat("Read ", rows, " rows of stock for ",
                                                   items_.size(), " items: ", columns, ".")};
    notes.insert(notes.end(), cautions_.begin(), cautions_.end());
    std::vector<std::string> unused;
    for (const auto& [column, profile] : watched_) {
      if (std::string note = NoteOnWorkOrders(table_, at_, column, profile); !note.empty())
        notes.push_back(std::move(note));
      if (HoldsFigures(profile) && !IsHarmless(table_, column, profile) &&
          !IsIncidental(table_, column, profile))
        unused.push_back(Quoted(table_.header()[column]));
    }
    if (!unused.empty())
      notes.push_back(absl::StrCat("Figures not used: ", absl::StrJoin(unused, ", "), "."));
    const auto list = [&notes](const char* what, const ColumnProfile::Tallies& locations) {
      if (locations.empty() || locations.size() > kMostReasons) return;
      notes.push_back(absl::StrCat(what,
                                   absl::StrJoin(locations, ", ",
                                                 [](std::string* out, const auto& entry) {
                                                   absl::StrAppend(out, Pretty(entry.second.units),
                                                                   " in ", Quoted(entry.first));
                                                 }),
                                   "."));
    };
    list("On hand: ", first_location_.values());
    list("Taken as cores: ", core_locations_);
    for (const auto& [column, count] : negatives_) {
      notes.push_back(absl::StrCat(Quoted(table_.header()[column]), " is negative on ",
                                   Counted(count, "row"), ", where it counts as 0."));
    }
    size_t reasons = 0;
    for (const auto& [reason, tally] : left_out_) {
      if (++reasons > kMostReasons) break;
      notes.push_back(absl::StrCat("Rows left out: ", tally.rows, " ", reason,
                                   tally.units != 0 ? ", with " + Counted(tally.units, "unit") : "",
                                   "."));
    }
    return notes;
  }

  static constexpr size_t kMostReasons = 10;

  const Table& table_;
  bool in_plant_file_;
  const v1::StockSource& settings_;
  StockLayout at_;
  PackSizes packs_ =
      PackSizes::ByHeaders(table_, std::array{at_.on_hand, at_.cores, at_.on_order,
                                              at_.in_production, at_.committed, at_.backordered});
  HistoryLayout no_layout_;
  RowMeaning filter_;
  Table::Conventions conventions_;
  std::vector<int> figure_columns_;  // By FigureIndex.
  TotalLabels total_labels_{table_, at_.item, -1, [this](const Row& row) {
                              return UnitsAt(row, at_.on_hand).value_or(0);
                            }};
  std::vector<std::pair<int, ColumnProfile>> watched_;
  bool has_batches_ = std::ranges::any_of(table_.header().cells, [](absl::string_view cell) {
    return Mentions(cell, "batch lot serial charge lote lotto");
  });
  OptionalDates expiries_{table_, at_.expiry};
  std::vector<std::string> cautions_ = NotesOnLineNumbers(table_);
  std::string last_code_, last_place_;
  bool repeats_codes_ = false;
  std::map<std::string, absl::Status>
      continued_;                 // The items that a row without a code may belong to.
  std::map<int, int> negatives_;  // Rows, by column.
  ColumnProfile first_location_;
  std::map<std::string, Shelves> items_;
  ColumnProfile::Tallies core_locations_;
  ColumnProfile::Tallies left_out_;
};

}  // namespace

void CheckStockSource(const v1::StockSource& settings, const Checker& check) {
  check.Present("file", !settings.file().empty(), "the export of stock");
  CheckTableFormat(settings.format(), check.In("format"));
  check.OneOf("open_orders", settings.open_orders(), {"per-item", "per-row"});
  for (const std::string& text : settings.only())
    check.Require("only", absl::StrContains(text, '='), "want HEADER=VALUE, got " + Quoted(text));
}

absl::StatusOr<v1::PlantPosition::Stocks> ReadStockFile(const Source& source,
                                                        const v1::StockSource& settings,
                                                        const std::string& key) {
  ASSIGN_OR_RETURN(
      const Table table,
      Table::Open(source, {.format = settings.format(),
                           .format_key = key.empty() ? "" : key + ".format",
                           .roles = {"item", "policy", "serviceable", "returned", "on_order",
                                     "in_production", "committed", "backordered", "expiry", "due_"},
                           .lacking = [](const Header& header, const Row& /*row*/) {
                             const StockLayout at(header);
                             return Lacking({{"item", at.item}, {"serviceable", at.on_hand}});
                           }}));
  v1::HistorySource filters;
  std::vector<std::string> headers(settings.ignore_columns().begin(),
                                   settings.ignore_columns().end());
  for (const std::string& condition : settings.only()) {
    filters.add_only(condition);
    headers.push_back(SplitCondition(condition).first);
  }
  for (const std::string& header : headers) {
    const int column = table.columns().Headed(header);
    if (column < 0 || (column == StockLayout(table.columns()).on_hand))
      return Invalid(table.Where(table.header()), ": ", Quoted(header),
                     column < 0 ? " heads no column" : " is the stock on hand",
                     key.empty() ? "; correct --only or --ignore-column"
                                 : "; correct stock.only or stock.ignore_columns");
  }
  return StockReader(table, settings, filters, !key.empty()).Read();
}

}  // namespace capstock
