#include "adapters/erp/history/posting.h"

#include <algorithm>
#include <cmath>

#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;
using Kind = HistoryLayout::Kind;

constexpr int64_t kFewestLedgerRows = 5;
constexpr double kMaxRowQuantity = 1e12;

// What exports write for a value that they do not have.
bool IsUnknown(View cell) {
  return IsExactly(cell, {"", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "NaN"});
}

}  // namespace

Posting::Posting(const HistoryTable& history, const HistoryRequest& request, Ledger& ledger)
    : request_(request),
      table_(history.table),
      layout_(history.layout),
      conventions_(history.conventions),
      ledger_(ledger) {
  for (const auto& [unit, size] : request.settings.units()) unit_sizes_[Simplified(unit)] = {size};
}

absl::Status Posting::ReadPeriodsOfColumns() {
  for (const int column : layout_.periods) {
    ASSIGN_OR_RETURN(const int64_t period, PeriodAt(table_.header(), column));
    column_periods_.push_back(period);
  }
  return absl::OkStatus();
}

std::vector<std::string> Posting::UnitsNotSeen() const {
  std::vector<std::string> units;
  for (const auto& [unit, known] : unit_sizes_) {
    if (!known.seen) units.push_back(unit);
  }
  return units;
}

absl::Status Posting::PostCell(const Row& row, int column, Ledger::Account& account) {
  ++used_;
  ASSIGN_OR_RETURN(const int64_t period, PeriodAt(row, layout_.date));
  ASSIGN_OR_RETURN(const std::optional<double> quantity, QuantityAt(row, column, 1));
  PostSigned(period, quantity, account);
  return absl::OkStatus();
}

// What suggests that only the sign tells receipts from sales; empty if nothing does.
View Posting::SignOfALedger() const {
  if (layout_.kind != Kind::kSigned || negative_.rows == 0) return "";
  const auto is_balance = [](View cell) { return Mentions(cell, words::common::balance); };
  if (std::ranges::any_of(table_.header().cells, is_balance)) return "a balance";
  // Goods come in lots and leave in smaller orders, and over time about as many of each.
  const bool evens_out = negative_.rows >= kFewestLedgerRows && negative_.rows > positive_.rows &&
                         negative_.units >= 0.7 * positive_.units;
  return evens_out ? "more negative rows than positive ones, and about as many units" : "";
}

absl::Status Posting::CheckSigns() const {
  if (!request_.settings.negative_is().empty()) return absl::OkStatus();
  if (layout_.kind != Kind::kTwoColumns && layout_.kind != Kind::kPeriodColumns &&
      negative_.rows > 2 * (used_ - negative_.rows)) {
    return Invalid(table_.name(), ": most quantities are negative, as goods issued are in a ",
                   "stock ledger; set ", SettingName(request_, "negative_is"),
                   " to demand, or to returns if that is what they are. With demand, the positive ",
                   "rows are returns, so leave out any receipts with ",
                   SettingName(request_, "only"));
  }
  if (const View sign = SignOfALedger(); !sign.empty()) {
    return Invalid(table_.name(), ": has ", sign, ", as a stock ledger does, where what comes in ",
                   "is no return; export only the customers' rows, and set ",
                   SettingName(request_, "negative_is"), " to demand or to returns");
  }
  if (layout_.is_ledger && returned_rows_ > used_ - returned_rows_) {
    return Invalid(
        table_.name(), ": most sales are positive, as returns are in a stock ledger; set ",
        SettingName(request_, "negative_is"), " to returns, or to demand if that is what they are");
  }
  return absl::OkStatus();
}

absl::StatusOr<int64_t> Posting::PeriodAt(const Row& row, int column) {
  View text = layout_.periods.empty() ? row[column] : PeriodOfHeader(row[column]);
  std::string with_year;
  if (layout_.year >= 0 && !text.empty() &&
      (text.size() <= 2 || !ParseDateUnder(table_.header()[column], text, conventions_.date_order)))
    text = with_year = absl::StrCat(row[layout_.year], " ", text);
  if (text != last_date_text_ || !last_date_) {
    last_date_text_ = std::string(text);
    last_date_ = layout_.counts_weeks ? ParseWeekNumber(text) : std::nullopt;
    if (!last_date_) last_date_ = ParseDate(text, conventions_.date_order);
  }
  if (row.from_1904 && row.IsNumber(column) && *row.numbers[column] >= 1e4 &&
      *row.numbers[column] < 1e5) {
    return absl::FailedPreconditionError(absl::StrCat(table_.Where(row, column),
                                                      ": this day's number may count from 1900 or ",
                                                      "from 1904; format the column as dates"));
  }
  if (!last_date_) {
    return Invalid(table_.Where(row, column), ": want a date, such as 2025-01-31, got ",
                   Quoted(row[column]));
  }
  if (last_date_->span != Span::kDay && last_date_->span != request_.period) {
    const std::string message =
        absl::StrCat(table_.Where(row, column), ": ", Quoted(row[column]), " is a whole ",
                     Name(last_date_->span), ", which cannot be counted by ", Name(request_.period),
                     "; export by day, or change ",
                     request_.from_plant_file ? "the plant's period" : "--period");
    return row.line == table_.header().line ? Invalid(message)
                                            : absl::FailedPreconditionError(message);
  }
  return ledger_.Cover(*last_date_, row.line);
}

// How many base units one of the row's is.
absl::StatusOr<double> Posting::UnitSize(const Row& row, Ledger::Account& account) {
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
                 "; say how many of the one the other holds, with ", SettingName(request_, "units"),
                 request_.from_plant_file ? "" : " NAME=SIZE");
}

// Nothing for a cell that holds no value. A lone dash is how accountants write zero.
absl::StatusOr<std::optional<double>> Posting::QuantityAt(const Row& row, int column,
                                                          double unit) const {
  if (IsUnknown(row[column])) return std::nullopt;
  if (IsExactly(row[column], {"-", "\u2013"})) return 0;
  const std::optional<double> number = row.Number(column, conventions_.decimal);
  if (number && std::abs(*number) <= kMaxRowQuantity) return *number * unit;
  return Invalid(table_.Where(row, column), ": want a quantity, with a decimal ",
                 conventions_.decimal == DecimalMark::kPoint ? "point" : "comma", " if any, got ",
                 Quoted(row[column]));
}

void Posting::AddDemand(Ledger::Account& account, int64_t period, double quantity) {
  account.AddDemand(period, quantity);
  if (layout_.date >= 0 && last_date_) ledger_.AddToWeekday(*last_date_, quantity);
}

void Posting::PostSigned(int64_t period, std::optional<double> quantity, Ledger::Account& account) {
  blanks_ += quantity ? 0 : 1;
  if (!quantity) return account.AddUnknown(period);
  if (*quantity != 0) (*quantity < 0 ? negative_ : positive_).Add(std::abs(*quantity));
  const double demand = request_.settings.negative_is() == "demand" ? -*quantity : *quantity;
  demand >= 0 ? AddDemand(account, period, demand) : account.AddReturns(period, -demand);
}

absl::Status Posting::Post(const Row& row, const RowMeaning::Verdict& verdict,
                           Ledger::Account& account) {
  ++used_;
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
  if (layout_.is_ledger && quantity && (effect == Effect::kDemand || verdict.sign_reverses)) {
    PostFromLedger(verdict, period, *quantity, account);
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

void Posting::PostFromLedger(const RowMeaning::Verdict& verdict, int64_t period, double quantity,
                             Ledger::Account& account) {
  const double leaving = request_.settings.negative_is() == "returns" ? quantity : -quantity;
  const bool returned = verdict.sign_reverses ? verdict.effect == Effect::kReturn : leaving < 0;
  returned_rows_ += leaving < 0 ? 1 : 0;
  returned ? account.AddReturns(period, -leaving) : AddDemand(account, period, leaving);
}

// Exports differ in which way they sign an effect, but each keeps to one.
absl::Status Posting::PostDirected(const Row& row, Effect effect, int64_t period, double quantity,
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
  effect <= Effect::kDemandReversal ? AddDemand(account, period, amount)
                                    : account.AddReturns(period, amount);
  return absl::OkStatus();
}

}  // namespace capstock
