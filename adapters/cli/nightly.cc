#include <fcntl.h>
#include <sys/file.h>

#include <filesystem>

#include "adapters/cli/command.h"
#include "adapters/cli/print.h"
#include "adapters/cli/publish.h"
#include "adapters/cli/solver_flags.h"
#include "adapters/erp/plant_file.h"
#include "engine/base/status.h"
#include "engine/server/messages.h"
#include "offline/compiler/compare.h"

namespace capstock {
namespace {

constexpr int kMostListed = 10;

struct Flags {
  std::string plant;
  std::string store;
  SolverFlags solver;
  bool dry_run = false;
  bool force = false;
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

void PrintMoved(const v1::PublishReport& report) {
  if (report.moved().empty()) return;
  TextTable table("lrrr");
  table.Add({"Moved most", "Decisions", "Cost before", "Cost now"});
  for (const v1::PolicyDiff& diff : report.moved()) {
    table.Add({diff.after().name(), Percent(diff.movement()), Money(diff.before().cost()),
               Money(diff.after().cost())});
  }
  table.Print();
  Say();
}

void AddMoved(const Previous& previous, const Night& night, v1::PublishReport& report) {
  std::vector<v1::PolicyDiff> moved;
  for (const Attempt& attempt : night.attempts) {
    const Policy* before = previous.Find(attempt.name);
    if (before == nullptr || !attempt.compiled.ok() ||
        before->checksum() == attempt.compiled->policy.checksum())
      continue;
    v1::PolicyDiff diff = Compare(*before, attempt.compiled->policy, 200);
    diff.clear_examples();
    diff.mutable_before()->set_cost(
        Describe({*before}).value_or(v1::GetPolicyResponse()).info().cost());
    diff.mutable_after()->set_name(attempt.name);
    if (diff.movement() > 0) moved.push_back(std::move(diff));
  }
  std::ranges::stable_sort(moved, std::greater(), &v1::PolicyDiff::movement);
  moved.resize(std::min<size_t>(moved.size(), kMostListed));
  for (v1::PolicyDiff& diff : moved) {
    *diff.mutable_after() =
        *std::ranges::find(report.policies(), diff.after().name(), &v1::PolicyInfo::name);
    *report.add_moved() = std::move(diff);
  }
}

// Waits until no other run has the store. The lock goes with the process, however that ends.
absl::Status TakeTurn(const std::string& store) {
  const int file = open((store + ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (file < 0)
    return Invalid(store, ": cannot lock it; check that its folder exists and may be written to");
  if (flock(file, LOCK_EX | LOCK_NB) == 0) return absl::OkStatus();
  Complain(store + ": waiting for another run to end");
  return flock(file, LOCK_EX) == 0 ? absl::OkStatus()
                                   : absl::UnavailableError(store + ": cannot lock it");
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
  PrintMoved(report);
  PrintHeld(report);
  PrintRemarks("Warning", report.warnings(), kMostListed);
  Say(absl::StrCat(flags.store, ": ", report.compiled(), " compiled, ", report.unchanged(),
                   " unchanged, ", report.failed(), " failed.",
                   report.dry_run() ? " This was a dry run, and changed nothing." : ""));
}

absl::StatusOr<v1::PublishReport> Work(const Flags& flags, const v1::SolveOptions& options,
                                       const Progress& progress, PlantInputs& inputs) {
  // First, so that a run that had to wait does not publish an older export over a newer one.
  if (!flags.dry_run) RETURN_IF_ERROR(TakeTurn(flags.store));
  ASSIGN_OR_RETURN(inputs, ReadPlant(flags.plant, progress));
  std::error_code error;
  ASSIGN_OR_RETURN(Store store,
                   Store::OpenOrCreate(flags.dry_run && !std::filesystem::exists(flags.store, error)
                                           ? ""
                                           : flags.store));
  ASSIGN_OR_RETURN(const Previous previous, LoadPrevious(store));
  if (!flags.force) RETURN_IF_ERROR(At(flags.plant, CheckNotShrunk(inputs, previous.record)));
  ASSIGN_OR_RETURN(Night night, RunNight(inputs, previous, options, progress));
  night.report.set_dry_run(flags.dry_run);
  RETURN_IF_ERROR(Publish(store, night.attempts, night.report, night.record.SerializeAsString()));
  AddMoved(previous, night, night.report);
  return std::move(night.report);
}

absl::StatusOr<Done> Run(const Flags& flags) {
  PlantInputs inputs;
  v1::PublishReport report;
  RETURN_IF_ERROR(flags.solver.Run([&](const v1::SolveOptions& options, const Progress& progress) {
    ASSIGN_OR_RETURN(report, Work(flags, options, progress, inputs));
    return absl::OkStatus();
  }));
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
  command.Flag("--dry-run", &flags.dry_run, "Show what would change, and change nothing");
  command.Flag("--force", &flags.force,
               "Go on though the export has lost most of its rows or items");
  flags.solver.DeclareTree(command);
  flags.solver.DeclareWarmStart(command);
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
