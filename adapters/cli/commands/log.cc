#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/str_join.h"
#include "adapters/cli/command.h"
#include "adapters/cli/output/print.h"
#include "adapters/files/bytes/output_file.h"
#include "adapters/files/tables/csv.h"
#include "adapters/files/tables/sheet.h"
#include "engine/audit/decision_log.h"
#include "engine/base/calendar.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/catalog/json.h"
#include "engine/catalog/messages.h"

namespace capstock {
namespace {

struct LogFlags {
  std::string log;
  std::string store;
  std::string out;
  std::string since;
  bool json = false;
};

absl::Status ForEachEntry(const LogFlags& flags,
                          absl::FunctionRef<absl::Status(const LoggedDecision&)> visit) {
  if (!flags.since.empty() && !ParseIsoDay(flags.since)) {
    return Invalid("--since: want a date, such as 2025-01-31, got ", Quoted(flags.since));
  }
  ASSIGN_OR_RETURN(const std::vector<std::string> notes,
                   ReadDecisionLog(flags.log, [&](const LoggedDecision& entry) {
                     return entry.time >= flags.since ? visit(entry) : absl::OkStatus();
                   }));
  for (const std::string& note : notes) Complain(absl::StrCat(flags.log, ": ", note));
  return absl::OkStatus();
}

std::vector<std::string> LogHeader() {
  std::vector<std::string> cells = {"id", "time", "policy", "version"};
  for (size_t i = 0; i < kInputCount; ++i) cells.emplace_back(Name(static_cast<Input>(i)));
  for (size_t i = 0; i < kOutputCount; ++i) cells.emplace_back(Name(static_cast<Output>(i)));
  cells.insert(cells.end(), {"clamped", "adjusted", "date", "due"});
  for (const AmountInput& amount : kAmounts) cells.emplace_back(amount.name);
  cells.insert(cells.end(), {"caller", "request_id", "customer_orders", "plan_items"});
  return cells;
}

std::vector<std::string> CellsOf(const LoggedDecision& entry) {
  const v1::DecideResponse& answer = entry.response;
  const auto text = [](std::optional<double> value) { return value ? NumberText(*value) : ""; };
  const auto listed = [](const auto& list) {
    return absl::StrJoin(list, " ",
                         [](std::string* out, double units) { *out += NumberText(units); });
  };
  std::vector<std::string> cells = {answer.id(), entry.time, answer.policy(),
                                    absl::StrCat(answer.version())};
  const v1::State& state = entry.request.state();
  const State inputs = FromMessage(state).value_or(State());
  for (const std::optional<double>& value : inputs.values) cells.push_back(text(value));
  for (size_t i = 0; i < kOutputCount; ++i)
    cells.push_back(text(OutputOf(answer, static_cast<Output>(i))));
  cells.insert(cells.end(),
               {absl::StrJoin(answer.clamped(), " "), answer.adjusted() ? "true" : "false",
                state.date(), listed(state.due())});
  for (const AmountInput& amount : kAmounts) cells.push_back(text(inputs.*amount.value));
  cells.insert(cells.end(),
               {entry.caller, entry.request.request_id(), listed(state.customer_orders()),
                entry.plan_items > 0 ? absl::StrCat(entry.plan_items) : ""});
  return cells;
}

absl::StatusOr<Done> ExportWorkbook(const LogFlags& flags) {
  Sheet sheet = {.name = "decisions", .header = LogHeader()};
  RETURN_IF_ERROR(ForEachEntry(flags, [&sheet](const LoggedDecision& entry) {
    if (sheet.rows.size() == Sheet::kMostRows)
      return Invalid("the log does not fit in a sheet; give --since, or write CSV");
    std::vector<Sheet::Cell>& row = sheet.rows.emplace_back();
    for (const std::string& cell : CellsOf(entry)) {
      // The id, the time, the policy and the request's id are text.
      const bool is_text = row.size() < 3 || sheet.header[row.size()] == "request_id";
      row.push_back(is_text ? cell : Sheet::NumberOrText(cell));
    }
    return absl::OkStatus();
  }));
  RETURN_IF_ERROR(WriteSheets(flags.out, {&sheet, 1}));
  return Done::kAll;
}

absl::StatusOr<Done> Export(const LogFlags& flags) {
  if (!flags.json && IsWorkbookName(flags.out)) return ExportWorkbook(flags);
  RETURN_IF_ERROR(StreamFile(flags.out, [&flags](Sink write) {
    if (!flags.json) RETURN_IF_ERROR(write(CsvLine(LogHeader())));
    return ForEachEntry(flags, [&](const LoggedDecision& entry) {
      v1::Caller named;
      named.set_caller(entry.caller);
      if (entry.plan_items > 0) named.set_plan_items(entry.plan_items);
      if (entry.fixed.manufacture) named.set_fixed_manufacture(*entry.fixed.manufacture);
      if (entry.fixed.remanufacture) named.set_fixed_remanufacture(*entry.fixed.remanufacture);
      return write(flags.json
                       ? absl::StrCat(R"({"time":")", entry.time, R"(","request":)",
                                      ToJson(entry.request), R"(,"response":)",
                                      ToJson(entry.response), ",", ToJson(named).substr(1), "\n")
                       : CsvLine(CellsOf(entry)));
    });
  }));
  return Done::kAll;
}

// The versions that entries were answered by. Each policy's last one is kept.
class LoggedPolicies {
 public:
  explicit LoggedPolicies(Store& store) : store_(store) {}

  absl::StatusOr<const StoredPolicy*> Of(const LoggedDecision& entry) {
    auto& [version, stored] = latest_[entry.response.policy()];
    if (std::exchange(version, entry.response.version()) != entry.response.version())
      stored = store_.Load(entry.response.policy(), version);
    RETURN_IF_ERROR(stored.status());
    if (stored->policy.checksum() != entry.checksum)
      return Invalid("the store has other bytes under this version");
    return &*stored;
  }

 private:
  Store& store_;
  std::map<std::string, std::pair<uint32_t, absl::StatusOr<StoredPolicy>>> latest_;  // By name.
};

absl::Status SameAnswer(const LoggedDecision& entry, v1::DecideResponse again) {
  again.set_id(entry.response.id());
  if (again.SerializeAsString() == entry.response.SerializeAsString()) return absl::OkStatus();
  return Invalid("the answer was ", ToJson(entry.response), " and is now ", ToJson(again));
}

// Whether an earlier method of the order curve had a part in answering `entry`.
bool ByEarlierMethod(LoggedPolicies& policies, const LoggedDecision& entry) {
  const absl::StatusOr<const StoredPolicy*> stored = policies.Of(entry);
  const ItemPlan* plan = stored.ok() ? (*stored)->policy.plan() : nullptr;
  absl::StatusOr<State> state = FromMessage(entry.request.state());
  // A plan did not weigh the dates of receipts for a policy without an item plan.
  if (stored.ok() && plan == nullptr)
    return entry.plan_items > 0 && !entry.request.state().due().empty();
  if (plan == nullptr || plan->method >= kCurveMethod || !state.ok()) return false;
  state->count_on_order |= entry.plan_items > 0;
  return (entry.plan_items > 0 && plan->SharesLimits()) ||
         (*stored)->policy.Decide(*state).value_or(Decision()).by_curve;
}

// `entries` are one decision, or all the items of one plan.
// Returns how each one's answer differs, if it does.
absl::StatusOr<std::vector<absl::Status>> Reproduce(LoggedPolicies& policies,
                                                    std::span<const LoggedDecision> entries) {
  std::vector<ServedPolicy> served;
  v1::PlanRequest request;
  for (const LoggedDecision& entry : entries) {
    ASSIGN_OR_RETURN(const StoredPolicy* stored, policies.Of(entry));
    if (entry.plan_items == 0) {
      v1::DecideResponse again;
      RETURN_IF_ERROR(Answer(*stored, entry.request, again));
      return std::vector{SameAnswer(entry, std::move(again))};
    }
    served.push_back({stored->policy, stored->version});
    v1::PlanRequest::Item& item = *request.add_items();
    item.set_policy(std::string(stored->policy.name()));
    *item.mutable_state() = entry.request.state();
    if (!entry.fixed.any()) continue;
    v1::PlanRequest::Fixed& fixed = *request.add_fixed();
    fixed.set_policy(item.policy());
    if (entry.fixed.manufacture) fixed.set_manufacture(*entry.fixed.manufacture);
    if (entry.fixed.remanufacture) fixed.set_remanufacture(*entry.fixed.remanufacture);
  }
  std::ranges::sort(served, {}, [](const ServedPolicy& one) { return one.policy.name(); });
  v1::PlanResponse plan;
  std::vector<PlanEntry> items;
  RETURN_IF_ERROR(AnswerPlan(served, {}, {}, request, {}, plan, items));
  std::vector<absl::Status> differences;
  for (int i = 0; i < plan.orders_size(); ++i) {
    v1::DecideResponse again = entries[i].response;
    again.set_manufacture(plan.orders(i).manufacture());
    again.set_remanufacture(plan.orders(i).remanufacture());
    differences.push_back(SameAnswer(entries[i], std::move(again)));
  }
  return differences;
}

absl::StatusOr<Done> Replay(const LogFlags& flags) {
  ASSIGN_OR_RETURN(Store store, Store::Open(flags.store));
  LoggedPolicies policies(store);
  v1::StoreReport report;
  int64_t failed = 0;
  std::vector<LoggedDecision> entries;
  RETURN_IF_ERROR(ForEachEntry(flags, [&](const LoggedDecision& entry) {
    entries.push_back(entry);
    if (entries.size() < entry.plan_items) return absl::OkStatus();
    const auto differences = Reproduce(policies, entries);
    for (size_t i = 0; i < entries.size(); ++i) {
      const std::string& id = entries[i].response.id();
      const absl::Status status =
          At(id, differences.ok() ? (*differences)[i] : differences.status());
      if (status.ok()) {
        report.set_count(report.count() + 1);
      } else if (differences.ok() && ByEarlierMethod(policies, entries[i])) {
        report.set_by_earlier_method(report.by_earlier_method() + 1);
        if (report.earlier_method_ids_size() < kMostFaults) report.add_earlier_method_ids(id);
      } else {
        ++failed;
        if (report.faults_size() < kMostFaults && (differences.ok() || i == 0))
          report.add_faults(std::string(status.message()));
      }
    }
    entries.clear();
    return absl::OkStatus();
  }));
  flags.json ? PrintJson(report)
             : Say(absl::StrCat(Counted(report.count(), "decision"), " reproduced, and ", failed,
                                " did not."));
  if (report.by_earlier_method() > 0 && !flags.json) {
    Say(absl::StrCat(
        "An earlier method of the order curve made ",
        Counted(report.by_earlier_method(), "further decision"),
        ", which today's method answers otherwise: ",
        absl::StrJoin(report.earlier_method_ids(), ", "),
        report.by_earlier_method() > report.earlier_method_ids_size() ? " and more." : "."));
  }
  if (failed == 0) return Done::kAll;
  return absl::DataLossError(absl::StrJoin(report.faults(), "\n"));
}

}  // namespace

void AddLog(Command capstock) {
  Command log = capstock.Add("log", "Read an engine's log of decisions");
  const auto common = [](Command command, LogFlags& flags) {
    command.Argument("LOG", &flags.log, "The file that capstockd --log wrote");
    command.Option("--since", "DATE", &flags.since, "Only from this day on, in UTC");
  };
  Command exporter = log.Add("export", "Print the decisions as CSV",
                             "capstock log export decisions.db --out decisions.csv");
  LogFlags& export_flags = exporter.Runs(Export);
  common(exporter, export_flags);
  exporter.Option("--out", "FILE", &export_flags.out, "Write them here");
  exporter.Flag("--json", &export_flags.json, "Print a JSON object on each line instead");

  Command replay =
      log.Add("replay", "Ask each decision again, and check that the answer is the same",
              "capstock log replay decisions.db --store plant.db");
  LogFlags& replay_flags = replay.Runs(Replay);
  common(replay, replay_flags);
  replay.Required("--store", "DB", &replay_flags.store, "The store that the engine served");
  replay.Flag("--json", &replay_flags.json, "Print one JSON object");
}

}  // namespace capstock
