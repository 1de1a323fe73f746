#include "offline/compile/compiler/compile.h"

#include <map>

#include "adapters/cli/command.h"
#include "adapters/cli/flags/solver_flags.h"
#include "adapters/cli/output/print.h"
#include "adapters/cli/output/print_policies.h"
#include "adapters/files/documents/model_file.h"
#include "adapters/stores/publish.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

struct CompileFlags {
  std::vector<std::string> models;
  std::string store;
  SolverFlags solver;
  bool json = false;
};

absl::StatusOr<std::vector<v1::Model>> ReadModels(const std::vector<std::string>& paths) {
  std::vector<v1::Model> models;
  std::map<std::string, std::string> path_of;
  for (const std::string& path : paths) {
    ASSIGN_OR_RETURN(v1::Model model, ReadModelFile(path));
    if (const auto [other, fresh] = path_of.emplace(model.name(), path); !fresh) {
      return Invalid(path, ": name: ", other->second, " is called ", Quoted(model.name()),
                     " too; rename one");
    }
    models.push_back(std::move(model));
  }
  return models;
}

absl::StatusOr<Done> RunCompileCommand(const CompileFlags& flags) {
  ASSIGN_OR_RETURN(const std::vector<v1::Model> models, ReadModels(flags.models));
  ASSIGN_OR_RETURN(Store store, Store::OpenOrCreate(flags.store));
  std::vector<CompileOutcome> outcomes;
  RETURN_IF_ERROR(flags.solver.Run([&](const v1::SolveOptions& options, const Progress& progress) {
    for (size_t i = 0; i < models.size(); ++i) {
      const absl::StatusOr<StoredPolicy> earlier =
          options.warm_start() ? store.Load(models[i].name()) : absl::NotFoundError("");
      outcomes.push_back({models[i].name(), Compile(models[i], options, progress,
                                                    earlier.ok() ? &earlier->policy : nullptr)});
      RETURN_IF_ERROR(At(flags.models[i], outcomes.back().compiled.status()));
    }
    return absl::OkStatus();
  }));
  v1::PublishReport report;
  RETURN_IF_ERROR(Publish(store, outcomes, report));
  if (flags.json) {
    PrintJson(report);
    return Done::kAll;
  }
  PrintPolicies(report.policies());
  PrintHeld(report);
  PrintRemarks("Warning", report.warnings(), report.warnings_size());
  Say(absl::StrCat(flags.store, ": ", report.compiled(), " compiled, ", report.unchanged(),
                   " unchanged."));
  return Done::kAll;
}

}  // namespace

void AddCompile(Command capstock) {
  Command command = capstock.Add("compile", "Solve models and publish their policies, all or none",
                                 "capstock compile examples/aluminium.yaml --store plant.db");
  CompileFlags& flags = command.Runs(RunCompileCommand);
  command.Argument("MODEL", &flags.models, "Model files, in YAML or JSON");
  command.Required("--store", "DB", &flags.store, "The store to publish in; made if there is none");
  flags.solver.Declare(command, kMaxStatesOfAModel);
  flags.solver.DeclareTree(command);
  flags.solver.DeclareWarmStart(command);
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
