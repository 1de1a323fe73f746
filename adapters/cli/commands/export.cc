#include <filesystem>
#include <map>

#include "absl/strings/ascii.h"
#include "adapters/cli/flags/policy_source.h"
#include "adapters/export/exports.h"
#include "adapters/files/bytes/output_file.h"
#include "adapters/files/tables/sheet.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/model/provenance.h"
#include "engine/store/store.h"
#include "offline/base/parallel.h"
#include "offline/serve/insight/explain.h"

namespace capstock {
namespace {

struct ExportFlags {
  PolicySource source;
  std::string format;
  std::string out;
};

absl::StatusOr<std::vector<Sheet::Cell>> MinMaxLine(const Policy& policy) {
  ASSIGN_OR_RETURN(const v1::Provenance origin, ProvenanceOf(policy));
  ASSIGN_OR_RETURN(const v1::Explanation explanation,
                   Explain(origin.model(), origin.result().options(),
                           {.tree = false, .only_family = "min_max", .ignoring_carbon = false}));
  const v1::SimpleRule& rule = explanation.rules(0);
  return std::vector<Sheet::Cell>{
      std::string(policy.name()), rule.parameters().at("min"), rule.parameters().at("up_to"),
      std::round(rule.extra_cost() * 100) / 100, std::round(rule.extra_share() * 1e5) / 1e3};
}

// Of one policy, or of every item in a store.
absl::StatusOr<Sheet> MinMaxSheet(const PolicySource& source) {
  std::vector<Policy> policies;
  if (source.name.empty() && !source.store.empty()) {
    if (source.version != 0) return Invalid("--version goes with the name of a policy");
    ASSIGN_OR_RETURN(Store store, Store::Open(source.store));
    ASSIGN_OR_RETURN(const Store::Active active, store.LoadActive());
    for (const StoredPolicy& stored : active.policies) {
      if (ProvenanceOf(stored.policy).value_or(v1::Provenance()).model().has_recovery())
        policies.push_back(stored.policy);
    }
  } else {
    ASSIGN_OR_RETURN(Policy policy, source.LoadOrCompile());
    policies.push_back(std::move(policy));
  }
  std::vector<absl::StatusOr<std::vector<Sheet::Cell>>> lines(policies.size());
  ParallelFor(lines.size(), [&](size_t i) { lines[i] = MinMaxLine(policies[i]); });
  Sheet sheet = {.name = "levels", .header = {"item", "min", "max", "extra_cost", "extra_percent"}};
  for (size_t i = 0; i < lines.size(); ++i) {
    RETURN_IF_ERROR(At(policies[i].name(), lines[i].status()));
    sheet.rows.push_back(*std::move(lines[i]));
  }
  return sheet;
}

absl::StatusOr<std::string> Content(const ExportFlags& flags) {
  using Writer = absl::StatusOr<std::string> (*)(const Policy&);
  const std::map<std::string, Writer> writers = {
      {"policy",
       [](const Policy& policy) -> absl::StatusOr<std::string> {
         return std::string(policy.bytes());
       }},
      {"csv", CsvText},
      {"xlsx", WorkbookBytes},
      {"dot", GraphvizText},
      {"sql", SqlText},
      {"dmn", DmnText}};
  const bool workbook = IsWorkbookName(flags.out);
  std::string format = flags.format;
  if (format.empty()) {
    const std::string ending =
        absl::AsciiStrToLower(std::filesystem::path(flags.out).extension().string());
    format = ending.empty() || ending == ".bin" ? "policy" : ending.substr(1);
    if (format != "minmax" && !writers.contains(format))
      return Invalid(flags.out,
                     ": the ending names no format; give --format, such as policy or csv");
  }
  if (format == "minmax") {
    ASSIGN_OR_RETURN(const Sheet sheet, MinMaxSheet(flags.source));
    return workbook ? WorkbookOf({&sheet, 1}) : sheet.Csv();
  }
  if (format == "csv" && workbook) format = "xlsx";
  if (!writers.contains(format))
    return Invalid("--format: want policy, csv, xlsx, dot, sql, dmn or minmax, got ",
                   Quoted(format));
  ASSIGN_OR_RETURN(const Policy policy, flags.source.LoadOrCompile());
  return writers.at(format)(policy);
}

absl::StatusOr<Done> RunExportCommand(const ExportFlags& flags) {
  if (flags.out.empty() && flags.format.empty())
    return Invalid("give --out FILE, or --format to print it");
  ASSIGN_OR_RETURN(const std::string content, Content(flags));
  RETURN_IF_ERROR(WriteFile(flags.out, content));
  return Done::kAll;
}

}  // namespace

void AddExport(Command capstock) {
  Command command =
      capstock.Add("export", "Write a policy as a file, a table, a tree or min/max levels",
                   "capstock export PUMP-100 --store plant.db --out pump.sql");
  ExportFlags& flags = command.Runs(RunExportCommand);
  flags.source.Declare(command);
  flags.source.solver.DeclareTree(command);
  command.Option("--format", "NAME", &flags.format,
                 "policy, csv, xlsx, dot, sql, dmn or minmax (default: by the file's ending)");
  command.Option("--out", "FILE", &flags.out, "Where to write it (default: standard output)");
}

}  // namespace capstock
