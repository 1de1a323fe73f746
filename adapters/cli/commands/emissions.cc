#include "adapters/cli/command.h"
#include "adapters/cli/output/print.h"
#include "adapters/erp/plant/plant_file.h"
#include "adapters/files/tables/sheet.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/plan/nightly/production.h"

namespace capstock {
namespace {

struct EmissionsFlags {
  std::string plant;
  std::string from = "0001-01-01";
  std::string to = "9999-12-31";
  std::string out;
  bool json = false;
};

// Each row names its method, so that the table can be passed on alone.
std::vector<Sheet> EmissionsSheets(const v1::EmissionsReport& report) {
  Sheet rows = {
      .name = "emissions",
      .header = {"month", "item", "process", "quantity", "tonnes_per_unit", "tonnes", "method"}};
  for (const v1::EmissionsReport::Row& row : report.rows()) {
    rows.rows.push_back({row.month(), row.item(), row.process(), row.quantity(),
                         row.tonnes_per_unit(), row.tonnes(),
                         "item master's factor; not measured"});
  }
  Sheet notes = {.name = "notes", .header = {"notes"}};
  for (const std::string& note : report.notes()) notes.rows.push_back({note});
  return {std::move(rows), std::move(notes)};
}

void PrintEmissions(const v1::EmissionsReport& report) {
  TextTable table("lllrrr");
  table.Add({"Month", "Item", "Process", "Quantity", "Tonnes a unit", "Tonnes"});
  for (int i = 0; i < std::min<int>(report.rows_size(), kMostListed); ++i) {
    const v1::EmissionsReport::Row& row = report.rows(i);
    table.Add({row.month(), row.item(), row.process(), Pretty(row.quantity()),
               Pretty(row.tonnes_per_unit()), Pretty(row.tonnes())});
  }
  table.Print();
  if (report.rows_size() > int{kMostListed})
    Say(absl::StrCat("and ", report.rows_size() - kMostListed, " more; --out FILE has them all"));
  Say();
  Say(absl::StrCat("In all, ", Pretty(report.tonnes()), " t."));
  for (const std::string& note : report.notes()) Say(note);
}

absl::StatusOr<Done> RunEmissionsCommand(const EmissionsFlags& flags) {
  const std::optional<absl::CivilDay> first = ParseIsoDay(flags.from);
  const std::optional<absl::CivilDay> last = ParseIsoDay(flags.to);
  if (!first || !last)
    return Invalid(first ? "--to" : "--from", ": want a day, such as 2025-01-31, got ",
                   Quoted(first ? flags.to : flags.from));
  if (*last < *first) return Invalid("--to: lies before --from; swap the two");
  ASSIGN_OR_RETURN(const PlantInputs inputs, ReadPlant(flags.plant, ProgressLine().Sink(), {}));
  if (!inputs.plant.has_production())
    return Invalid(flags.plant,
                   ": has no production; name the table of what was made, as in production: {file: "
                   "production.csv}");
  const v1::EmissionsReport report = ReportEmissions(inputs, *first, *last + 1);
  if (!flags.out.empty()) RETURN_IF_ERROR(WriteSheets(flags.out, EmissionsSheets(report)));
  if (flags.out != "-") flags.json ? PrintJson(report) : PrintEmissions(report);
  return Done::kAll;
}

}  // namespace

void AddEmissions(Command capstock) {
  Command command =
      capstock.Add("emissions", "Show the tonnes of what was made, by product, process and month",
                   "capstock emissions examples/plant/lines.yaml --out emissions.xlsx");
  EmissionsFlags& flags = command.Runs(RunEmissionsCommand);
  command.Argument("PLANT", &flags.plant, "A plant file that names its production");
  command.Option("--from", "DAY", &flags.from, "The first day that counts");
  command.Option("--to", "DAY", &flags.to, "The last day that counts");
  command.Option("--out", "FILE", &flags.out, "Also write the table, as .xlsx or .csv");
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
