#include "adapters/cli/flags/sweep_flags.h"
#include "adapters/cli/output/print.h"
#include "adapters/files/tables/sheet.h"
#include "adapters/report/report.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

struct SweepCommandFlags {
  SweepFlags sweep;
  std::string out;
  bool thresholds = false;
  bool json = false;
};

void PrintSweep(const SweepCommandFlags& flags, const v1::SweepResult& result) {
  if (flags.out.empty() && !result.rows().empty()) {
    const auto rows = SweepTable(result, Pretty);
    TextTable table(std::string(rows[0].size() - 1, 'r') + "l");
    for (const auto& row : rows) table.Add(row);
    table.Print();
  }
  for (const std::string& sentence : ThresholdWords(result)) Say(sentence);
  if (flags.thresholds && !result.has_production_stops())
    Say("No price stops production altogether.");
}

absl::StatusOr<Done> RunSweepCommand(const SweepCommandFlags& flags) {
  if (flags.sweep.variations.empty() && !flags.thresholds)
    return Invalid("give --vary FIELD=VALUES, or --thresholds");
  if (flags.sweep.variations.empty() && !flags.out.empty())
    return Invalid("--out goes with --vary");
  if (flags.out == "-" && (flags.json || flags.thresholds))
    return Invalid("--out - leaves no room for --json or --thresholds; name a file");
  v1::SweepResult result;
  RETURN_IF_ERROR(flags.sweep.source.WithModel(
      [&](const v1::Model& model, const v1::SolveOptions& options, const Progress& progress) {
        if (!flags.sweep.variations.empty()) {
          ASSIGN_OR_RETURN(result, flags.sweep.Run(model, options, progress));
        }
        return flags.thresholds ? FindThresholds(model, options, result, progress)
                                : absl::OkStatus();
      }));
  if (!flags.out.empty()) {
    const auto table = SweepTable(result, NumberText);
    Sheet sheet = {.name = "sweep", .header = table[0]};
    for (const auto& row : std::span(table).subspan(1))
      std::ranges::transform(row, std::back_inserter(sheet.rows.emplace_back()),
                             Sheet::NumberOrText);
    RETURN_IF_ERROR(WriteSheets(flags.out, {&sheet, 1}));
  }
  flags.json ? PrintJson(result) : PrintSweep(flags, result);
  const auto failed =
      std::ranges::count_if(result.rows(), [](const auto& row) { return !row.error().empty(); });
  if (failed > 0 && failed == result.rows_size())
    return Invalid("no case could be solved: ", result.rows(0).error());
  return failed == 0 ? Done::kAll : Done::kSome;
}

}  // namespace

void AddSweep(Command capstock) {
  Command command = capstock.Add(
      "sweep", "Solve a model for many values of some of its numbers",
      "capstock sweep examples/aluminium.yaml --vary carbon.buy_price=10:100:30 --thresholds");
  SweepCommandFlags& flags = command.Runs(RunSweepCommand);
  flags.sweep.Declare(command);
  command.Flag("--thresholds", &flags.thresholds,
               "Find the prices at which remanufacturing takes over and production stops");
  command.Option("--out", "FILE", &flags.out,
                 "Write the table here, as CSV or .xlsx; - for standard output");
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
