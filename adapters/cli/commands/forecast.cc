#include <algorithm>

#include "absl/strings/str_format.h"
#include "adapters/cli/command.h"
#include "adapters/cli/output/print.h"
#include "adapters/cli/output/print_policies.h"
#include "adapters/erp/plant/plant_file.h"
#include "adapters/stores/publish.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/plan/nightly/remark.h"
#include "offline/serve/backtest/forecast_report.h"

namespace capstock {
namespace {

constexpr int kPeriodsInOverview = 4;

struct ForecastFlags {
  std::string plant;
  std::string item;
  std::string store;
  bool json = false;
};

std::string MeanText(double units) {
  return Pretty(units < 9.95 ? std::round(units * 10) / 10 : std::round(units));
}

std::string IntervalText(const v1::ForecastReport::Entry& entry, int period) {
  return absl::StrCat(Pretty(entry.low(period)), " to ", Pretty(entry.high(period)));
}

std::string ShareText(const v1::ForecastAccuracy& accuracy, double share) {
  return accuracy.demand() > 0 ? absl::StrFormat("%.0f%%", 100 * share) : "";
}

void PrintAccuracy(const v1::ForecastReport& report, const v1::ForecastAccuracy& accuracy) {
  Say();
  if (accuracy.demand() == 0)
    return Say("There is too little history to try earlier forecasts on.");
  Say(absl::StrCat("Forecast anew on ", Counted(report.nights_tried(), "earlier night"), ", for ",
                   Counted(report.periods_tried(), report.period()), " each:"));
  const auto bias = [](double share) { return absl::StrFormat("%+.1f%%", 100 * share); };
  TextTable table("lrrr");
  table.Add({"", "Error", "Bias", "Within the interval"});
  table.Add({"Capstock", ShareText(accuracy, accuracy.error()), bias(accuracy.bias()),
             ShareText(accuracy, accuracy.coverage())});
  table.Add({absl::StrCat("The last ", report.period(), " again"),
             ShareText(accuracy, accuracy.naive_error()), bias(accuracy.naive_bias())});
  table.Print("  ");
  Say("Error and bias are shares of the demand. A bias above 0 is a forecast that ran high.");
}

void PrintOneItem(const v1::ForecastReport& report) {
  const v1::ForecastReport::Entry& entry = report.items(0);
  Say(absl::StrCat(entry.item(), ": ", entry.basis()));
  Say();
  TextTable table("lrrrl");
  const bool moved = std::ranges::count(entry.effects(), "") < entry.effects_size();
  table.Add({absl::StrCat("The ", report.period(), " from"), "Demand", "90% interval", "Returns",
             moved ? "The demand includes" : ""});
  for (int k = 0; k < report.periods_size(); ++k)
    table.Add({report.periods(k), MeanText(entry.demand(k)), IntervalText(entry, k),
               MeanText(entry.returns(k)), moved ? entry.effects(k) : ""});
  table.Print();
  PrintAccuracy(report, entry.accuracy());
}

void PrintOverview(const v1::ForecastReport& report) {
  Say(absl::StrCat("Demand a ", report.period(), ", with its 90% interval, and the past error:"));
  Say();
  TextTable table("l" + std::string(kPeriodsInOverview + 2, 'r'));
  std::vector<std::string> header = {"Item"};
  header.insert(header.end(), report.periods().begin(),
                report.periods().begin() + kPeriodsInOverview);
  header.insert(header.end(), {"Error", "Naive"});
  table.Add(std::move(header));
  for (const v1::ForecastReport::Entry& entry : report.items()) {
    std::vector<std::string> row = {entry.item()};
    for (int k = 0; k < kPeriodsInOverview; ++k)
      row.push_back(absl::StrCat(MeanText(entry.demand(k)), " (", IntervalText(entry, k), ")"));
    row.push_back(ShareText(entry.accuracy(), entry.accuracy().error()));
    row.push_back(ShareText(entry.accuracy(), entry.accuracy().naive_error()));
    table.Add(std::move(row));
  }
  table.Print();
  PrintAccuracy(report, report.accuracy());
}

void PrintForecasts(const v1::ForecastReport& report) {
  report.items_size() == 1 ? PrintOneItem(report) : PrintOverview(report);
  for (const std::string& note : report.notes()) Say(note);
  google::protobuf::RepeatedPtrField<v1::PublishReport::Remark> warnings;
  for (const std::string& warning : report.warnings()) Remark(warnings.Add(), "", warning);
  for (const v1::ForecastReport::Entry& entry : report.items()) {
    for (const std::string& warning : entry.warnings())
      Remark(warnings.Add(), entry.item(), warning);
  }
  PrintRemarks("Warning", warnings, kMostListed);
}

absl::StatusOr<Done> RunForecastCommand(const ForecastFlags& flags) {
  v1::ForecastReport report;
  {
    ProgressLine line;
    if (!flags.store.empty()) RETURN_IF_ERROR(Store::Open(flags.store).status());
    ASSIGN_OR_RETURN(const v1::NightRecord earlier, LastNightIn(flags.store));
    ASSIGN_OR_RETURN(PlantInputs inputs, ReadPlant(flags.plant, line.Sink(), earlier));
    if (!flags.item.empty()) {
      std::erase_if(inputs.items,
                    [&](const PlantItem& listed) { return listed.item.item() != flags.item; });
      if (inputs.items.empty())
        return Invalid("--item: the plant has no item ", Quoted(flags.item));
    }
    report = ReportForecasts(inputs, line.Sink());
  }
  if (flags.json) {
    PrintJson(report);
  } else if (!report.items().empty()) {
    PrintForecasts(report);
  }
  for (const v1::PublishReport::Remark& failure : report.failures())
    Complain(absl::StrCat(failure.item(), ": ", failure.message()));
  if (report.items().empty()) return absl::AbortedError("no item could be forecast");
  return report.failures().empty() ? Done::kAll : Done::kSome;
}

}  // namespace

void AddForecast(Command capstock) {
  Command command =
      capstock.Add("forecast", "Show each item's coming demand, and how earlier forecasts did",
                   "capstock forecast examples/plant/plant.yaml --item PUMP-100");
  ForecastFlags& flags = command.Runs(RunForecastCommand);
  command.Argument("PLANT", &flags.plant, "A plant file");
  command.Option("--item", "CODE", &flags.item, "Show only this item, with all its periods");
  command.Option("--store", "DB", &flags.store,
                 "The plant's store, so that the stock-outs which its nights saw are allowed for");
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
