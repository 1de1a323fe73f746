#include "offline/serve/whatif/abatement.h"

#include <cmath>
#include <utility>

#include "absl/strings/str_join.h"
#include "adapters/cli/command.h"
#include "adapters/cli/output/print.h"
#include "adapters/erp/plant/plant_file.h"
#include "adapters/files/bytes/output_file.h"
#include "adapters/report/charts.h"
#include "adapters/report/html.h"
#include "engine/base/status.h"
#include "engine/orders/words.h"

namespace capstock {
namespace {

struct AbatementFlags {
  std::string plant;
  std::optional<double> up_to;
  std::string out;
  bool json = false;
};

std::vector<std::vector<std::string>> CurveRows(const v1::AbatementCurve& curve) {
  constexpr int kMostNamed = 3;
  constexpr double kLeastStep = 0.03;  // Of the tonnes, from one row to the next.
  std::vector<std::vector<std::string>> rows = {{"Price", "Tonnes", "Avoided", "By making less",
                                                 "Cost of avoiding", "Switches to remaking",
                                                 "The next tonne is stopped by"}};
  double shown = HUGE_VAL;
  for (const v1::AbatementCurve::Point& point : curve.points()) {
    const auto& items = point.switches();
    if (items.empty() && point.price() != curve.price_today() &&
        &point != &*curve.points().rbegin() && shown - point.tonnes() < kLeastStep * point.tonnes())
      continue;
    shown = point.tonnes();
    rows.push_back(
        {Pretty(point.price()), Roughly(point.tonnes()), Roughly(point.avoided()),
         Roughly(point.by_making_less()), Roughly(point.cost()),
         absl::StrCat(
             absl::StrJoin(items.begin(), items.begin() + std::min(items.size(), kMostNamed), ", "),
             items.size() > kMostNamed ? absl::StrCat(" and ", items.size() - kMostNamed, " more")
                                       : ""),
         point.limit()});
  }
  return rows;
}

std::string CurvePage(const v1::AbatementCurve& curve) {
  Page page("The cost of avoiding a tonne",
            "What the plant would emit in a year at each price of a tonne, and what it costs to "
            "emit less.");
  Line tonnes;
  Line prices;
  double before = 0;  // A price at which nothing changed is left out, so the curve is one of steps.
  for (const v1::AbatementCurve::Point& point : curve.points()) {
    if (!tonnes.points.empty())
      tonnes.points.emplace_back(point.price(), tonnes.points.back().second);
    tonnes.points.emplace_back(point.price(), point.tonnes());
    prices.points.emplace_back(std::exchange(before, point.avoided()), point.price());
    prices.points.emplace_back(point.avoided(), point.price());
  }
  page.Charts(
      {LineChart({"Marginal abatement cost", "Tonnes avoided in a year", "Price of a tonne"},
                 {prices}),
       LineChart({"Emissions", "Price of a tonne", "Tonnes in a year"}, {tonnes},
                 {{"today", curve.price_today()}})});
  page.Table(CurveRows(curve));
  std::vector<std::vector<std::string>> rows = {{"Item", "Switches at", "Tonnes avoided"}};
  for (const v1::AbatementCurve::Item& item : curve.items())
    rows.push_back({item.item(), Pretty(item.switch_price()), Pretty(item.tonnes_avoided())});
  if (rows.size() > 1) page.Table(rows);
  for (const std::string& note : curve.notes()) page.Paragraph(note);
  return page.Html();
}

absl::StatusOr<Done> RunAbatementCommand(const AbatementFlags& flags) {
  if (flags.up_to && (std::isnan(*flags.up_to) || *flags.up_to < 1 || *flags.up_to > 1e6))
    return Invalid("--up-to: want a price from 1 to 1000000");
  ProgressLine line;
  ASSIGN_OR_RETURN(PlantInputs inputs, ReadPlant(flags.plant, line.Sink(), {}));
  const absl::StatusOr<v1::AbatementCurve> curve =
      FindAbatementCurve(std::move(inputs), flags.up_to, line.Sink());
  RETURN_IF_ERROR(At(flags.plant, curve.status()));
  if (!flags.out.empty()) RETURN_IF_ERROR(WriteFile(flags.out, CurvePage(*curve)));
  if (flags.out == "-") return Done::kAll;
  if (flags.json) return PrintJson(*curve), Done::kAll;
  TextTable table("rrrrrll");
  for (std::vector<std::string>& row : CurveRows(*curve)) table.Add(std::move(row));
  table.Print();
  Say();
  for (const std::string& note : curve->notes()) Say(note);
  return Done::kAll;
}

}  // namespace

void AddAbatement(Command capstock) {
  Command command = capstock.Add(
      "abatement", "Show what the plant would emit at each carbon price, and at what cost",
      "capstock abatement examples/plant/management.yaml --out abatement.html");
  AbatementFlags& flags = command.Runs(RunAbatementCommand);
  command.Argument("PLANT", &flags.plant, "A plant file");
  command.Option("--up-to", "PRICE", &flags.up_to,
                 "The highest price (default: beyond the last item's switch)");
  command.Option("--out", "FILE", &flags.out, "Also write a page with the chart");
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
