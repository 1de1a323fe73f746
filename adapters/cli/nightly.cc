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

void PrintReport(const Flags& flags, const v1::History& history, const v1::PublishReport& report) {
  Say(absl::StrCat("Read ", Counted(history.rows(), "row"), ": ",
                   Counted(history.items_size(), "item"), " over ",
                   Counted(history.periods_size(), history.period()), "."));
  if (report.policies_size() > 0 && report.policies_size() <= kMostListed) {
    Say();
    PrintPolicies(report.policies());
    Say();
  }
  PrintWarnings(report, kMostListed);
  Say(absl::StrCat(flags.store, ": ", report.compiled(), " compiled, ", report.unchanged(),
                   " unchanged, ", report.failed(), " failed."));
}

absl::StatusOr<Done> Run(const Flags& flags) {
  PlantInputs inputs;
  std::optional<Store> store;
  std::vector<Attempt> attempts;
  RETURN_IF_ERROR(flags.solver.Run([&](const v1::SolveOptions& options, const Progress& progress) {
    ASSIGN_OR_RETURN(inputs, ReadPlant(flags.plant, progress));
    ASSIGN_OR_RETURN(store, Store::OpenOrCreate(flags.store));
    attempts = RunNight(inputs, options, progress);
    return absl::OkStatus();
  }));
  if (!store) return absl::InternalError("the store was not opened");
  ASSIGN_OR_RETURN(v1::PublishReport report, Publish(*store, attempts));
  auto& warnings = *report.mutable_warnings();
  for (const std::string& warning : inputs.warnings) warnings.Add()->set_message(warning);
  std::rotate(warnings.pointer_begin(), warnings.pointer_end() - std::ssize(inputs.warnings),
              warnings.pointer_end());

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
