#include "adapters/cli/command.h"
#include "adapters/cli/print.h"
#include "adapters/cli/print_result.h"
#include "adapters/cli/solver_flags.h"
#include "adapters/files/model_file.h"
#include "engine/base/status.h"
#include "offline/compiler/compile.h"

namespace capstock {
namespace {

struct Flags {
  std::string model;
  SolverFlags solver;
  bool json = false;
};

absl::StatusOr<Done> Run(const Flags& flags) {
  ASSIGN_OR_RETURN(const v1::Model model, ReadModelFile(flags.model));
  absl::StatusOr<v1::SolveResult> result;
  RETURN_IF_ERROR(flags.solver.Run([&](const v1::SolveOptions& options, const Progress& progress) {
    result = Solve(model, options, progress);
    return At(flags.model, result.status());
  }));
  if (flags.json) PrintJson(*result);
  RETURN_IF_ERROR(At(flags.model, CheckConverged(*result)));
  if (!flags.json) PrintResult(*result);
  return Done::kAll;
}

}  // namespace

void AddSolve(Command capstock) {
  Command command = capstock.Add("solve", "Find a model's optimal policy, and show what it costs",
                                 "capstock solve examples/aluminium.yaml");
  Flags& flags = command.Runs(Run);
  command.Argument("MODEL", &flags.model, "A model file, in YAML or JSON");
  flags.solver.Declare(command, kMaxStatesOfAModel);
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
