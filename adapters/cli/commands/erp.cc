#include <cstdlib>
#include <filesystem>
#include <map>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "adapters/cli/command.h"
#include "adapters/cli/flags/state_flags.h"
#include "adapters/cli/flags/table_flags.h"
#include "adapters/cli/output/print.h"
#include "adapters/cli/output/print_policies.h"
#include "adapters/erp/history/history.h"
#include "adapters/erp/plant/plant_file.h"
#include "adapters/files/tables/table.h"
#include "adapters/tryton/pull.h"
#include "adapters/tryton/push.h"
#include "engine/base/calendar.h"
#include "engine/base/secrets.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr const char* kPasswordVariable = "CAPSTOCK_ERP_PASSWORD";

struct ErpFlags {
  TrytonOptions tryton;
  std::string password_file;
  std::string period = "week";
  bool json = false;
  // For a pull.
  std::string folder = ".";
  std::optional<std::string> since;
  double holding_rate = PullRequest().holding_rate;
  // For a push.
  std::string decisions;
  std::optional<std::string> date;
  v1::TableFormat format;
  bool apply = false;
};

absl::StatusOr<TrytonOptions> OptionsOf(const ErpFlags& flags) {
  std::vector<Fault> faults;
  const Checker check(faults);
  check.Between("--timeout", flags.tryton.timeout, 0.01, 3600);
  check.Between("--holding-rate", flags.holding_rate, 0.001, 10);
  check.Require("--period", PeriodNamed(flags.period).has_value(),
                "want day, week or month, got " + Quoted(flags.period));
  CheckTableFormat(flags.format, check);
  RETURN_IF_ERROR(ToStatus(faults));
  TrytonOptions options = flags.tryton;
  ASSIGN_OR_RETURN(const std::string text, ReadSecret("--password-file", flags.password_file));
  const absl::string_view lines = absl::StripPrefix(text, "\xEF\xBB\xBF");
  const char* const variable = std::getenv(kPasswordVariable);
  options.password = !text.empty() ? std::string(lines.substr(0, lines.find_first_of("\r\n")))
                     : variable != nullptr ? variable
                                           : "";
  if (options.password.empty() || absl::StrContains(options.password, '\0'))
    return Invalid("give the password as the first line of a UTF-8 --password-file, or in ",
                   kPasswordVariable);
  return options;
}

absl::StatusOr<std::optional<absl::CivilDay>> DayOf(const char* flag,
                                                    const std::optional<std::string>& text) {
  if (!text) return std::nullopt;
  if (const std::optional<absl::CivilDay> day = ParseIsoDay(*text)) return day;
  return Invalid(flag, ": want a date such as 2026-01-31, got ", Quoted(*text));
}

absl::StatusOr<Done> Pull(const ErpFlags& flags) {
  ASSIGN_OR_RETURN(const TrytonOptions options, OptionsOf(flags));
  const Span period = *PeriodNamed(flags.period);
  PullRequest request = {.folder = flags.folder,
                         .period = period,
                         .today = Today(),
                         .holding_rate = flags.holding_rate};
  ASSIGN_OR_RETURN(request.since, DayOf("--since", flags.since));
  // Holding costs are per period, so the two must not drift apart.
  const std::string plant = std::filesystem::path(flags.folder) / "plant.yaml";
  if (const std::string own = PeriodOfPlantFile(plant); PeriodNamed(own).value_or(period) != period)
    return Invalid(plant, ": period: is ", own, "; give --period ", own);
  std::error_code error;
  std::filesystem::create_directories(flags.folder, error);
  ASSIGN_OR_RETURN(const v1::PullReport report,
                   PullFromTryton(options, request, ProgressLine().Sink()));
  if (flags.json) {
    PrintJson(report);
    return Done::kAll;
  }
  PrintRemarks("Left out", report.skipped(), kMostListed);
  Say(absl::StrCat("Read ", Counted(report.products(), "product"), ", and ",
                   Counted(report.moves(), "move"), " to and from customers."));
  Say(absl::StrCat("Wrote ", absl::StrJoin(report.files(), ", "), "."));
  return Done::kAll;
}

void PrintPush(const v1::PushReport& report) {
  std::map<std::string, int> counts;
  TextTable table("llrll");
  table.Add({"Item", "Process", "Units", "Draft", ""});
  for (const v1::PushReport::Order& order : report.orders()) {
    ++counts[order.action()];
    table.Add({order.item(), order.process(), Pretty(order.quantity()), order.action(),
               order.action() == "fail" ? "" : order.reason()});
  }
  if (!counts.empty()) table.Print();
  Say(absl::StrCat(
      "For the period from ", report.date(), ": ",
      counts.empty() ? "nothing to produce" : absl::StrJoin(counts, ", ", absl::PairFormatter(" ")),
      "."));
  if (report.preview()) Say("This was a preview, and changed nothing; add --apply to go ahead.");
}

// Orders are known by their period's first day, so any other day would make a second set of them.
absl::Status CheckDate(absl::CivilDay date, Span span) {
  const std::string text = absl::FormatCivilTime(date);
  const int64_t period = PeriodOf(date, span);
  if (const absl::CivilDay first = FirstDayOf(period, span); first != date) {
    return Invalid("the date ", text, " does not start a ", Name(span), "; give ",
                   absl::FormatCivilTime(first), ", or the plant's --period");
  }
  if (std::abs(period - PeriodOf(Today(), span)) <= 1 || std::abs(date - Today()) <= 7)
    return absl::OkStatus();
  return Invalid("the date ", text, " is more than a ", span == Span::kMonth ? "month" : "week",
                 " from today; pull and decide again, or correct it");
}

absl::StatusOr<Done> Push(const ErpFlags& flags) {
  ASSIGN_OR_RETURN(const TrytonOptions options, OptionsOf(flags));
  ASSIGN_OR_RETURN(const std::optional<absl::CivilDay> date, DayOf("--date", flags.date));
  ASSIGN_OR_RETURN(const Source source, Source::Open(flags.decisions));
  const Span period = PeriodNamed(flags.period).value_or(Span::kWeek);
  ASSIGN_OR_RETURN(const DecisionsFile decisions,
                   DecisionsFile::Read(source, flags.format, date, period));
  RETURN_IF_ERROR(At(flags.decisions, CheckDate(decisions.date, period)));
  ASSIGN_OR_RETURN(const v1::PushReport report,
                   PushToTryton(options, decisions, Today(), flags.apply, ProgressLine().Sink()));
  flags.json ? PrintJson(report) : PrintPush(report);
  int failed = 0;
  for (const v1::PushReport::Order& order : report.orders()) {
    if (order.action() != "fail") continue;
    ++failed;
    Complain(absl::StrCat(order.item(), ": ", order.reason()));
  }
  if (failed > 0 && failed == report.orders_size())
    return absl::AbortedError("no order could be settled");
  return failed == 0 ? Done::kAll : Done::kSome;
}

void DeclareServer(Command command, ErpFlags& flags) {
  TrytonOptions& tryton = flags.tryton;
  command.Required("--url", "URL", &tryton.url, "Tryton, as https://HOST:PORT/DATABASE");
  command.Required("--user", "NAME", &tryton.user, "The login");
  command.Option(
      "--password-file", "FILE", &flags.password_file,
      absl::StrCat("Holds the password (default: the variable ", kPasswordVariable, ")"));
  command.Option("--period", "day|week|month", &flags.period, "The plant's (default week)");
  command.Option("--warehouse", "CODE", &tryton.warehouse, "Needed if there are several");
  command.Option("--returns-location", "CODE", &tryton.returns_location,
                 "Where returned goods wait to be remade");
  command.Option("--tls-ca", "FILE", &tryton.tls_ca,
                 "Trust this authority, in place of the system's");
  command.Flag("--insecure", &tryton.insecure, "Allow plain http beyond loopback");
  command.Option("--timeout", "SECONDS", &tryton.timeout, "For each call (default 60)");
  command.Option("--page-size", "N", &tryton.page_size, "Records in each call (default 1000)");
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace

void AddErp(Command capstock) {
  Command erp = capstock.Add("erp", "Read a plant from Tryton, and write draft orders back");

  Command pull =
      erp.Add("pull", "Write Tryton's products, history and stock as files",
              "capstock erp pull --url https://erp.example.com/plant --user capstock --out plant");
  ErpFlags& pull_flags = pull.Runs(Pull);
  pull.Option("--out", "FOLDER", &pull_flags.folder, "Where to write (default: here)");
  pull.Option("--since", "DATE", &pull_flags.since, "Leave out earlier history");
  pull.Option("--holding-rate", "X", &pull_flags.holding_rate,
              "A year in stock, as a share of the cost price (default 0.25)");
  DeclareServer(pull, pull_flags);

  Command push = erp.Add(
      "push", "Turn decisions into draft production orders and purchase requests, or preview that",
      "capstock erp push decisions.csv --url https://erp.example.com/plant "
      "--user capstock --apply");
  ErpFlags& push_flags = push.Runs(Push);
  push.Argument("DECISIONS", &push_flags.decisions,
                "What `capstock plan` or `capstock decide --states` wrote");
  push.Flag("--apply", &push_flags.apply, "Make the changes, rather than only show them");
  push.Option("--date", "DATE", &push_flags.date,
              "The period's first day, for a file without a date column");
  DeclareServer(push, push_flags);
  DeclareTableFlags(push, push_flags.format, /*has_dates=*/true);
}

}  // namespace capstock
