#include "absl/strings/str_join.h"
#include "adapters/cli/flags/solver_flags.h"
#include "adapters/cli/output/print.h"
#include "adapters/erp/plant/plant_file.h"
#include "adapters/report/outlook_tables.h"
#include "adapters/stores/publish.h"
#include "engine/base/status.h"
#include "offline/serve/whatif/change.h"
#include "offline/serve/whatif/compare.h"

namespace capstock {
namespace {

struct WhatIfFlags {
  std::string plant;
  std::vector<std::string> changes;
  std::string other_plant;
  std::string store;
  SolverFlags solver;
  bool json = false;
};

absl::StatusOr<v1::WhatIf> RunWhatIf(const WhatIfFlags& flags, const v1::SolveOptions& options,
                                     const Progress& progress) {
  PreviousNight stored;
  if (!flags.store.empty()) {
    ASSIGN_OR_RETURN(Store store, Store::Open(flags.store));
    ASSIGN_OR_RETURN(stored, LoadPrevious(store));
  }
  ASSIGN_OR_RETURN(const PlantInputs today, ReadPlant(flags.plant, progress, stored.record));
  PlantInputs changed = today;
  std::vector<std::string> words;
  if (!flags.other_plant.empty()) {
    ASSIGN_OR_RETURN(changed, ReadPlant(flags.other_plant, progress, stored.record));
    if (changed.plant.period() != today.plant.period())
      return Invalid("--with: the two plants must have the same period");
    words.push_back("the plant is as in " + flags.other_plant);
  }
  for (const std::string& change : flags.changes) {
    ASSIGN_OR_RETURN(words.emplace_back(), ApplyChange(change, changed));
  }
  ASSIGN_OR_RETURN(v1::WhatIf comparison,
                   CompareYears(today, changed, std::move(stored), options, progress));
  comparison.mutable_changes()->Add(words.begin(), words.end());
  return comparison;
}

absl::StatusOr<Done> RunWhatIfCommand(const WhatIfFlags& flags) {
  if (flags.changes.empty() && flags.other_plant.empty())
    return Invalid("give a --change, such as fill_rate=98%, or another plant file with --with");
  v1::WhatIf comparison;
  RETURN_IF_ERROR(flags.solver.Run([&](const v1::SolveOptions& options, const Progress& progress) {
    ASSIGN_OR_RETURN(comparison, RunWhatIf(flags, options, progress));
    return absl::OkStatus();
  }));
  if (flags.json) {
    PrintJson(comparison);
    return Done::kAll;
  }
  Say(absl::StrCat("What if ", absl::StrJoin(comparison.changes(), ", and "), "?"));
  Say();
  for (const auto& rows :
       {WhatIfRows(comparison), ChangedItemRows(comparison), ChangedResourceRows(comparison)})
    PrintRows(rows);
  for (const std::string& note : comparison.notes()) Say(note);
  Say("Both years start from the same stock, and take demand to be as forecast. Nothing was "
      "published.");
  return Done::kAll;
}

}  // namespace

void AddWhatIf(Command capstock) {
  Command command =
      capstock.Add("whatif", "Compare the plant's coming year under other settings with today's",
                   "capstock whatif examples/plant/lines.yaml --change hours@Assembly=x2");
  WhatIfFlags& flags = command.Runs(RunWhatIfCommand);
  command.Argument("PLANT", &flags.plant, "A plant file");
  command.Option(
      "--change", "NAME=VALUE", &flags.changes,
      "Such as fill_rate=98%, demand=+10%, hours=x2 or allocation=-20%; may be repeated");
  command.Option("--with", "PLANT", &flags.other_plant, "A changed copy of the plant file");
  command.Option("--store", "DB", &flags.store,
                 "The plant's store, which is only read, to save solving today's policies again");
  flags.solver.DeclareThreads(command);
  command.Flag("--json", &flags.json, "Print one JSON object, with every month");
}

}  // namespace capstock
