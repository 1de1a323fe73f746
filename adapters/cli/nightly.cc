#include "adapters/cli/command.h"
#include "adapters/cli/print.h"
#include "adapters/cli/publish.h"
#include "adapters/cli/solver_flags.h"
#include "adapters/erp/plant_file.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

constexpr int kMostListed = 10;

struct Flags {
  std::string plant;
  std::string store;
  SolverFlags solver;
  bool json = false;
};

void PrintCarbon(const v1::CarbonReport& carbon, const std::string& period) {
  const std::string per = "a " + period;
  TextTable table("lrl");
  table.Add(
      {"Internal carbon price", Money(carbon.internal_price()), "a tonne: " + carbon.reason()});
  table.Add({"Expected emissions", Pretty(carbon.emissions()), "t " + per});
  if (!carbon.account().empty()) {
    table.Add({"Grant", Pretty(carbon.grant()), "t " + per});
    table.Add({carbon.sold() > 0 ? "Sales" : "Purchases", Pretty(carbon.sold() + carbon.bought()),
               "t " + per});
    table.Add({"Cost", Money(carbon.cost()),
               per + "; no plan can cost less than " + Money(carbon.lower_bound())});
    table.Add({"Chance to overshoot", Percent(carbon.overshoot_probability()),
               "a year's grant and permitted purchases"});
    table.Add({"Account short", Percent(carbon.shortfall_probability()),
               absl::StrCat("of ", period, "s, following the policy ", carbon.account())});
  }
  std::vector<v1::CarbonReport::ItemEmissions> items(carbon.items().begin(), carbon.items().end());
  std::ranges::stable_sort(items, std::greater(), &v1::CarbonReport::ItemEmissions::emissions);
  items.resize(std::min<size_t>(items.size(), kMostListed));
  for (const auto& item : items)
    table.Add({"  from " + item.item(), Pretty(item.emissions()), "t " + per});
  table.Print();
  Say();
}

void PrintReport(const Flags& flags, const v1::History& history, const v1::PublishReport& report) {
  Say(absl::StrCat("Read ", Counted(history.rows(), "row"), ": ",
                   Counted(history.items_size(), "item"), " over ",
                   Counted(history.periods_size(), history.period()), "."));
  if (report.policies_size() > 0 && report.policies_size() <= kMostListed) {
    Say();
    PrintPolicies(report.policies());
    Say();
  }
  if (report.has_carbon()) PrintCarbon(report.carbon(), history.period());
  PrintRemarks("Season", report.seasons(), kMostListed);
  PrintHeld(report);
  PrintRemarks("Warning", report.warnings(), kMostListed);
  Say(absl::StrCat(flags.store, ": ", report.compiled(), " compiled, ", report.unchanged(),
                   " unchanged, ", report.failed(), " failed."));
}

absl::StatusOr<Done> Run(const Flags& flags) {
  PlantInputs inputs;
  std::optional<Store> store;
  Night night;
  RETURN_IF_ERROR(flags.solver.Run([&](const v1::SolveOptions& options, const Progress& progress) {
    ASSIGN_OR_RETURN(inputs, ReadPlant(flags.plant, progress));
    ASSIGN_OR_RETURN(store, Store::OpenOrCreate(flags.store));
    ASSIGN_OR_RETURN(night, RunNight(inputs, options, progress));
    return absl::OkStatus();
  }));
  if (!store) return absl::InternalError("the store was not opened");
  v1::PublishReport& report = night.report;
  RETURN_IF_ERROR(Publish(*store, night.attempts, report));
  flags.json ? PrintJson(report) : PrintReport(flags, inputs.history, report);
  for (const v1::PublishReport::Remark& failure : report.failures()) {
    Complain(absl::StrCat(failure.item(), ": ", failure.message()));
  }
  if (report.failed() == 0) return Done::kAll;
  if (report.policies().empty()) return absl::AbortedError("no item could be compiled");
  return Done::kSome;
}

}  // namespace

void AddNightly(Command capstock) {
  Command command =
      capstock.Add("nightly", "Fit, solve and publish a policy for every item of a plant",
                   "capstock nightly examples/plant/plant.yaml --store plant.db");
  Flags& flags = command.Runs(Run);
  command.Argument("PLANT", &flags.plant, "A plant file, in YAML or JSON");
  command.Required("--store", "DB", &flags.store, "The store to publish in; made if there is none");
  flags.solver.Declare(command,
                       absl::StrCat("An item with more states gets a coarser grid (default ",
                                    ItemOptions({}).max_states(), ")"));
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
