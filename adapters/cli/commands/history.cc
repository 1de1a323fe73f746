#include "adapters/erp/history/history.h"

#include <numeric>

#include "adapters/cli/command.h"
#include "adapters/cli/flags/history_flags.h"
#include "adapters/cli/flags/interview.h"
#include "adapters/cli/output/print.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

struct HistoryCommandFlags {
  std::string file;
  HistoryFlags history;
  bool json = false;
};

void PrintHistory(const v1::History& history) {
  const std::string& period = history.period();
  TextTable table("lrrrrr");
  table.Add({"Item", "Demand", "Mean a " + period, "Most", "Periods with demand", "Returns"});
  for (const v1::ItemHistory& item : history.items()) {
    if (!item.fault().empty()) continue;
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
                   " over ", Counted(history.periods_size(), period), ", which start from ",
                   history.periods(0), " to ", *history.periods().rbegin(), "."));
  if (history.first_period_partial()) Say(absl::StrCat("The first ", period, " is partial."));
  if (history.last_period_partial()) Say(absl::StrCat("The last ", period, " is partial."));
  for (const std::string& note : history.notes()) Say(note);
}

absl::StatusOr<Done> RunHistoryCommand(const HistoryCommandFlags& flags) {
  ASSIGN_OR_RETURN(HistoryRequest request, flags.history.Request());
  ASSIGN_OR_RETURN(const Source source, Source::Open(flags.file));
  ASSIGN_OR_RETURN(
      const v1::History history,
      ReadHistoryAsking(source, request, {.settings_file = flags.history.settings_file}));
  std::vector<Fault> faults;
  for (const v1::ItemHistory& item : history.items()) {
    if (!item.fault().empty() && faults.size() < kMostFaults) faults.push_back({"", item.fault()});
  }
  const auto is_good = [](const v1::ItemHistory& item) { return item.fault().empty(); };
  if (std::ranges::any_of(history.items(), is_good))
    flags.json ? PrintJson(history) : PrintHistory(history);
  RETURN_IF_ERROR(ToStatus(faults));
  return Done::kAll;
}

}  // namespace

void AddHistory(Command capstock) {
  Command command = capstock.Add("history", "Show how an export of sales and returns is read",
                                 "capstock history examples/plant/history.csv --period month");
  HistoryCommandFlags& flags = command.Runs(RunHistoryCommand);
  command.Argument("FILE", &flags.file, "The export; - for standard input");
  flags.history.Declare(command);
  command.Flag("--json", &flags.json, "Print one JSON object, with every period");
}

}  // namespace capstock
