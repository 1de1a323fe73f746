// `backtest` and `simulate`, which report alike.

#include "offline/serve/backtest/backtest.h"

#include "absl/strings/str_format.h"
#include "adapters/cli/command.h"
#include "adapters/cli/flags/policy_source.h"
#include "adapters/cli/output/print.h"
#include "adapters/cli/output/print_policies.h"
#include "adapters/erp/plant/plant_file.h"
#include "engine/base/status.h"
#include "offline/forecast/series/series.h"
#include "offline/model/faults.h"
#include "offline/serve/backtest/contest.h"

namespace capstock {
namespace {

struct BacktestFlags {
  std::string plant;
  PolicySource source;
  uint32_t periods = 0;
  uint32_t refit = 1;
  double service = 0.95;
  bool json = false;
};

void DeclareCommon(Command command, BacktestFlags& flags) {
  command.Option("--service", "X", &flags.service,
                 "The textbook rule's chance of no shortage (default 0.95)");
  command.Flag("--json", &flags.json, "Print one JSON object");
}

absl::Status CheckService(const BacktestFlags& flags) {
  std::vector<Fault> faults;
  Checker(faults).Between("--service", flags.service, 0.5, 0.9999);
  return ToStatus(faults);
}

std::string Change(double ours, double theirs) {
  return theirs == 0 ? "" : absl::StrFormat("%+.1f%%", 100 * (ours - theirs) / std::abs(theirs));
}

void PrintTotals(const v1::Contest& contest) {
  const v1::Performance& ours = contest.capstock();
  const v1::Performance& theirs = contest.min_max();
  TextTable table("lrrr");
  table.Add({"", "Capstock", "Min/max", "Change"});
  table.Add({"Avoidable cost", Money(ours.avoidable_cost()), Money(theirs.avoidable_cost()),
             Change(ours.avoidable_cost(), theirs.avoidable_cost())});
  table.Add({"Cost", Money(ours.cost()), Money(theirs.cost()), Change(ours.cost(), theirs.cost())});
  table.Add({"Fill rate", Percent(ours.fill_rate()), Percent(theirs.fill_rate())});
  table.Add({"Mean stock, units", Pretty(ours.stock()), Pretty(theirs.stock()),
             Change(ours.stock(), theirs.stock())});
  table.Add({"Emissions, t", Pretty(ours.emissions()), Pretty(theirs.emissions()),
             Change(ours.emissions(), theirs.emissions())});
  table.Print();
}

void PrintBacktest(const v1::Contest& contest, const std::string& period) {
  const auto own = std::ranges::count_if(contest.items(), &v1::Contest::Entry::own_levels);
  Say(absl::StrCat("After the first ", Counted(contest.fitted_periods(), period), ", replayed ",
                   contest.replayed_periods(), " for ", Counted(contest.items_size(), "item"), ", ",
                   own, " of them against the plant's own levels."));
  Say();
  PrintTotals(contest);
  Say();
  Say(absl::StrCat("Capstock costs less on ", Counted(contest.wins(), "item"), ", and more on ",
                   contest.losses(), "."));
  TextTable table("lrrrr");
  table.Add({"Where it loses most", "Avoidable cost", "Min/max", "Fill rate", "Min/max"});
  for (int i = 0; i < std::min(static_cast<int>(contest.losses()), kMostListed); ++i) {
    const v1::Contest::Entry& entry = contest.items(i);
    table.Add({entry.item(), Money(entry.capstock().avoidable_cost()),
               Money(entry.min_max().avoidable_cost()), Percent(entry.capstock().fill_rate()),
               Percent(entry.min_max().fill_rate())});
  }
  if (contest.losses() > 0) table.Print("  ");
  for (const std::string& note : contest.notes()) Say(note);
  PrintRemarks("Skipped", contest.skipped(), 3);
}

absl::StatusOr<Done> RunBacktest(const BacktestFlags& flags) {
  RETURN_IF_ERROR(CheckService(flags));
  if (flags.refit == 0) return Invalid("--refit: want at least 1, got 0");
  v1::Contest contest;
  std::string period;
  RETURN_IF_ERROR(
      flags.source.solver.Run([&](const v1::SolveOptions& options, const Progress& progress) {
        ASSIGN_OR_RETURN(const PlantInputs inputs, ReadPlant(flags.plant, progress));
        const int64_t all = Timeline(inputs.history).whole;
        const int64_t fitted = flags.periods != 0 ? flags.periods : all * 2 / 3;
        if (fitted < static_cast<int64_t>(kLeastPeriods) || fitted >= all) {
          return Invalid("--fit: want from ", kLeastPeriods, " to one less than the history's ",
                         all, " whole periods, got ", fitted);
        }
        period = inputs.history.period();
        const BacktestOptions backtest = {
            .fitted = static_cast<int>(fitted),
            .refit = static_cast<int>(std::min<int64_t>(flags.refit, all)),
            .service = flags.service};
        ASSIGN_OR_RETURN(contest, Backtest(inputs, backtest, options, progress));
        return absl::OkStatus();
      }));
  flags.json ? PrintJson(contest) : PrintBacktest(contest, period);
  if (contest.items().empty()) return absl::AbortedError("no item could be replayed");
  return Done::kAll;
}

absl::StatusOr<Done> RunSimulate(const BacktestFlags& flags) {
  RETURN_IF_ERROR(CheckService(flags));
  ASSIGN_OR_RETURN(const Policy policy, flags.source.LoadOrCompile());
  const uint32_t periods = flags.periods != 0 ? flags.periods : 1'000'000;
  ASSIGN_OR_RETURN(
      const v1::Contest contest,
      SimulateBesideMinMax(policy, flags.service, periods, std::max(flags.source.solver.seed, 1U)));
  if (flags.json) {
    PrintJson(contest);
    return Done::kAll;
  }
  Say(absl::StrCat(policy.name(), ", over ", Counted(periods, "period"),
                   " of its own model, beside the textbook's min ", Pretty(contest.items(0).min()),
                   " and max ", Pretty(contest.items(0).max()), "."));
  Say("Figures are per period, or totals where the model has a horizon.");
  Say();
  PrintTotals(contest);
  return Done::kAll;
}

}  // namespace

void AddBacktest(Command capstock) {
  Command command =
      capstock.Add("backtest", "Replay the later history night by night, beside a min/max rule",
                   "capstock backtest examples/plant/plant.yaml");
  BacktestFlags& flags = command.Runs(RunBacktest);
  command.Argument("PLANT", &flags.plant, "A plant file");
  command.Option("--fit", "N", &flags.periods,
                 "How many periods come before the first night (default: two thirds)");
  command.Option("--refit", "N", &flags.refit,
                 "Forecast and solve anew every N periods (default 1)");
  flags.source.solver.Declare(command, "An item with more states gets a coarser grid");
  DeclareCommon(command, flags);
}

void AddSimulate(Command capstock) {
  Command command = capstock.Add("simulate", "Run a policy on its own model, beside a min/max rule",
                                 "capstock simulate examples/aluminium.yaml");
  BacktestFlags& flags = command.Runs(RunSimulate);
  flags.source.Declare(command);
  command.Option("--periods", "N", &flags.periods, "How many to simulate (default 1000000)");
  DeclareCommon(command, flags);
}

}  // namespace capstock
