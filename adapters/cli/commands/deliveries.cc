#include "adapters/cli/command.h"
#include "adapters/cli/flags/table_flags.h"
#include "adapters/cli/output/print.h"
#include "adapters/erp/plant/buying_files.h"
#include "engine/base/status.h"
#include "offline/plan/buying/supplier_report.h"

namespace capstock {
namespace {

struct DeliveriesFlags {
  std::string file;
  v1::TableSource settings;
  bool json = false;
};

void PrintDeliveries(const v1::DeliveriesReport& report) {
  TextTable table("lrrrrrr");
  table.Add({"Supplier", "Deliveries", "Half within", "9 in 10 within", "Forecast",
             "In 80% interval", "In 90% interval"});
  const auto add = [&table](const std::string& name, const v1::SupplierReport& one) {
    table.Add({name, Pretty(one.deliveries()), Counted(one.median_days(), "day"),
               Counted(one.long_days(), "day"), Pretty(one.forecasts()),
               one.has_within_80() ? Percent(one.within_80()) : "",
               one.has_within_90() ? Percent(one.within_90()) : ""});
  };
  for (int i = 0; i < std::min<int>(report.suppliers_size(), kMostListed); ++i)
    add(report.suppliers(i).supplier(), report.suppliers(i));
  add("All " + Counted(report.suppliers_size(), "supplier"), report.all());
  table.Print();
  Say();
  Say("Each month's orders were forecast from what was known when the month began.");
  for (const std::string& note : report.notes()) Say(note);
}

absl::StatusOr<Done> RunDeliveriesCommand(const DeliveriesFlags& flags) {
  std::vector<Fault> faults;
  CheckTableFormat(flags.settings.format(), Checker(faults));
  RETURN_IF_ERROR(ToStatus(faults));
  ASSIGN_OR_RETURN(const Source source, Source::Open(flags.file));
  std::vector<std::string> notes;
  ASSIGN_OR_RETURN(const std::vector<Delivery> deliveries,
                   ReadDeliveries(source, flags.settings, "", notes));
  DeliveriesBySupplier by_supplier;
  for (const Delivery& delivery : deliveries) by_supplier[delivery.supplier].push_back(delivery);
  v1::DeliveriesReport report = CheckLeadTimes(by_supplier);
  report.mutable_notes()->Add(notes.begin(), notes.end());
  flags.json ? PrintJson(report) : PrintDeliveries(report);
  return Done::kAll;
}

}  // namespace

void AddDeliveries(Command capstock) {
  Command command =
      capstock.Add("deliveries", "Show suppliers' real lead times, and how well they are forecast",
                   "capstock deliveries examples/plant/deliveries.csv");
  DeliveriesFlags& flags = command.Runs(RunDeliveriesCommand);
  command.Argument("FILE", &flags.file,
                   "Past purchases: item, supplier, order date and receipt date");
  DeclareTableFlags(command, *flags.settings.mutable_format(), /*has_dates=*/true);
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
