#include "offline/serve/whatif/invest.h"

#include "adapters/cli/flags/solver_flags.h"
#include "adapters/cli/output/print.h"
#include "adapters/erp/plant/plant_file.h"
#include "adapters/files/documents/document.h"
#include "engine/base/status.h"
#include "engine/orders/words.h"

namespace capstock {
namespace {

struct InvestFlags {
  std::string plant;
  std::string options;
  SolverFlags solver;
  bool json = false;
};

void PrintInvestments(const v1::InvestmentPlan& plan, const std::string& currency) {
  std::vector<std::vector<std::string>> rows = {
      {"Option", "Build", "Net present value alone", "Payback"}};
  for (const v1::InvestmentPlan::Option& option : plan.options())
    rows.push_back(
        {option.name(), option.has_year() ? absl::StrCat("in year ", option.year()) : "no",
         Roughly(option.npv_alone()),
         option.has_payback_years() ? Counted(option.payback_years(), "year") : "never"});
  PrintRows(rows);
  rows = {{"Year", "Carbon price", "Units sold", "Made or bought", "Remade", "Emissions, t",
           "Profit", "Invested"}};
  const auto add = [&rows](std::string title, const v1::InvestmentPlan::Year& year) {
    rows.push_back({std::move(title), Pretty(year.carbon_price()), Roughly(year.sales()),
                    Roughly(year.made()), Roughly(year.remade()), Roughly(year.emissions()),
                    Roughly(year.profit()),
                    year.investment() > 0 ? Roughly(year.investment()) : ""});
  };
  add("The outlook", plan.outlook());
  add("1, as it is", plan.years_without(0));
  for (const v1::InvestmentPlan::Year& year : plan.years()) add(absl::StrCat(year.year()), year);
  PrintRows(rows);
  Say(plan.npv_gain() > 0 ? absl::StrCat("In net present value, the best plan gains ",
                                         Amount(plan.npv_gain(), currency), ".")
                          : "No option is worth its cost within these years.");
  for (const std::string& note : plan.notes()) Say(note);
}

absl::StatusOr<Done> RunInvestCommand(const InvestFlags& flags) {
  v1::Investments choices;
  ASSIGN_OR_RETURN(const Source source, Source::Open(flags.options));
  ASSIGN_OR_RETURN(const Document document, Document::Read(source, choices));
  v1::InvestmentPlan plan;
  std::string currency;
  RETURN_IF_ERROR(flags.solver.Run([&](const v1::SolveOptions& options, const Progress& progress) {
    ASSIGN_OR_RETURN(const PlantInputs inputs, ReadPlant(flags.plant, progress, {}));
    RETURN_IF_ERROR(document.Report(FaultsOf(choices, inputs.plant)));
    currency = inputs.plant.currency();
    ASSIGN_OR_RETURN(plan, Invest(inputs, choices, {}, options, progress));
    return absl::OkStatus();
  }));
  flags.json ? PrintJson(plan) : PrintInvestments(plan, currency);
  return Done::kAll;
}

}  // namespace

void AddInvest(Command capstock) {
  Command command =
      capstock.Add("invest", "Find which investments in hours or abatement pay, and when",
                   "capstock invest examples/plant/management.yaml examples/plant/options.yaml");
  InvestFlags& flags = command.Runs(RunInvestCommand);
  command.Argument("PLANT", &flags.plant, "A plant file");
  command.Argument("OPTIONS", &flags.options,
                   "A file with the options, the years and the carbon prices");
  flags.solver.DeclareThreads(command);
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
