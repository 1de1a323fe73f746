#include "absl/strings/str_join.h"
#include "adapters/cli/command.h"
#include "adapters/cli/engine_client.h"
#include "adapters/cli/flags/input_use.h"
#include "adapters/cli/flags/state_flags.h"
#include "adapters/cli/flags/table_flags.h"
#include "adapters/cli/output/print.h"
#include "adapters/erp/position/states_file.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/catalog/messages.h"

namespace capstock {
namespace {

constexpr size_t kBatchRows = 20'000;

// In the order of Output.
constexpr std::array<const char*, kOutputCount> kOutputUnits = {"units",
                                                                "units",
                                                                "t of allowances",
                                                                "t of allowances",
                                                                "t",
                                                                "units",
                                                                "units",
                                                                "t of allowances",
                                                                "t of allowances",
                                                                "on abatement",
                                                                "units of capacity"};

struct DecideFlags {
  EngineFlags engine;
  std::string policy;
  uint32_t version = 0;
  std::optional<std::string> request_id;
  StateFlags state;
  std::string states;
  std::string out;
  v1::TableFormat format;
  bool strict = false;
  bool count_on_order = false;
  bool explain = false;
  bool json = false;
};

void PrintDecision(const v1::DecideResponse& decision) {
  Say(absl::StrCat(decision.policy(), ", version ", decision.version(),
                   decision.has_id() ? ", logged as " : "", decision.id()));
  TextTable table("lrl");
  for (size_t i = 0; i < kOutputCount; ++i) {
    const auto output = static_cast<Output>(i);
    if (const std::optional<double> value = OutputOf(decision, output)) {
      table.Add({std::string(Name(output)), NumberText(*value), kOutputUnits[i]});
    }
  }
  table.Print("  ");
  if (!decision.clamped().empty()) {
    Say("Beyond the policy's grid, and looked up at its edge: " +
        absl::StrJoin(decision.clamped(), ", "));
  }
  if (!decision.path().empty()) Say("Because " + absl::StrJoin(decision.path(), "; "));
  if (decision.adjusted()) Say("Adjusted, to be feasible for these numbers.");
}

absl::StatusOr<Done> DecideOne(const DecideFlags& flags) {
  if (flags.policy.empty()) return Invalid("give --policy NAME, or --states FILE");
  if (!flags.out.empty()) return Invalid("--out goes with --states");
  ASSIGN_OR_RETURN(const auto engine, flags.engine.Connect(flags.policy, flags.version));
  v1::BatchDecideRequest batch;
  v1::DecideRequest& request = *batch.add_requests();
  request.set_policy(flags.policy);
  request.set_version(flags.version);
  request.set_strict(flags.strict);
  request.set_explain(flags.explain);
  if (flags.request_id) request.set_request_id(*flags.request_id);
  ASSIGN_OR_RETURN(*request.mutable_state(), flags.state.Message());
  InputUse use(*engine, flags.version);
  use.Prepare(request, flags.count_on_order);
  v1::BatchDecideResponse answers;
  RETURN_IF_ERROR(engine->BatchDecide(batch, answers));
  if (answers.rows_size() != 1) return absl::InternalError("the engine did not answer the request");
  const v1::BatchDecideResponse::Row& row = answers.rows(0);
  RETURN_IF_ERROR(absl::Status(static_cast<absl::StatusCode>(row.code()), row.message()));
  flags.json ? PrintJson(row.decision()) : PrintDecision(row.decision());
  use.Warn();
  if (flags.explain && row.decision().path().empty())
    Complain("this policy is a table, so it has no path; `capstock explain` gives the reasons");
  return Done::kAll;
}

// An answer for each entry of `file`. An input given as a flag serves the rows that lack it.
absl::StatusOr<v1::BatchDecideResponse> Answer(const DecideFlags& flags, const StatesFile& file) {
  ASSIGN_OR_RETURN(const auto engine, flags.engine.Connect());
  v1::DecideRequest common;
  common.set_version(flags.version);
  common.set_strict(flags.strict);
  if (flags.request_id) common.set_request_id(*flags.request_id);
  ASSIGN_OR_RETURN(*common.mutable_state(), flags.state.Message());
  v1::BatchDecideResponse all;
  InputUse use(*engine, flags.version);
  for (size_t first = 0; first < file.entries.size(); first += kBatchRows) {
    const auto entries = absl::MakeSpan(file.entries).subspan(first, kBatchRows);
    v1::BatchDecideRequest batch;
    for (const StatesFile::Entry& entry : entries) {
      v1::DecideRequest& request = *batch.add_requests() = common;
      if (entry.request.state().due_size() > 0) request.mutable_state()->clear_due();
      request.MergeFrom(entry.request);
      use.Prepare(request, flags.count_on_order);
    }
    v1::BatchDecideResponse answers;
    RETURN_IF_ERROR(engine->BatchDecide(batch, answers));
    if (answers.rows_size() != batch.requests_size()) {
      return absl::InternalError("the engine did not answer every row");
    }
    for (int i = 0; i < answers.rows_size(); ++i) {
      v1::BatchDecideResponse::Row& row = *all.add_rows();
      if (entries[i].fault.empty()) {
        row.Swap(answers.mutable_rows(i));
      } else {
        row.set_code(static_cast<int>(absl::StatusCode::kInvalidArgument));
        row.set_message(entries[i].fault);
      }
    }
  }
  use.Warn();
  return all;
}

absl::StatusOr<Done> DecideFile(const DecideFlags& flags) {
  std::vector<Fault> faults;
  CheckTableFormat(flags.format, Checker(faults));
  RETURN_IF_ERROR(ToStatus(faults));
  ASSIGN_OR_RETURN(const Source source, Source::Open(flags.states));
  ASSIGN_OR_RETURN(const StatesFile file, StatesFile::Read(source, flags.format, flags.policy));
  if (!file.warning.empty()) Complain(file.warning);
  if (file.has_shelves) {
    Complain(file.name +
             ": looks like a row for each shelf, and each row gets an order of its own; `capstock "
             "plan` sums them");
  }
  ASSIGN_OR_RETURN(const v1::BatchDecideResponse answers, Answer(flags, file));
  if (flags.json) PrintJson(answers);
  if (!flags.json || !flags.out.empty())
    RETURN_IF_ERROR(WriteSheets(flags.out, std::array{file.WithAnswers(answers)}));

  int failed = 0;
  for (int i = 0; i < answers.rows_size(); ++i) {
    if (answers.rows(i).code() != 0 && ++failed <= kMostFaults) {
      Complain(absl::StrCat(file.name, ":", file.entries[i].line, ": ", answers.rows(i).message()));
    }
  }
  if (failed == 0) return Done::kAll;
  if (failed == answers.rows_size()) return Invalid(file.name, ": no row could be decided");
  Complain(absl::StrCat(failed, " of ", answers.rows_size(), " rows could not be decided"));
  return Done::kSome;
}

absl::StatusOr<Done> RunDecideCommand(const DecideFlags& flags) {
  return flags.states.empty() ? DecideOne(flags) : DecideFile(flags);
}

}  // namespace

void AddDecide(Command capstock) {
  Command command = capstock.Add(
      "decide", "Ask what to make, remake, buy and sell, in one state or a file of them",
      "capstock decide --store plant.db --policy PUMP-100 --serviceable 40 --returned 12");
  DecideFlags& flags = command.Runs(RunDecideCommand);
  flags.engine.Declare(command);
  command.Option("--policy", "NAME", &flags.policy, "The policy to ask");
  command.Option("--version", "N", &flags.version, "Ask this version rather than the active one");
  command.Option("--request-id", "TEXT", &flags.request_id,
                 "Your own name for it, for the engine's log");
  flags.state.Declare(command);
  command.Flag("--count-on-order", &flags.count_on_order,
               "Take what is on order as stock where the lead time is not above 1");
  command.Flag("--explain", &flags.explain, "Show the way through the tree, if the policy is one");
  command.Flag("--strict", &flags.strict, "Refuse an input beyond the grid, rather than clamp it");
  command.Option("--states", "FILE", &flags.states,
                 "A table with a column for the policy (or item) and one for each input");
  command.Option("--out", "FILE", &flags.out,
                 "Write the table with its decisions here, as CSV or .xlsx");
  DeclareTableFlags(command, flags.format, /*has_dates=*/true);
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
