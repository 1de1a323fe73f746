#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "absl/strings/str_replace.h"
#include "adapters/cli/command.h"
#include "adapters/cli/flags/history_flags.h"
#include "adapters/cli/flags/interview.h"
#include "adapters/cli/output/print.h"
#include "adapters/files/bytes/output_file.h"
#include "adapters/files/tables/csv.h"
#include "engine/base/status.h"
#include "engine/catalog/json.h"

namespace capstock {
namespace {

namespace fs = std::filesystem;

constexpr const char* kPlant =
    R"(# A starter plant. `capstock nightly` runs on it as it is, but its costs are made up:
# put in your own before you act on its answers.

# day, week or month. Costs, capacities and decisions are per period.
period: $PERIOD

# A row per item. Remove the rows that you do not plan; blank cells take the defaults below.
items: items.csv

# Point this at the export that your ERP writes each night.
history:$HISTORY

defaults:
  fill_rate: 0.97               # the share of demand to meet from stock; or give a lost_sale_cost
  manufacture_cost: 10          # a unit
  manufacture_setup_cost: 50    # each $PERIOD that any is made
  manufacture_emissions: 0      # tonnes a unit
  holding_cost: $HOLDING        # a unit and $PERIOD; here 25% of its cost a year
  lead_time: 1                  # 1: what is made now is there for the next $PERIOD
  # These make every item's returns remade. Remove them if only some items are.
  $REMAKEremanufacture_cost: 6
  $REMAKEremanufacture_setup_cost: 20
  $REMAKEremanufacture_yield: 1
  # remanufacture_lead_time: 1  # if it differs from lead_time

# What a tonne costs. Add a `grant` or a `buy_limit` for one cap over all items.
carbon:
  buy_price: 0
)";

struct InitFlags {
  std::string file;
  std::string folder = ".";
  HistoryFlags history;
  bool json = false;
};

// A line for each entry, in the order of their keys. JSON is YAML too, and quotes any text rightly.
std::string AsYaml(const nlohmann::json& entries, const std::string& indent) {
  std::string text;
  for (const auto& [key, value] : entries.items()) {
    const bool plain =
        !key.empty() && key.find_first_not_of("abcdefghijklmnopqrstuvwxyz_") == std::string::npos;
    absl::StrAppend(&text, "\n", indent, plain ? key : nlohmann::json(key).dump(), ":",
                    value.is_object() ? AsYaml(value, indent + "  ") : " " + value.dump());
  }
  return text;
}

std::string PlantText(const v1::History& history, const v1::HistorySource& settings) {
  const bool returns = std::ranges::any_of(history.items(), [](const v1::ItemHistory& item) {
    return std::ranges::max(item.returns()) > 0;
  });
  const std::string& period = history.period();
  return absl::StrReplaceAll(
      kPlant, {{"$PERIOD", period},
               {"$HISTORY", AsYaml(nlohmann::json::parse(ToJson(settings, Zeros::kLeftOut)), "  ")},
               {"$HOLDING", period == "day"    ? "0.0068"
                            : period == "week" ? "0.0481"
                                               : "0.2083"},
               {"$REMAKE", returns ? "" : "# "}});
}

absl::StatusOr<Done> RunInitCommand(const InitFlags& flags) {
  ASSIGN_OR_RETURN(HistoryRequest request, flags.history.Request());
  ASSIGN_OR_RETURN(const Source source, Source::Open(flags.file));
  if (source.bytes() != nullptr)
    return Invalid(flags.file, ": the plant has to name a file; save the export first");
  std::error_code error;
  const fs::path folder = flags.folder;
  const std::string plant_path = (folder / "plant.yaml").lexically_normal();
  const std::string items_path = (folder / "items.csv").lexically_normal();
  for (const std::string& path : {plant_path, items_path}) {
    if (fs::exists(path, error))
      return Invalid(path, ": exists already; move it, or give another folder with --out");
  }
  ASSIGN_OR_RETURN(const v1::History history, ReadHistoryAsking(source, request));
  fs::create_directories(folder, error);
  v1::HistorySource settings = history.settings();
  settings.set_file(fs::relative(flags.file, folder, error));
  std::string items =
      "item,manufacture_cost,holding_cost,lost_sale_cost,remanufacture_cost,fill_rate\n";
  for (const v1::ItemHistory& item : history.items())
    items += CsvLine(std::array<std::string, 6>{item.item()});
  RETURN_IF_ERROR(WriteFile(items_path, items));
  RETURN_IF_ERROR(WriteFile(plant_path, PlantText(history, settings)));

  for (const std::string& note : history.notes()) flags.json ? Complain(note) : Say(note);
  int faults = 0;
  for (const v1::ItemHistory& item : history.items()) {
    if (!item.fault().empty() && ++faults <= kMostFaults)
      Complain(absl::StrCat(item.item(), ": ", item.fault()));
  }
  if (flags.json) {
    v1::StoreReport report;
    report.set_count(history.items_size());
    PrintJson(report);
    return Done::kAll;
  }
  Say(absl::StrCat("Wrote ", plant_path, ", and ", items_path, " with ",
                   Counted(history.items_size(), "item"), "."));
  Say(absl::StrCat("Put in your costs, then run: capstock nightly ", plant_path, " --store ",
                   (folder / "plant.db").lexically_normal().string()));
  return Done::kAll;
}

}  // namespace

void AddInit(Command capstock) {
  Command command = capstock.Add("init", "Write a starter plant for an export of sales and returns",
                                 "capstock init examples/plant/history.csv --out my-plant");
  InitFlags& flags = command.Runs(RunInitCommand);
  command.Argument("FILE", &flags.file, "The export");
  command.Option("--out", "FOLDER", &flags.folder,
                 "Where to write plant.yaml and items.csv (default: here)");
  flags.history.Declare(command);
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
