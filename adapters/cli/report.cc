#include "adapters/report/report.h"

#include <filesystem>

#include "adapters/cli/print.h"
#include "adapters/cli/sweep_flags.h"
#include "adapters/erp/plant_file.h"
#include "adapters/files/output_file.h"
#include "adapters/stores/publish.h"
#include "offline/plant/night.h"

namespace capstock {
namespace {

struct Flags {
  SweepFlags sweep;
  std::string out = "report.html";
};

absl::StatusOr<std::string> OfStore(const std::string& path) {
  ASSIGN_OR_RETURN(Store store, Store::Open(path));
  ASSIGN_OR_RETURN(const Store::Active active, store.LoadActive());
  ASSIGN_OR_RETURN(const Previous previous, LoadPrevious(store));
  std::vector<Policy> policies;
  policies.reserve(active.policies.size());
  for (const StoredPolicy& stored : active.policies) policies.push_back(stored.policy);
  return PlantReport(std::filesystem::path(path).stem(), policies, previous.record.carbon(), {});
}

absl::StatusOr<std::string> OfPlant(const std::string& path, const v1::SolveOptions& options,
                                    const Progress& progress, std::vector<std::string>& failures) {
  ASSIGN_OR_RETURN(const v1::NightPlan plan, ReadPlan(path, progress));
  ASSIGN_OR_RETURN(const Night night, RunNight(plan, {}, options, progress));
  std::vector<Policy> policies;
  for (const Attempt& attempt : night.attempts) {
    if (attempt.compiled.ok()) {
      policies.push_back(attempt.compiled->policy);
    } else {
      Complain(failures.emplace_back(
          absl::StrCat(attempt.name, " is left out: ", attempt.compiled.status().message())));
    }
  }
  return PlantReport(std::filesystem::path(path).stem(), policies, night.report.carbon(), failures);
}

absl::StatusOr<Done> Run(const Flags& flags) {
  const Subject& subject = flags.sweep.subject;
  absl::StatusOr<std::string> html;
  const bool of_store = subject.name.empty() && !subject.store.empty();
  const bool of_plant = subject.store.empty() && IsPlantFile(subject.name);
  if ((of_store || of_plant) && (!flags.sweep.variations.empty() || subject.version != 0))
    return Invalid("--vary and --version go with one model or policy, not with a whole plant");
  std::vector<std::string> failures;
  if (of_store) {
    html = OfStore(subject.store);
  } else if (of_plant) {
    RETURN_IF_ERROR(
        subject.solver.Run([&](const v1::SolveOptions& options, const Progress& progress) {
          return (html = OfPlant(subject.name, options, progress, failures)).status();
        }));
  } else {
    RETURN_IF_ERROR(subject.WithModel(
        [&](const v1::Model& model, const v1::SolveOptions& options, const Progress& progress) {
          if (flags.sweep.variations.empty())
            return (html = ModelReport(model, options, progress)).status();
          ASSIGN_OR_RETURN(const v1::SweepResult sweep, flags.sweep.Run(model, options, progress));
          return (html = SweepReport(model.name(), sweep)).status();
        }));
  }
  RETURN_IF_ERROR(html.status());
  RETURN_IF_ERROR(WriteFile(flags.out, *html));
  if (flags.out != "-") Say(absl::StrCat("Wrote ", flags.out, "."));
  return failures.empty() ? Done::kAll : Done::kSome;
}

}  // namespace

void AddReport(Command capstock) {
  Command command = capstock.Add(
      "report", "Write an HTML page on a model, a sweep, a plant file or a whole store",
      "capstock report examples/aluminium.yaml --out aluminium.html");
  Flags& flags = command.Runs(Run);
  flags.sweep.Declare(command);
  command.Option("--out", "FILE", &flags.out, "Where to write it (default report.html)");
}

}  // namespace capstock
