#include "absl/strings/match.h"
#include "adapters/cli/command.h"
#include "adapters/cli/flags/solver_flags.h"
#include "adapters/cli/output/print.h"
#include "adapters/cli/output/print_result.h"
#include "adapters/export/milp_text.h"
#include "adapters/files/bytes/output_file.h"
#include "adapters/files/documents/model_file.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/compile/compiler/compile.h"
#include "offline/solve/strategy/formulation.h"

namespace capstock {
namespace {

struct SolveFlags {
  std::string model;
  std::string export_to;
  SolverFlags solver;
  bool json = false;
};

absl::Status Export(const v1::Model& model, const std::string& path) {
  if (!model.has_strategy()) return Invalid("--export is for a strategy model");
  const Milp milp = Formulation(model.strategy()).milp;
  if (absl::EndsWithIgnoreCase(path, ".lp")) return WriteFile(path, LpText(milp));
  if (absl::EndsWithIgnoreCase(path, ".mps")) return WriteFile(path, MpsText(milp));
  return Invalid("--export: want a name that ends in .lp or .mps, got ", Quoted(path));
}

absl::StatusOr<Done> RunSolveCommand(const SolveFlags& flags) {
  ASSIGN_OR_RETURN(const v1::Model model, ReadModelFile(flags.model));
  if (!flags.export_to.empty()) RETURN_IF_ERROR(Export(model, flags.export_to));
  absl::StatusOr<v1::SolveResult> result;
  RETURN_IF_ERROR(flags.solver.Run([&](const v1::SolveOptions& options, const Progress& progress) {
    result = Solve(model, options, progress);
    return At(flags.model, result.status());
  }));
  const absl::Status converged = CheckConverged(*result);
  if (flags.json) {
    PrintJson(*result);
  } else if (converged.ok() || result->has_strategy()) {
    PrintResult(*result);
  }
  RETURN_IF_ERROR(At(flags.model, converged));
  return Done::kAll;
}

}  // namespace

void AddSolve(Command capstock) {
  Command command = capstock.Add("solve", "Find a model's optimal policy, and show what it costs",
                                 "capstock solve examples/aluminium.yaml");
  SolveFlags& flags = command.Runs(RunSolveCommand);
  command.Argument("MODEL", &flags.model, "A model file, in YAML or JSON");
  flags.solver.Declare(command, kMaxStatesOfAModel);
  command.Option("--export", "FILE", &flags.export_to,
                 "Also write a strategy's program, as FILE.lp or FILE.mps");
  flags.solver.DeclareTree(command);
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
