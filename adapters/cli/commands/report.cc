#include "adapters/report/report.h"

#include <filesystem>

#include "absl/strings/match.h"
#include "adapters/cli/flags/sweep_flags.h"
#include "adapters/cli/output/print.h"
#include "adapters/erp/plant/plant_file.h"
#include "adapters/files/bytes/output_file.h"
#include "adapters/files/tables/sheet.h"
#include "adapters/stores/publish.h"
#include "offline/plan/nightly/night.h"

namespace capstock {
namespace {

struct ReportFlags {
  SweepFlags sweep;
  std::string out = "report.html";
};

absl::StatusOr<std::string> OfStore(const std::string& path) {
  ASSIGN_OR_RETURN(Store store, Store::Open(path));
  ASSIGN_OR_RETURN(const Store::Active active, store.LoadActive());
  ASSIGN_OR_RETURN(const v1::NightRecord record, ReadRecord(store));
  std::vector<Policy> policies;
  policies.reserve(active.policies.size());
  for (const StoredPolicy& stored : active.policies) policies.push_back(stored.policy);
  return PlantReport(std::filesystem::path(path).stem(), policies, record, {});
}

absl::StatusOr<std::string> OfPlant(const std::string& path, const v1::SolveOptions& options,
                                    const Progress& progress, std::vector<std::string>& failures) {
  ASSIGN_OR_RETURN(v1::NightPlan plan, ReadPlan(path, progress));
  ASSIGN_OR_RETURN(const Night night, RunNight(std::move(plan), {}, options, progress));
  std::vector<Policy> policies;
  for (const CompileOutcome& outcome : night.outcomes) {
    if (outcome.compiled.ok()) {
      policies.push_back(outcome.compiled->policy);
    } else {
      Complain(failures.emplace_back(
          absl::StrCat(outcome.name, " is left out: ", outcome.compiled.status().message())));
    }
  }
  return PlantReport(std::filesystem::path(path).stem(), policies, night.record, failures);
}

absl::StatusOr<Done> RunReportCommand(const ReportFlags& flags) {
  const PolicySource& source = flags.sweep.source;
  if (IsWorkbookName(flags.out) || absl::EndsWithIgnoreCase(flags.out, ".csv"))
    return Invalid("--out: a report is a page, so give it a name that ends in .html");
  absl::StatusOr<std::string> html;
  const bool of_store = source.name.empty() && !source.store.empty();
  const bool of_plant = source.store.empty() && IsPlantFile(source.name);
  if ((of_store || of_plant) && (!flags.sweep.variations.empty() || source.version != 0))
    return Invalid("--vary and --version go with one model or policy, not with a whole plant");
  std::vector<std::string> failures;
  if (of_store) {
    html = OfStore(source.store);
  } else if (of_plant) {
    RETURN_IF_ERROR(
        source.solver.Run([&](const v1::SolveOptions& options, const Progress& progress) {
          return (html = OfPlant(source.name, options, progress, failures)).status();
        }));
  } else {
    RETURN_IF_ERROR(source.WithModel(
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
  ReportFlags& flags = command.Runs(RunReportCommand);
  flags.sweep.Declare(command);
  command.Option("--out", "FILE", &flags.out, "Where to write it (default report.html)");
}

}  // namespace capstock
