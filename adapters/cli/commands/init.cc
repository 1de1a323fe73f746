#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "adapters/cli/command.h"
#include "adapters/cli/flags/history_flags.h"
#include "adapters/cli/flags/interview.h"
#include "adapters/cli/output/print.h"
#include "adapters/erp/plant/bom_file.h"
#include "adapters/erp/plant/item_master.h"
#include "adapters/erp/position/open_orders_file.h"
#include "adapters/erp/position/stock_file.h"
#include "adapters/files/bytes/output_file.h"
#include "adapters/files/tables/csv.h"
#include "engine/base/status.h"
#include "engine/catalog/json.h"

namespace capstock {
namespace {

namespace fs = std::filesystem;

constexpr const char* kPlant =
    R"(# A starter plant. `capstock nightly` runs on it as it is, but its defaults are made up:
# put in your own before you act on its answers.

# day, week or month. Costs, capacities and decisions are per period.
period: $PERIOD

# A row per item. Remove the rows that you do not plan; blank cells take the defaults below.
items: $ITEMS

# Point this at the export that your ERP writes each night.
history:$HISTORY
$POSITION$RESOURCES
# For suppliers who are late or have minimums; see docs/buying.md.
# deliveries: {file: deliveries.csv}
# suppliers: {file: suppliers.csv}

defaults:
  # The share of demand to meet from stock. It holds for each item that has no lost_sale_cost or
  # fill_rate of its own, even one with a price. Without it, a shortage costs the item's price.
  $TARGETfill_rate: 0.97
  $COSTmanufacture_cost: 10          # a unit
  manufacture_setup_cost: 50    # each $PERIOD that any is made
  manufacture_emissions: 0      # tonnes a unit
  holding_rate: 0.25            # of a unit's cost, each year; or give a holding_cost for each $PERIOD
  lead_time: 1                  # 1: what is made now is there for the next $PERIOD
  # A cost here makes every item's returns remade. Leave it out if only some items are.
  $REMAKEremanufacture_cost: 6
  $SETUPremanufacture_setup_cost: 20  # each $PERIOD that any is remade
  $REMAKEremanufacture_yield: 1
  # remanufacture_lead_time: 1  # if it differs from lead_time

# What a tonne costs. Add a `grant` or a `buy_limit` for one cap over all items.
carbon:
  buy_price: 0
  # budget: {tonnes: 1000, emitted: 0}  # the most for this year, and what is gone of it
)";

struct InitFlags {
  std::string file;
  std::string folder = ".";
  std::string items, stock, receipts, customer_orders, bom;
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

absl::StatusOr<Source> OpenSaved(const std::string& file) {
  ASSIGN_OR_RETURN(Source source, Source::Open(file));
  if (source.bytes() != nullptr)
    return Invalid(file, ": the plant has to name a file; save the export first");
  return source;
}

// As the plant file has to name it.
std::string FromFolder(const InitFlags& flags, const std::string& file) {
  std::error_code error;
  return fs::relative(file, flags.folder, error);
}

// The tables besides the history, each of which is read to show that it can be.
class OtherTables {
 public:
  OtherTables(const InitFlags& flags, Span period) : flags_(flags) {
    Try(flags.items, [&](const Source& source) -> absl::Status {
      ASSIGN_OR_RETURN(const ItemMaster master, ReadItemMaster(source, {}, period));
      notes.insert(notes.end(), master.notes.begin(), master.notes.end());
      notes.insert(notes.end(), master.warnings.begin(), master.warnings.end());
      item_count = static_cast<int>(master.rows.size());
      has_costs = std::ranges::any_of(
          master.rows, [](const ItemRow& row) { return row.item.has_manufacture_cost(); });
      remakes = std::ranges::any_of(
          master.rows, [](const ItemRow& row) { return row.item.has_remanufacture_cost(); });
      for (const ItemRow& row : master.rows) {
        resources.insert({row.item.manufacture_resource(), row.item.remanufacture_resource()});
        if (!PricesShortage(row.item)) unpriced.insert(row.item.item());
      }
      resources.erase("");
      return absl::OkStatus();
    });
    Try(flags.stock,
        [&](const Source& source) { return Note(ReadStockFile(source, {}, "stock")); });
    Try(flags.receipts, [&](const Source& source) {
      return Note(ReadOpenOrders(source, {}, OrderKind::kReceipts, "receipts"));
    });
    Try(flags.customer_orders, [&](const Source& source) {
      return Note(ReadOpenOrders(source, {}, OrderKind::kCustomerOrders, "customer_orders"));
    });
    Try(flags.bom, [&](const Source& source) -> absl::Status {
      ASSIGN_OR_RETURN(const BomFile file, ReadBomFile(source, {}));
      for (const BillLine& line : file.lines) components.insert(line.component);
      notes.push_back(absl::StrCat("Read ", Counted(std::ssize(file.lines), "line"),
                                   " of the bill of materials, with ",
                                   Counted(std::ssize(components), "component"), "."));
      notes.insert(notes.end(), file.notes.begin(), file.notes.end());
      return absl::OkStatus();
    });
  }

  // The plant file's lines for the stock and the open orders.
  std::string PositionText() const {
    std::string text;
    for (const auto& [key, file] : {std::pair("stock", flags_.stock),
                                    {"receipts", flags_.receipts},
                                    {"customer_orders", flags_.customer_orders}}) {
      if (!file.empty())
        absl::StrAppend(&text, key, ":", AsYaml({{"file", FromFolder(flags_, file)}}, "  "), "\n");
    }
    return text.empty()
               ? ""
               : "\n# What is there and what is open. `capstock plan` can be given newer files.\n" +
                     text;
  }

  std::string BillText() const {
    if (flags_.bom.empty()) return "";
    return absl::StrCat(
        "\n# The bill of materials. Each component needs a row in the item master.\nbom:",
        AsYaml({{"file", FromFolder(flags_, flags_.bom)}}, "  "), "\n");
  }

  // The plant file's lines for the work centres that the item master names.
  std::string ResourcesText(const std::string& period) const {
    if (resources.empty()) return "";
    std::string text = absl::StrCat(
        "\n# The item master's work centres. Each has no limit until you put in its hours a ",
        period, ".\nresources:\n");
    for (const std::string& name : resources)
      absl::StrAppend(&text, "  - name: ", nlohmann::json(name).dump(), "\n    # hours: 40\n");
    return text;
  }

  // A default target would override the items' prices, so it is set only if an item needs it. One
  // that never sells does not.
  bool NeedsTarget(const v1::History& history) const {
    return std::ssize(unpriced) == item_count ||
           std::ranges::any_of(history.items(), [&](const auto& item) {
             return unpriced.contains(item.item()) && !components.contains(item.item());
           });
  }

  std::set<std::string> resources;
  std::set<std::string> components;
  std::set<std::string> unpriced;  // The master does not say what their shortages cost.
  std::vector<std::string> notes;
  std::vector<std::string> faults;
  int item_count = 0;
  bool has_costs = false;  // Then an item without one should fail, and not get a made-up cost.
  bool remakes = false;

 private:
  void Try(const std::string& file, absl::FunctionRef<absl::Status(const Source&)> read) {
    if (file.empty()) return;
    const absl::StatusOr<Source> source = OpenSaved(file);
    const absl::Status status = source.ok() ? read(*source) : source.status();
    if (!status.ok()) faults.emplace_back(status.message());
  }

  template <typename Read>
  absl::Status Note(const absl::StatusOr<Read>& read) {
    if (read.ok()) notes.insert(notes.end(), read->notes().begin(), read->notes().end());
    return read.status();
  }

  const InitFlags& flags_;
};

std::string PlantText(const InitFlags& flags, const v1::History& history,
                      const OtherTables& others) {
  const bool returns = std::ranges::any_of(history.items(), [](const v1::ItemHistory& item) {
    return std::ranges::max(item.returns()) > 0;
  });
  v1::HistorySource settings = history.settings();
  settings.set_file(FromFolder(flags, flags.file));
  // An item master says for itself which items are remade.
  const bool remakes_all = returns && flags.items.empty();
  return absl::StrReplaceAll(
      kPlant,
      {{"$PERIOD", history.period()},
       {"$ITEMS",
        flags.items.empty() ? "items.csv" : nlohmann::json(FromFolder(flags, flags.items)).dump()},
       {"$HISTORY", AsYaml(nlohmann::json::parse(ToJson(settings, Zeros::kLeftOut)), "  ")},
       {"$POSITION", others.PositionText() + others.BillText()},
       {"$RESOURCES", others.ResourcesText(history.period())},
       {"$COST", others.has_costs ? "# " : ""},
       {"$TARGET", others.NeedsTarget(history) ? "" : "# "},
       {"$SETUP", remakes_all || others.remakes ? "" : "# "},
       {"$REMAKE", remakes_all ? "" : "# "}});
}

std::string BlankItemMaster(const std::set<std::string>& codes) {
  std::string items =
      "item,manufacture_cost,holding_cost,lost_sale_cost,remanufacture_cost,fill_rate\n";
  for (const std::string& code : codes) items += CsvLine(std::array<std::string, 6>{code});
  return items;
}

absl::StatusOr<Done> RunInitCommand(const InitFlags& flags) {
  ASSIGN_OR_RETURN(HistoryRequest request, flags.history.Request());
  ASSIGN_OR_RETURN(const Source source, OpenSaved(flags.file));
  for (const std::string& file :
       {flags.items, flags.stock, flags.receipts, flags.customer_orders, flags.bom}) {
    if (!file.empty()) RETURN_IF_ERROR(OpenSaved(file).status());
  }
  std::error_code error;
  const auto in_folder = [&flags](const char* name) -> std::string {
    return (fs::path(flags.folder) / name).lexically_normal();
  };
  const std::string plant_path = in_folder("plant.yaml");
  const std::string items_path = flags.items.empty() ? in_folder("items.csv") : "";
  for (const std::string& path : {plant_path, items_path}) {
    if (fs::exists(path, error))
      return Invalid(path, ": exists already; move it, or give another folder with --out");
  }
  fs::create_directories(flags.folder, error);
  const std::string& settings = flags.history.settings_file;
  const absl::StatusOr<v1::History> history = ReadHistoryAsking(
      source, request,
      {.asks = true, .settings_file = settings.empty() ? in_folder("settings.txt") : settings});
  const OtherTables others(flags, request.period);
  const std::string faults = absl::StrJoin(others.faults, "\n");
  if (!history.ok())
    return absl::Status(history.status().code(), absl::StrCat(faults, faults.empty() ? "" : "\n",
                                                              history.status().message()));
  std::set<std::string> codes = others.components;
  for (const v1::ItemHistory& item : history->items()) codes.insert(item.item());
  if (!items_path.empty()) RETURN_IF_ERROR(WriteFile(items_path, BlankItemMaster(codes)));
  RETURN_IF_ERROR(WriteFile(plant_path, PlantText(flags, *history, others)));
  if (!faults.empty())
    return Invalid(faults, "\n", plant_path,
                   " is written; put those settings into it, and run `capstock nightly` on it");

  for (const std::string& note : history->notes()) flags.json ? Complain(note) : Say(note);
  for (const std::string& note : others.notes) flags.json ? Complain(note) : Say(note);
  int failed = 0;
  for (const v1::ItemHistory& item : history->items()) {
    if (!item.fault().empty() && ++failed <= kMostFaults)
      Complain(absl::StrCat(item.item(), ": ", item.fault()));
  }
  const int count = items_path.empty() ? others.item_count : static_cast<int>(codes.size());
  if (flags.json) {
    v1::StoreReport report;
    report.set_count(count);
    PrintJson(report);
    return Done::kAll;
  }
  Say(absl::StrCat("Wrote ", plant_path, items_path.empty() ? "" : ", and ", items_path, " with ",
                   Counted(count, "item"), "."));
  if (!others.resources.empty()) {
    Say(absl::StrCat(
        "It lists ", Counted(std::ssize(others.resources), "work centre"),
        " under `resources`. Put in the hours of each, which are unlimited until then."));
  }
  Say(absl::StrCat("Put in your costs, then run: capstock nightly ", plant_path, " --store ",
                   in_folder("plant.db")));
  return Done::kAll;
}

}  // namespace

void AddInit(Command capstock) {
  Command command = capstock.Add("init", "Write a plant file for your ERP's exports",
                                 "capstock init examples/plant/history.csv --out my-plant");
  InitFlags& flags = command.Runs(RunInitCommand);
  command.Argument("FILE", &flags.file, "The export of sales and returns");
  command.Option("--items", "FILE", &flags.items,
                 "The item master; without it, a blank one is written");
  command.Option("--stock", "FILE", &flags.stock, "The export of stock");
  command.Option("--receipts", "FILE", &flags.receipts, "The open work orders and purchase orders");
  command.Option("--customer-orders", "FILE", &flags.customer_orders, "The open customer orders");
  command.Option("--bom", "FILE", &flags.bom, "The bill of materials");
  command.Option("--out", "FOLDER", &flags.folder, "Where to write plant.yaml (default: here)");
  flags.history.Declare(command);
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
