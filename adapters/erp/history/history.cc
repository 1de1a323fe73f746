#include "adapters/erp/history/history.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "adapters/erp/history/doubts.h"
#include "adapters/erp/history/history_table.h"
#include "adapters/erp/history/ledger.h"
#include "adapters/erp/history/outline.h"
#include "adapters/erp/history/total_labels.h"
#include "adapters/erp/row_meaning.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;
using Kind = HistoryLayout::Kind;

constexpr size_t kMaxReasons = 30;
constexpr size_t kMostDoubts = 8;
constexpr int64_t kFewestLedgerRows = 5;
constexpr double kMaxRowQuantity = 1e12;

bool IsOneOf(View word, std::initializer_list<View> list) {
  return std::ranges::find(list, word) != list.end();
}

// What exports write for a value that they do not have.
bool IsUnknown(View cell) {
  return IsOneOf(cell, {"", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "NaN"});
}

class HistoryReader {
 public:
  HistoryReader(const HistoryTable& history, const HistoryRequest& request)
      : history_(history), request_(request), ledger_(request.period) {
    for (const auto& [unit, size] : request.settings.units())
      unit_sizes_[Simplified(unit)] = {size};
  }

  absl::StatusOr<v1::History> Read(const Progress& progress, std::vector<Doubt>& doubts) && {
    for (const int column : layout_.periods) {
      ASSIGN_OR_RETURN(const int64_t period, PeriodAt(table_.header(), column));
      column_periods_.push_back(period);
    }
    RETURN_IF_ERROR(table_.ForEachRow([&](const Row& row) {
      if (++rows_ % 100'000 == 0 && progress) progress(absl::StrCat("reading row ", rows_));
      return ReadRow(row);
    }));
    if (!outline_.HasHeadings()) RETURN_IF_ERROR(history_.if_no_headings);
    if (outline_.MayOmitRepeatedCodes()) RETURN_IF_ERROR(first_without_code_);
    // Without dated rows, such a "code" was the label of a subtotal.
    for (auto& [code, rows] : undated_) {
      if (ledger_.Has(code))
        ledger_.Of(code).Fail(std::move(rows.fault));
      else
        left_out_["without a date"] += rows.count;
    }
    doubts = finder_.Doubts();
    // Whoever lists types has said which count, so another only gets a warning.
    std::optional<Doubt> unknown_types = finder_.UnknownTypes();
    if (unknown_types && request_.settings.movement_types().empty())
      doubts.insert(doubts.begin(), *std::exchange(unknown_types, std::nullopt));
    RETURN_IF_ERROR(Refusal(doubts));
    RETURN_IF_ERROR(CheckTotals());
    v1::History history;
    if (const absl::Status status = std::move(ledger_).Finish(history); !status.ok()) {
      return Invalid(table_.name(), ":", status.message());
    }
    Describe(history);
    if (unknown_types) {
      history.add_warnings(absl::StrCat(table_.name(), ": rows are left out, since ",
                                        unknown_types->Evidence(), "\n  add each to ",
                                        SettingName(request_, "movement_types")));
    }
    if (layout_.may_be_money) {
      history.add_warnings(absl::StrCat(
          table_.name(), ": ", Quoted(table_.header()[std::max(layout_.quantity, layout_.demand)]),
          " is taken for units, and not money; to confirm that, name it as the column quantity"));
    }
    RETURN_IF_ERROR(CheckSettingsMatched(history));
    return history;
  }

 private:
  struct UnitOfMeasure {
    double size = 1;
    bool seen = false;
  };
  struct Undated {
    std::string fault;
    int64_t count = 0;
  };
  // An item's latest rows, one after the other.
  struct Run {
    std::string code;
    double sum = 0;
    int64_t rows = 0;
  };

  void Describe(v1::History& history) const {
    history.set_rows(static_cast<double>(rows_));
    history.set_left_out(LeftOut());
    *history.mutable_settings() = history_.Settings(request_);
    history.add_notes(
        absl::StrCat("Read as ", table_.Description(), ", with a decimal ",
                     conventions_.decimal == DecimalMark::kPoint ? "point." : "comma."));
    history.add_notes(absl::StrCat("Columns: ", layout_.Description(table_.header()), "."));
    for (std::string& note : finder_.Notes()) history.add_notes(std::move(note));
    if (!left_out_.empty()) history.add_notes(absl::StrCat("Rows left out: ", LeftOut(), "."));
    if (blanks_ > 0) {
      history.add_notes(
          absl::StrCat("Blank quantities, whose periods count as unknown: ", blanks_, "."));
    }
  }

  void LeaveOut(const std::string& reason) {
    const bool room = left_out_.size() < kMaxReasons || left_out_.contains(reason);
    ++left_out_[room ? reason : "for other reasons"];
  }

  std::string LeftOut() const {
    return absl::StrJoin(left_out_, ", ", [](std::string* out, const auto& entry) {
      absl::StrAppend(out, entry.second, " ", entry.first);
    });
  }

  absl::Status Refusal(std::span<const Doubt> doubts) const {
    if (doubts.empty()) return absl::OkStatus();
    std::vector<std::string> parts;
    for (const Doubt& doubt : doubts.first(std::min(doubts.size(), kMostDoubts))) {
      parts.push_back(absl::StrCat(table_.Where(table_.header()), ": ", doubt.Evidence(),
                                   doubt.Remedies(request_.from_plant_file)));
    }
    if (doubts.size() > kMostDoubts)
      parts.push_back(absl::StrCat("and ", doubts.size() - kMostDoubts, " more columns"));
    if (!first_fault_.empty()) parts.push_back(first_fault_);
    return Invalid(absl::StrJoin(parts, "\n"));
  }

  // What suggests that only the sign tells receipts from sales; empty if nothing does.
  View SignOfALedger() const {
    if (layout_.kind != Kind::kSigned || negative_.rows == 0) return "";
    const auto is_balance = [](View cell) { return Mentions(cell, topic::kBalance); };
    if (std::ranges::any_of(table_.header().cells, is_balance)) return "a balance";
    // Goods come in lots and leave in smaller orders, and over time about as many of each.
    const bool evens_out = negative_.rows >= kFewestLedgerRows && negative_.rows > positive_.rows &&
                           negative_.units >= 0.7 * positive_.units;
    return evens_out ? "more negative rows than positive ones, and about as many units" : "";
  }

  absl::Status CheckTotals() const {
    if (used_ == 0 || (layout_.IsDirected() && used_ == returned_rows_ && !left_out_.empty())) {
      const char* key = layout_.kind == Kind::kLocations ? "customer_locations" : "movement_types";
      return Invalid(
          table_.name(), ": has no rows of demand", left_out_.empty() ? "" : "; it has ", LeftOut(),
          layout_.IsDirected() ? "; say which are with " + SettingName(request_, key) : "");
    }
    if (!request_.settings.negative_is().empty()) return absl::OkStatus();
    if (layout_.kind != Kind::kTwoColumns && layout_.kind != Kind::kPeriodColumns &&
        negative_.rows > 2 * (used_ - negative_.rows)) {
      return Invalid(
          table_.name(), ": most quantities are negative, as goods issued are in a ",
          "stock ledger; set ", SettingName(request_, "negative_is"),
          " to demand, or to returns if that is what they are. With demand, the positive ",
          "rows are returns, so leave out any receipts with ", SettingName(request_, "only"));
    }
    if (const View sign = SignOfALedger(); !sign.empty()) {
      return Invalid(table_.name(), ": has ", sign,
                     ", as a stock ledger does, where what comes in ",
                     "is no return; export only the customers' rows, and set ",
                     SettingName(request_, "negative_is"), " to demand or to returns");
    }
    if (layout_.is_ledger && returned_rows_ > used_ - returned_rows_) {
      return Invalid(table_.name(),
                     ": most sales are positive, as returns are in a stock ledger; set ",
                     SettingName(request_, "negative_is"),
                     " to returns, or to demand if that is what they are");
    }
    return absl::OkStatus();
  }

  // A plant's export changes each night, and a value that it lacks tonight may be there tomorrow.
  absl::Status CheckSettingsMatched(v1::History& history) const {
    std::vector<std::pair<std::string, std::string>> unmatched = meaning_.Unmatched();
    for (const auto& [unit, known] : unit_sizes_) {
      if (!known.seen) unmatched.emplace_back("units", unit);
    }
    for (const auto& [key, value] : unmatched) {
      const std::string message =
          absl::StrCat(table_.name(), ": ", SettingName(request_, key), " has no effect for ",
                       Quoted(value), ", which is in no row; correct or remove it");
      if (!request_.from_plant_file) return Invalid(message);
      history.add_warnings(message);
    }
    return absl::OkStatus();
  }

  // As written, for what is shown of a column's values.
  double UnitsOf(const Row& row) const {
    double units = 0;
    for (const int column : number_columns_) {
      if (column != layout_.returns) units += row.Number(column, conventions_.decimal).value_or(0);
    }
    return units;
  }

  absl::Status ReadRow(const Row& row) {
    const std::optional<View> code = outline_.ItemOf(row);
    const double units = code ? UnitsOf(row) : 0;
    ASSIGN_OR_RETURN(const bool labelled, code ? labels_.MarkATotal(row) : false);
    if (labelled) run_ = {};
    if (!code || labelled || IsSubtotal(row, *code, units)) {
      LeaveOut("of totals or remarks");
      return absl::OkStatus();
    }
    const RowMeaning::Verdict verdict = meaning_.Of(row);
    if (verdict.unknown_type) finder_.AddUnknownType(row, units);
    if (verdict.effect == Effect::kOther) {
      LeaveOut(verdict.reason);
      return absl::OkStatus();
    }
    if (code->empty() || IsErrorValue(*code)) {
      if (code->empty() && first_without_code_.ok())
        first_without_code_ = table_.CodeAt(row, layout_.item).status();
      LeaveOut(code->empty() ? "without an item's code"
                             : absl::StrCat("with the error ", *code, " for a code"));
      return absl::OkStatus();
    }
    if (std::ranges::any_of(*code, absl::ascii_iscntrl)) {
      return Invalid(table_.Where(row, layout_.item),
                     ": want a code without control characters, got ", Quoted(*code));
    }
    if (layout_.date >= 0 && row[layout_.date].empty()) {
      Undated& rows = undated_[std::string(*code)];
      if (rows.count++ == 0)
        rows.fault = std::string(PeriodAt(row, layout_.date).status().message());
      return absl::OkStatus();
    }
    if (!outline_.other_section().empty() && !verdict.effect && units > 0) {
      return Invalid(table_.Where(row), ": this row would count as demand, but stands under the ",
                     "heading ", Quoted(outline_.other_section()), "; make its quantity negative ",
                     "if it is a return, or else remove it or that heading");
    }
    ++used_;
    finder_.Add(row, *code, units);
    Ledger::Account& account = ledger_.Of(*code);
    const absl::Status status = Post(row, verdict, account);
    if (absl::IsFailedPrecondition(status)) return Invalid(status.message());
    if (status.ok()) return absl::OkStatus();
    account.Fail(std::string(status.message()));
    if (first_fault_.empty()) first_fault_ = std::string(status.message());
    return absl::OkStatus();
  }

  // Whether a row repeats an item's code with the sum of its rows above, and has no date.
  bool IsSubtotal(const Row& row, View code, double units) {
    if (layout_.date < 0) return false;
    if (run_.code != code) run_ = {std::string(code)};
    if (!row[layout_.date].empty()) {
      run_.sum += units;
      ++run_.rows;
      return false;
    }
    const Run above = std::exchange(run_, {});
    const bool sums = std::abs(above.sum - units) < 1e-6 && above.rows > (has_subtotals_ ? 0 : 1);
    has_subtotals_ |= sums;
    return sums;
  }

  // FailedPrecondition is for a fault of the whole file, and InvalidArgument for one of the item.
  absl::StatusOr<int64_t> PeriodAt(const Row& row, int column) {
    if (row[column] != last_date_text_ || !last_date_) {
      last_date_text_ = std::string(row[column]);
      last_date_ = ParseDate(row[column], conventions_.date_order);
    }
    if (row.from_1904 && row.IsNumber(column) && *row.numbers[column] >= 1e4 &&
        *row.numbers[column] < 1e5) {
      return absl::FailedPreconditionError(
          absl::StrCat(table_.Where(row, column), ": this day's number may count from 1900 or ",
                       "from 1904; format the column as dates"));
    }
    if (!last_date_) {
      return Invalid(table_.Where(row, column), ": want a date, such as 2025-01-31, got ",
                     Quoted(row[column]));
    }
    if (last_date_->span != Span::kDay && last_date_->span != request_.period) {
      const std::string message =
          absl::StrCat(table_.Where(row, column), ": ", Quoted(row[column]), " is a whole ",
                       Name(last_date_->span), ", which cannot be counted by ",
                       Name(request_.period), "; export by day, or change ",
                       request_.from_plant_file ? "the plant's period" : "--period");
      return row.line == table_.header().line ? Invalid(message)
                                              : absl::FailedPreconditionError(message);
    }
    return ledger_.Cover(*last_date_, row.line);
  }

  // How many base units one of the row's is.
  absl::StatusOr<double> UnitSize(const Row& row, Ledger::Account& account) {
    const View unit = row[layout_.unit];
    if (unit.empty() || (unit == account.unit && unit_sizes_.empty())) return 1;
    const std::string simple = Simplified(unit);
    if (const auto found = unit_sizes_.find(simple); found != unit_sizes_.end()) {
      found->second.seen = true;
      return found->second.size;
    }
    if (account.unit.empty())
      account.unit = std::string(row[layout_.base_unit].empty() ? unit : row[layout_.base_unit]);
    if (Simplified(account.unit) == simple) return 1;
    return Invalid(table_.Where(row, layout_.unit), ": this item is counted in both ",
                   Quoted(account.unit), " and ", Quoted(unit),
                   "; say how many of the one the other holds, with ",
                   SettingName(request_, "units"), request_.from_plant_file ? "" : " NAME=SIZE");
  }

  // Nothing for a cell that holds no value. A lone dash is how accountants write zero.
  absl::StatusOr<std::optional<double>> QuantityAt(const Row& row, int column, double unit) const {
    if (IsUnknown(row[column])) return std::nullopt;
    if (IsOneOf(row[column], {"-", "\u2013"})) return 0;
    const std::optional<double> number = row.Number(column, conventions_.decimal);
    if (number && std::abs(*number) <= kMaxRowQuantity) return *number * unit;
    return Invalid(table_.Where(row, column), ": want a quantity, with a decimal ",
                   conventions_.decimal == DecimalMark::kPoint ? "point" : "comma", " if any, got ",
                   Quoted(row[column]));
  }

  void PostSigned(int64_t period, std::optional<double> quantity, Ledger::Account& account) {
    blanks_ += quantity ? 0 : 1;
    if (!quantity) return account.AddUnknown(period);
    if (*quantity != 0) (*quantity < 0 ? negative_ : positive_).Add(std::abs(*quantity));
    const double demand = request_.settings.negative_is() == "demand" ? -*quantity : *quantity;
    demand >= 0 ? account.AddDemand(period, demand) : account.AddReturns(period, -demand);
  }

  absl::Status Post(const Row& row, const RowMeaning::Verdict& verdict, Ledger::Account& account) {
    const std::optional<Effect> effect = verdict.effect;
    ASSIGN_OR_RETURN(const double unit, UnitSize(row, account));
    if (layout_.kind == Kind::kPeriodColumns) {
      for (size_t i = 0; i < layout_.periods.size(); ++i) {
        ASSIGN_OR_RETURN(const auto quantity, QuantityAt(row, layout_.periods[i], unit));
        PostSigned(column_periods_[i], quantity, account);
      }
      return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(const int64_t period, PeriodAt(row, layout_.date));
    if (layout_.kind == Kind::kTwoColumns) {
      ASSIGN_OR_RETURN(const auto demand, QuantityAt(row, layout_.demand, unit));
      ASSIGN_OR_RETURN(const auto returns, QuantityAt(row, layout_.returns, unit));
      // A row with only a return may be a movement of its own, beside others that have the demand.
      demand || !returns ? PostSigned(period, demand, account) : account.AddUnknownIfAlone(period);
      if (returns) account.AddReturns(period, std::abs(*returns));
      return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(auto quantity, QuantityAt(row, layout_.quantity, unit));
    if (layout_.inflow >= 0) {
      ASSIGN_OR_RETURN(const auto inflow, QuantityAt(row, layout_.inflow, unit));
      if (inflow || quantity) quantity = inflow.value_or(0) - std::abs(quantity.value_or(0));
    }
    if (effect == Effect::kDemand && layout_.is_ledger && quantity) {
      const bool returned =
          request_.settings.negative_is() == "returns" ? *quantity < 0 : *quantity > 0;
      returned_rows_ += returned ? 1 : 0;
      returned ? account.AddReturns(period, std::abs(*quantity))
               : account.AddDemand(period, std::abs(*quantity));
      return absl::OkStatus();
    }
    // A pattern sorts rows by a memo or an amount, so a negative sale is still a return.
    if (!effect || !quantity || (verdict.by_pattern && effect == Effect::kDemand)) {
      PostSigned(period, quantity, account);
      return absl::OkStatus();
    }
    return PostDirected(row, *effect, period, verdict.by_pattern ? std::abs(*quantity) : *quantity,
                        account);
  }

  // Exports differ in which way they sign an effect, but each keeps to one.
  absl::Status PostDirected(const Row& row, Effect effect, int64_t period, double quantity,
                            Ledger::Account& account) {
    double& usual = signs_[static_cast<size_t>(effect)];
    if (usual == 0) usual = quantity;
    if (usual * quantity < 0) {
      return Invalid(table_.Where(row, layout_.quantity), ": ", Quoted(row[layout_.quantity]),
                     " has the opposite sign to earlier rows of its kind; post it as a reversal");
    }
    const bool reversal = effect == Effect::kDemandReversal || effect == Effect::kReturnReversal;
    returned_rows_ += effect >= Effect::kReturn ? 1 : 0;
    const double amount = reversal ? -std::abs(quantity) : std::abs(quantity);
    effect <= Effect::kDemandReversal ? account.AddDemand(period, amount)
                                      : account.AddReturns(period, amount);
    return absl::OkStatus();
  }

  const HistoryTable& history_;
  const HistoryRequest& request_;
  const Table& table_ = history_.table;
  const HistoryLayout& layout_ = history_.layout;
  const Table::Conventions& conventions_ = history_.conventions;
  std::vector<int> number_columns_ = layout_.NumberColumns();
  Outline outline_{layout_};
  TotalLabels labels_{table_, layout_.item, layout_.date,
                      [this](const Row& row) { return UnitsOf(row); }};
  RowMeaning meaning_{table_, layout_, request_.settings};
  DoubtFinder finder_{table_, layout_, history_.settled};
  std::map<std::string, UnitOfMeasure> unit_sizes_;
  std::map<std::string, Undated> undated_;
  Run run_;
  bool has_subtotals_ = false;
  absl::Status first_without_code_;
  std::string first_fault_;
  std::vector<int64_t> column_periods_;
  std::string last_date_text_;
  std::optional<Date> last_date_;
  std::array<double, kEffectNames.size()> signs_{};
  Ledger ledger_;
  std::map<std::string, int64_t> left_out_;
  int64_t rows_ = 0;
  int64_t used_ = 0;
  int64_t blanks_ = 0;
  ColumnProfile::Tally positive_, negative_;  // Of the quantities whose sign says what they are.
  int64_t returned_rows_ = 0;                 // By their type or locations.
};

}  // namespace

void CheckHistorySource(const v1::HistorySource& settings, const Checker& check) {
  CheckTableFormat(settings.format(), check.In("format"));
  check.OneOf("negative_is", settings.negative_is(), {"returns", "demand"});
  for (const auto& [type, effect] : settings.movement_types()) {
    check.In("movement_types").OneOf(type, effect.empty() ? " " : effect, kEffectNames);
  }
  for (const auto& [unit, size] : settings.units())
    check.In("units").Between(unit, size, 1e-9, 1e9);
  for (const std::string& text : settings.only())
    check.Require("only", absl::StrContains(text, '='),
                  "want HEADER=VALUE, such as Plant=1000, got " + Quoted(text));
}

absl::StatusOr<v1::History> ReadHistory(const Source& source, const HistoryRequest& request,
                                        const Progress& progress, std::vector<Doubt>* doubts) {
  if (progress) progress("reading " + source.name());
  ASSIGN_OR_RETURN(const HistoryTable table, HistoryTable::Open(source, request));
  std::vector<Doubt> unwanted;
  return HistoryReader(table, request).Read(progress, doubts != nullptr ? *doubts : unwanted);
}

}  // namespace capstock
