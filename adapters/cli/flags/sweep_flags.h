// The flags that `sweep` and `report` share.
#pragma once

#include "adapters/cli/flags/policy_source.h"
#include "engine/base/status.h"
#include "offline/serve/insight/sweep.h"

namespace capstock {

struct SweepFlags {
  void Declare(Command command) {
    source.Declare(command);
    source.solver.DeclareTree(command);
    command.Option("--vary", "FIELD=VALUES", &variations,
                   "Such as carbon.grant=1,2,5 or =0:10:2; A+B=1/2,3/4 varies two together");
    command.Flag("--explain", &explain, "Also find each case's tree and best simple rule");
  }

  absl::StatusOr<v1::SweepResult> Run(const v1::Model& model, const v1::SolveOptions& options,
                                      const Progress& progress) const {
    std::vector<Variation> parsed;
    for (const std::string& text : variations) {
      ASSIGN_OR_RETURN(parsed.emplace_back(), Variation::Parse(text));
    }
    return Sweep(model, parsed, options, explain, progress);
  }

  PolicySource source;
  std::vector<std::string> variations;
  bool explain = false;
};

}  // namespace capstock
