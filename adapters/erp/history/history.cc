#include "adapters/erp/history/history.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "adapters/erp/columns/listed_rows.h"
#include "adapters/erp/columns/total_labels.h"
#include "adapters/erp/history/doubts.h"
#include "adapters/erp/history/history_table.h"
#include "adapters/erp/history/ledger.h"
#include "adapters/erp/history/outline.h"
#include "adapters/erp/history/posting.h"
#include "adapters/erp/history/row_meaning.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/line_numbers.h"
#include "adapters/files/tables/questions.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;
using Kind = HistoryLayout::Kind;

constexpr size_t kMaxReasons = 30;
constexpr int kRoundsAhead = 2;

class HistoryReader {
 public:
  HistoryReader(const HistoryTable& history, const HistoryRequest& request)
      : history_(history), request_(request), ledger_(request.period) {}

  absl::StatusOr<v1::History> Read(const Progress& progress, std::vector<Doubt>& doubts) && {
    RETURN_IF_ERROR(posting_.ReadPeriodsOfColumns());
    RETURN_IF_ERROR(table_.ForEachRow([&](const Row& row) {
      if (++rows_ % 100'000 == 0 && progress) progress(absl::StrCat("reading row ", rows_));
      return layout_.items.empty() ? ReadRow(row) : ReadRowOfItems(row);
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
    if (doubts.empty() && conventions_.Questions().empty()) RETURN_IF_ERROR(CheckForDemand());
    const auto sorts_rows = [](const Doubt& doubt) {
      return doubt.about <= Doubt::About::kMovementType;
    };
    std::ranges::move(DoubtsOfTheWholeFile(std::ranges::any_of(doubts, sorts_rows)),
                      std::back_inserter(doubts));
    RETURN_IF_ERROR(Refusal(doubts));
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
    for (std::string& note : NotesOnLineNumbers(table_)) history.add_notes(std::move(note));
    if (!doubtful_total_.empty()) history.add_warnings(doubtful_total_);
    for (std::string& note : finder_.Notes()) history.add_notes(std::move(note));
    if (!left_out_.empty()) history.add_notes(absl::StrCat("Rows left out: ", LeftOut(), "."));
    if (production_use_ != 0) {
      history.add_notes(
          absl::StrCat("Production used ", Counted(std::abs(production_use_), "unit"),
                       ", which are not counted as demand. To plan for them too, set ",
                       SettingName(request_, "production_use"), " to demand."));
    }
    if (posting_.blanks() > 0) {
      history.add_notes(absl::StrCat(
          "Blank quantities, whose periods count as unknown: ", posting_.blanks(), "."));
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

  // Everything that stands in the way, in one message.
  absl::Status Refusal(std::span<const Doubt> doubts) const {
    Questions questions;
    for (const Doubt& doubt : doubts) {
      questions.Add(doubt.question.empty()
                        ? absl::StrCat(table_.Where(table_.header()), ": ", doubt.Evidence(),
                                       doubt.Remedies(request_.from_plant_file))
                        : doubt.question);
    }
    if (!doubts.empty()) questions.Add(first_fault_);
    return questions.Ask();
  }

  std::vector<Doubt> DoubtsOfTheWholeFile(bool rows_in_doubt) const {
    using enum Doubt::About;
    // A column that sorts the rows may explain their signs too.
    const absl::Status signs = rows_in_doubt ? absl::OkStatus() : posting_.CheckSigns();
    std::vector<Doubt> doubts = {{.about = kDateOrder, .question = conventions_.date_question},
                                 {.about = kDecimalMark, .question = conventions_.decimal_question},
                                 {.about = kSigns, .question = std::string(signs.message())}};
    std::erase_if(doubts, [](const Doubt& doubt) { return doubt.question.empty(); });
    return doubts;
  }

  absl::Status CheckForDemand() const {
    if (posting_.rows() == 0 ||
        (layout_.IsDirected() && posting_.rows() == posting_.returned_rows() &&
         !left_out_.empty())) {
      const char* key = layout_.kind == Kind::kLocations ? "customer_locations" : "movement_types";
      return Invalid(
          table_.name(), ": has no rows of demand", left_out_.empty() ? "" : "; it has ", LeftOut(),
          layout_.IsDirected() ? "; say which are with " + SettingName(request_, key) : "");
    }
    return absl::OkStatus();
  }

  // A plant's export changes each night, and a value that it lacks tonight may be there tomorrow.
  absl::Status CheckSettingsMatched(v1::History& history) const {
    std::vector<std::pair<std::string, std::string>> unmatched = meaning_.Unmatched();
    for (const std::string& unit : posting_.UnitsNotSeen()) unmatched.emplace_back("units", unit);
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
    ASSIGN_OR_RETURN(const bool labelled, code ? labels_.MarkATotal(row, units) : false);
    if (labelled) run_ = {};
    if (!code || labelled || IsSubtotal(row, *code, units)) {
      LeaveOut("of totals or remarks");
      return absl::OkStatus();
    }
    const RowMeaning::Verdict verdict = meaning_.Of(row);
    if (verdict.unknown_type) finder_.AddUnknownType(row, units);
    if (verdict.effect == Effect::kOther) {
      LeaveOut(verdict.reason);
      production_use_ += layout_.is_ledger ? verdict.production_use * units
                                           : verdict.production_use * std::abs(units);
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
      return FailItem(Invalid(table_.Where(row, layout_.item),
                              ": want a code without line breaks or other control characters, got ",
                              Quoted(*code)),
                      ledger_.Of(*code));
    }
    if (layout_.date >= 0 && row[layout_.date].empty()) {
      Undated& rows = undated_[std::string(*code)];
      if (rows.count++ == 0)
        rows.fault = std::string(posting_.PeriodAt(row, layout_.date).status().message());
      return absl::OkStatus();
    }
    if (!outline_.other_section().empty() && !verdict.effect && units > 0) {
      return Invalid(table_.Where(row), ": this row would count as demand, but stands under the ",
                     "heading ", Quoted(outline_.other_section()), "; make its quantity negative ",
                     "if it is a return, or else remove it or that heading");
    }
    if (doubtful_total_.empty()) doubtful_total_ = labels_.DoubtOf(row);
    finder_.Add(row, *code, units);
    Ledger::Account& account = ledger_.Of(*code);
    return FailItem(posting_.Post(row, verdict, account), account);
  }

  absl::Status ReadRowOfItems(const Row& row) {
    if (row[layout_.date].empty() || IsTotalLabel(row[layout_.date]) ||
        IsSubtotalLabel(row[layout_.date])) {
      LeaveOut("of totals or remarks");
      return absl::OkStatus();
    }
    for (const int column : layout_.items) {
      Ledger::Account& account = ledger_.Of(CodeOf(table_.header()[column]));
      RETURN_IF_ERROR(FailItem(posting_.PostCell(row, column, account), account));
    }
    return absl::OkStatus();
  }

  // Records a fault of one item, and returns one of the whole file.
  absl::Status FailItem(const absl::Status& status, Ledger::Account& account) {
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
  DoubtFinder finder_{table_, layout_, history_.settled, request_.settings.statuses()};
  std::map<std::string, Undated> undated_;
  Run run_;
  bool has_subtotals_ = false;
  absl::Status first_without_code_;
  std::string first_fault_;
  std::string doubtful_total_;
  Ledger ledger_;
  Posting posting_{history_, request_, ledger_};
  std::map<std::string, int64_t> left_out_;
  int64_t rows_ = 0;
  double production_use_ = 0;
};

absl::StatusOr<v1::History> ReadOnce(const Source& source, const HistoryRequest& request,
                                     const Progress& progress, std::vector<Doubt>& doubts) {
  ASSIGN_OR_RETURN(const HistoryTable table, HistoryTable::Open(source, request));
  return HistoryReader(table, request).Read(progress, doubts);
}

// Settings such as `only` may stand in the format, as in any table, or beside it.
HistoryRequest WithSettingsBesideFormat(HistoryRequest request) {
  v1::HistorySource& settings = request.settings;
  v1::TableFormat& format = *settings.mutable_format() = FormatOf(settings);
  *settings.mutable_only() = std::exchange(*format.mutable_only(), {});
  *settings.mutable_ignore_columns() = std::exchange(*format.mutable_ignore_columns(), {});
  *settings.mutable_units() = std::exchange(*format.mutable_units(), {});
  *settings.mutable_statuses() = std::exchange(*format.mutable_statuses(), {});
  return request;
}

// Has `settings` ignore the columns in doubt, and says so. Empty if there are none.
std::string AssumeHarmless(std::span<const Doubt> doubts, v1::HistorySource& settings) {
  using enum Doubt::About;
  std::vector<std::string> headers;
  for (const Doubt& doubt : doubts) {
    if (std::ranges::count(std::array{kKind, kPlace, kUnit, kQuantity, kHalfLayout, kOpenOrders},
                           doubt.about) == 0)
      continue;
    settings.add_ignore_columns(doubt.header);
    headers.push_back(Quoted(doubt.header));
  }
  if (headers.empty()) return "";
  return absl::StrCat(absl::StrJoin(headers, " and "), headers.size() > 1 ? " make" : " makes",
                      " no difference");
}

}  // namespace

void CheckHistorySource(const v1::HistorySource& settings, const Checker& check) {
  CheckTableSource(settings, check);
  check.OneOf("production_use", settings.production_use(), {"demand", "other"});
  check.OneOf("negative_is", settings.negative_is(), {"returns", "demand"});
  for (const auto& [type, effect] : settings.movement_types()) {
    check.In("movement_types").OneOf(type, effect.empty() ? " " : effect, kEffectNames);
  }
}

absl::StatusOr<v1::History> ReadHistory(const Source& source, const HistoryRequest& request,
                                        const Progress& progress, std::vector<Doubt>* doubts) {
  if (progress) progress("reading " + source.name());
  std::vector<Doubt> unwanted;
  std::vector<Doubt>& found = doubts != nullptr ? *doubts : unwanted;
  HistoryRequest assumed = WithSettingsBesideFormat(request);
  absl::StatusOr<v1::History> history = ReadOnce(source, assumed, progress, found);
  // An answer may raise the next question, so the likeliest answers are tried for the user.
  std::vector<Doubt> next = found;
  absl::Status last = history.status();
  for (int round = 0; round < kRoundsAhead && !last.ok(); ++round) {
    const std::string guess = ApplyGuess(last, *assumed.settings.mutable_format());
    const std::string assumption = guess.empty() ? AssumeHarmless(next, assumed.settings) : guess;
    if (assumption.empty()) break;
    next.clear();
    const absl::Status asked =
        std::exchange(last, ReadOnce(source, assumed, progress, next).status());
    const bool is_new = !last.ok() && !absl::StrContains(asked.message(), last.message());
    if (is_new || !guess.empty()) history = WithNextQuestions(history.status(), assumption, last);
  }
  return history;
}

}  // namespace capstock
