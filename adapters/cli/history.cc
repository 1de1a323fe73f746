#include "adapters/erp/history.h"

#include <numeric>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "adapters/cli/command.h"
#include "adapters/cli/print.h"
#include "adapters/cli/table_flags.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr size_t kMostFaults = 20;

struct Flags {
  std::string file;
  std::string period = "week";
  v1::HistorySource settings;
  std::vector<std::string> columns;
  std::vector<std::string> movement_types;
  std::vector<std::string> units;
  std::vector<std::string> customer_locations;
  bool json = false;
};

std::pair<std::string, std::string> SplitPair(const std::string& text) {
  return absl::StrSplit(text, absl::MaxSplits('=', 1));
}

absl::StatusOr<HistoryRequest> RequestOf(const Flags& flags) {
  std::vector<Fault> faults;
  const Checker check(faults);
  HistoryRequest request = {.settings = flags.settings};
  v1::HistorySource& settings = request.settings;
  const std::optional<Span> period = PeriodNamed(flags.period);
  check.Require("--period", period.has_value(),
                "want day, week or month, got " + Quoted(flags.period));
  request.period = period.value_or(Span::kWeek);
  for (const std::string& text : flags.columns) {
    const auto [role, header] = SplitPair(text);
    const auto* field = v1::HistorySource::Columns::descriptor()->FindFieldByName(role);
    if (check.Require("--column", field != nullptr && !header.empty(),
                      "want ROLE=HEADER, such as item=StockCode, got " + Quoted(text))) {
      v1::HistorySource::Columns::GetReflection()->SetString(settings.mutable_columns(), field,
                                                             header);
    }
  }
  for (const std::string& text : flags.movement_types) {
    const auto [type, effect] = SplitPair(text);
    (*settings.mutable_movement_types())[type] = effect;
  }
  for (const std::string& text : flags.units) {
    const auto [unit, size] = SplitPair(text);
    double value = 1;
    check.Require("--unit", absl::SimpleAtod(size, &value),
                  "want NAME=SIZE, such as Box=24, got " + Quoted(text));
    (*settings.mutable_units())[unit] = value;
  }
  settings.mutable_customer_locations()->Add(flags.customer_locations.begin(),
                                             flags.customer_locations.end());
  if (faults.empty()) CheckHistorySource(settings, check);
  RETURN_IF_ERROR(ToStatus(faults));
  return request;
}

void PrintHistory(const v1::History& history) {
  const std::string& period = history.period();
  TextTable table("lrrrrr");
  table.Add({"Item", "Demand", "Mean a " + period, "Most", "Periods with demand", "Returns"});
  for (const v1::ItemHistory& item : history.items()) {
    const double demand = std::accumulate(item.demand().begin(), item.demand().end(), 0.0);
    const int known = item.demand_size() - item.unknown_periods_size();
    const auto selling =
        std::ranges::count_if(item.demand(), [](double units) { return units > 0; });
    table.Add({item.item(), Pretty(demand), Pretty(demand / std::max(known, 1)),
               Pretty(std::ranges::max(item.demand())), absl::StrCat(selling, " of ", known),
               Pretty(std::accumulate(item.returns().begin(), item.returns().end(), 0.0))});
  }
  table.Print();
  Say();
  Say(absl::StrCat(Counted(history.rows(), "row"), ": ", Counted(history.items_size(), "item"),
                   " over ", Counted(history.periods_size(), period), ", starting from ",
                   history.periods(0), " to ", *history.periods().rbegin(), "."));
  if (history.first_period_partial()) Say(absl::StrCat("The first ", period, " is partial."));
  if (history.last_period_partial()) Say(absl::StrCat("The last ", period, " is partial."));
  for (const std::string& note : history.notes()) Say(note);
}

absl::StatusOr<Done> Run(const Flags& flags) {
  ASSIGN_OR_RETURN(const HistoryRequest request, RequestOf(flags));
  ASSIGN_OR_RETURN(const Source source, Source::Open(flags.file));
  ASSIGN_OR_RETURN(const v1::History history, ReadHistory(source, request, ProgressLine().Sink()));
  std::vector<Fault> faults;
  for (const v1::ItemHistory& item : history.items()) {
    if (!item.fault().empty() && faults.size() < kMostFaults) faults.push_back({"", item.fault()});
  }
  RETURN_IF_ERROR(ToStatus(faults));
  flags.json ? PrintJson(history) : PrintHistory(history);
  return Done::kAll;
}

}  // namespace

void AddHistory(Command capstock) {
  Command command = capstock.Add("history", "Show how an export of sales and returns is read",
                                 "capstock history examples/plant/history.csv --period month");
  Flags& flags = command.Runs(Run);
  command.Argument("FILE", &flags.file, "The export; - for standard input");
  command.Option("--period", "day|week|month", &flags.period, "What to sum over (default week)");
  command.Option(
      "--column", "ROLE=HEADER", &flags.columns,
      "The header of item, date, quantity, demand, returns, unit, movement_type, source, "
      "destination or status");
  DeclareTableFlags(command, *flags.settings.mutable_format(), /*has_dates=*/true);
  command.Option("--negative-is", "returns|demand", flags.settings.mutable_negative_is(),
                 "What a negative quantity is (default returns)");
  command.Option("--movement-type", "TYPE=EFFECT", &flags.movement_types,
                 "Count a type as demand, demand_reversal, return, return_reversal or other");
  command.Option("--unit", "NAME=SIZE", &flags.units,
                 "How many base units a unit of measure holds");
  command.Option("--customer-location", "NAME", &flags.customer_locations,
                 "A location that stands for customers");
  command.Flag("--json", &flags.json, "Print one JSON object, with every period");
}

}  // namespace capstock
