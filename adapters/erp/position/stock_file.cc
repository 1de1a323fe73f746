#include "adapters/erp/position/stock_file.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "adapters/erp/columns/column_meaning.h"
#include "adapters/erp/columns/column_profile.h"
#include "adapters/erp/columns/listed_rows.h"
#include "adapters/erp/columns/row_labels.h"
#include "adapters/erp/columns/row_units.h"
#include "adapters/erp/columns/total_labels.h"
#include "adapters/erp/position/shelves.h"
#include "adapters/erp/position/states_file.h"
#include "adapters/erp/position/stock_doubts.h"
#include "adapters/erp/position/stock_layout.h"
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
  StockReader(const Table& table, const v1::StockSource& settings)
      : table_(table), settings_(settings), at_(StockLayout::Of(table, table.columns())) {}

  absl::StatusOr<v1::PlantPosition::Stocks> Read() && {
    bool repeated = false;
    figure_columns_ = FindDueColumns(table_, repeated);
    if (repeated) return Invalid(table_.Where(table_.header()), ": a due column is there twice");
    figure_columns_.insert(figure_columns_.begin(),
                           {at_.cores, at_.on_order, at_.committed, at_.in_production,
                            at_.backordered, at_.inspected});
    std::vector<int> used = figure_columns_;
    used.insert(used.end(), {at_.on_hand, at_.unusable});
    CheckQuantities();
    std::ranges::copy(units_.NumberColumns(), std::back_inserter(used));
    ASSIGN_OR_RETURN(conventions_, table_.Guess(used, -1));
    for (const std::string& question : conventions_.Questions()) questions_.Add(question);
    used.insert(used.end(), {at_.item, at_.expiry});
    questions_.Add(table_.CheckDistinct(used));
    for (int column = 0; column < table_.columns().size(); ++column) {
      if (table_.columns().IsIgnored(column)) used.push_back(column);
    }
    at_.WatchLabels(table_.header(), used, labels_);
    ChooseColumnsToWatch(used);
    RETURN_IF_ERROR(table_.ForEachRow([this](const Row& row) { return ReadRow(row); }));
    labels_.AddQuestions(questions_);
    units_.AddQuestions(questions_);
    for (const auto& [column, profile] : watched_) {
      questions_.Add(DoubtOfUnusedFigure(table_, at_, column, profile));
      questions_.Add(DoubtOfMixedStock(table_, column, profile, has_batches_,
                                       has_batches_ || !at_.locations.empty()));
    }
    questions_.Add(DoubtOfRepeatedStock(table_, at_.on_hand, items_, watched_));
    const std::vector<bool> per_item = FiguresPerItem();
    for (const std::string& condition : labels_.filter().Unmatched())
      questions_.Add(absl::StrCat(table_.name(), ": ", table_.settings().Name("only"),
                                  " has no effect for ", Quoted(condition),
                                  ", which is in no row"));
    RETURN_IF_ERROR(questions_.Ask());
    // A file that repeats codes elsewhere has not left these out for being repeats.
    for (const auto& [code, fault] : continued_) {
      if (!repeats_codes_) items_[code].fault.Update(fault);
    }
    if (items_.empty()) return Invalid(table_.name(), ": has no rows of stock");
    return Finish(per_item);
  }

 private:
  void CheckQuantities() {
    for (const auto& [role, column] : Quantities()) {
      questions_.Add(table_.CheckCountsUnits(column, role));
      if (units_.Converts(column)) continue;
      questions_.Add(CheckOnlyColumn(table_, column, role, cautions_));
      if (!table_.CheckNotPacks(column, role).ok()) {
        cautions_.push_back(
            absl::StrCat(Quoted(table_.header()[column]),
                         " is taken as it is, which is right only if the history counts these "
                         "packs too. If it does not, add a column such as \"Units per case\"."));
      }
    }
    questions_.Add(units_.Check(-1, ""));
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
    used.insert(used.end(), at_.judged.begin(), at_.judged.end());
    std::ranges::copy(units_.Columns(), std::back_inserter(used));
    for (int column = 0; column < table_.columns().size(); ++column) {
      if (std::ranges::count(used, column) == 0 && !labels_.filter().ChoosesBy(column))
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
    ASSIGN_OR_RETURN(const double size, units_.At(row, column, conventions_.decimal));
    if (units && std::abs(*units * size) <= kMaxQuantity) return *units * size;
    if (IsAmong(row[column], words::stock::none)) return 0;
    return Invalid(table_.Where(row, column), ": want a quantity, got ", Quoted(row[column]));
  }

  // A report may give a code only on the first of its item's rows. Such a row has another place or
  // lot than the one above it, and no description of its own.
  bool MayContinue(const Row& row) const {
    const auto describes = [&](const auto& entry) {
      return Mentions(table_.header()[entry.first], words::common::descriptions) &&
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
    if (const std::string why = labels_.filter().WhyLeftOut(row); !why.empty()) {
      ++left_out_[why].rows;
      return absl::OkStatus();
    }
    if (code.empty() || IsErrorValue(code)) {
      LeaveOutWithoutCode(row);
      return absl::OkStatus();
    }
    repeats_codes_ |= items_.contains(std::string(code));
    last_code_ = std::string(code);
    last_place_ = PlaceOf(row);
    if (std::ssize(items_) > kMaxListRows)
      return Invalid(table_.Where(row), ": more than the limit of ", kMaxListRows, " items");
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
    if (units != 0) {
      shelves.shelves.Add(units);
      shelves.fault.Update(units_.Add(row, code, units));
    }
    Shelve(row, units, shelves);
    shelves.fault.Update(AddFigures(row, shelves));
    return absl::OkStatus();
  }

  // Puts a row's `units` on hand, among the cores or in inspection, or leaves them out.
  void Shelve(const Row& row, double units, Shelves& shelves) {
    const RowLabels::Verdict verdict = units != 0 ? labels_.Of(row, units) : RowLabels::Verdict();
    const absl::string_view label = row[verdict.column];
    const absl::string_view returns = at_.CoreLocation(row);
    const bool inspected = verdict.standing == Standing::kDue && returns.empty();
    // Goods that wait for a verdict will come. A place for rework or checks says less.
    const bool due = inspected && (StandingBySetting(table_.format().statuses(), table_.columns(),
                                                     verdict.column, label) == Standing::kDue ||
                                   (std::ranges::count(at_.judged, verdict.column) > 0 &&
                                    !Mentions(label, words::stock::rework)));
    if (due) {
      shelves.inspected += std::max(units, 0.0);
      inspected_ += units;
    } else if (inspected || verdict.standing == Standing::kLeftOut) {
      const bool by_flag = std::ranges::count(at_.flags, verdict.column) > 0;
      left_out_["of stock " + (by_flag ? labels_.Reason(row, verdict) : "in " + Quoted(label))].Add(
          units);
    } else if (const absl::string_view others = at_.OthersLocation(row); !others.empty()) {
      left_out_["of stock in " + Quoted(others)].Add(units);
    } else if (!returns.empty()) {
      core_locations_[std::string(returns)].Add(units);
      shelves.shelved_cores += units;
    } else {
      Watch(row, last_code_, units);
      if (!at_.locations.empty()) first_location_.Add(row[at_.locations[0]], units, 0, 0);
      const absl::StatusOr<double> unusable = UnitsAt(row, at_.unusable);
      shelves.fault.Update(unusable.status());
      units -= unusable.value_or(0);
      shelves.on_hand += units;
      const absl::StatusOr<std::optional<absl::CivilDay>> expiry = expiries_.EndAt(row);
      if (units > 0) shelves.fault.Update(expiry.status());
      if (const std::optional<absl::CivilDay> day = expiry.value_or(std::nullopt); day && units > 0)
        shelves.expiring[*day] += units;
    }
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

  // For each figure, whether every row gives the item's total. One that differs between any item's
  // rows does not.
  std::vector<bool> FiguresPerItem() {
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
        questions_.Add(absl::StrCat(table_.name(), ": every row of ", Quoted(*repeating),
                                    " has the same ", Quoted(table_.header()[figure_columns_[i]]),
                                    "; give ", table_.settings().Name("open_orders"),
                                    " per-item if that is the item's total, or else per-row"));
      }
    }
    return per_item;
  }

  v1::PlantPosition::Stocks Finish(const std::vector<bool>& per_item) const {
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
    std::string columns = absl::StrCat("on hand from ", units_.Description(at_.on_hand));
    for (const auto& [role, column] : {std::pair("cores", at_.cores),
                                       {"on order", at_.on_order},
                                       {"and", at_.in_production},
                                       {"promised", at_.committed},
                                       {"and", at_.backordered},
                                       {"due from inspection", at_.inspected},
                                       {"unusable", at_.unusable},
                                       {"expiry", at_.expiry}}) {
      if (column >= 0) absl::StrAppend(&columns, ", ", role, " from ", units_.Description(column));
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
    if (inspected_ > 0)
      notes.push_back(absl::StrCat(
          "In inspection, and so due in the next period: ", Counted(inspected_, "unit"), "."));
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
  const v1::StockSource& settings_;
  StockLayout at_;
  RowUnits units_{table_,
                  std::array{at_.on_hand, at_.cores, at_.on_order, at_.in_production, at_.committed,
                             at_.backordered, at_.inspected, at_.unusable},
                  RowUnits::Usual::kOfTheStock};
  RowLabels labels_{table_, "usable", "unusable"};
  Questions questions_;
  double inspected_ = 0;
  Table::Conventions conventions_;
  std::vector<int> figure_columns_;  // By FigureIndex.
  TotalLabels total_labels_{table_, at_.item, -1, [this](const Row& row) {
                              return UnitsAt(row, at_.on_hand).value_or(0);
                            }};
  std::vector<std::pair<int, ColumnProfile>> watched_;
  bool has_batches_ = std::ranges::any_of(table_.header().cells, [](absl::string_view cell) {
    return Mentions(cell, words::stock::lots);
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
  CheckTableSource(settings, check);
  check.OneOf("open_orders", settings.open_orders(), {"per-item", "per-row"});
}

absl::StatusOr<v1::PlantPosition::Stocks> ReadStockFile(const Source& source,
                                                        const v1::StockSource& settings,
                                                        const std::string& key,
                                                        bool shares_settings) {
  return ReadInOneRound(
      FormatOf(settings),
      [&](const v1::TableFormat& format) -> absl::StatusOr<v1::PlantPosition::Stocks> {
        TableRequest request = RequestFor(
            format, key,
            {"item", "policy", "serviceable", "returned", "on_order", "in_production", "committed",
             "backordered", "in_inspection", "unusable", "unit", "expiry", "due_"});
        request.shares_settings = shares_settings;
        request.lacking = [](const Header& header, const Row& /*row*/) {
          const StockLayout at(header);
          return Lacking({{"item", at.item}, {"serviceable", at.on_hand}});
        };
        ASSIGN_OR_RETURN(const Table table, Table::Open(source, std::move(request)));
        return StockReader(table, settings).Read();
      });
}

}  // namespace capstock
