#include "adapters/cli/print_result.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "adapters/cli/print.h"

namespace capstock {
namespace {

struct Line {
  const char* label;
  double value;
  const char* unit = "";
};

// Leaves out what is zero.
void PrintSection(const std::string& title, std::initializer_list<Line> lines,
                  std::string (*format)(double)) {
  TextTable table("lrl");
  bool any = false;
  for (const Line& line : lines) {
    if (std::abs(line.value) < 5e-7) continue;
    table.Add({line.label, format(line.value), line.unit});
    any = true;
  }
  if (!any) return;
  Say();
  Say(title);
  table.Print("  ");
}

void PrintHeadline(const v1::SolveResult& result, const std::string& per) {
  const std::string bounds =
      absl::StrFormat("%.10g to %.10g", result.lower_bound(), result.upper_bound());
  TextTable table("lrl");
  if (result.has_simulation()) {
    const v1::Simulation& simulation = result.simulation();
    table.Add(
        {"Cost", Money(result.cost()),
         absl::StrCat(per, ", simulated in true units (95% interval ", Money(simulation.cost_low()),
                      " to ", Money(simulation.cost_high()), ")")});
    table.Add({"", "", "the optimum on this grid is from " + bounds});
  } else {
    table.Add({"Cost", Money(result.cost()), absl::StrCat(per, " (proven: ", bounds, ")")});
  }
  if (result.has_emissions()) table.Add({"Emissions", Pretty(result.emissions()), "t " + per});
  if (result.has_fill_rate()) table.Add({"Fill rate", Percent(result.fill_rate())});
  table.Print("  ");
}

void PrintGrid(const v1::SolveResult& result) {
  Say();
  Say(absl::StrCat("Grid of ", Counted(result.states(), "state")));
  TextTable table("ll");
  for (const v1::Axis& axis : result.axes()) {
    const auto pretty = [](std::string* out, double level) { *out += Pretty(level); };
    table.Add(
        {axis.input(), !axis.levels().empty()
                           ? absl::StrJoin(axis.levels(), ", ", pretty)
                           : absl::StrCat(Pretty(axis.origin()), " to ",
                                          Pretty(axis.origin() + (axis.count() - 1) * axis.step()),
                                          " in steps of ", Pretty(axis.step()))});
  }
  table.Print("  ");
}

}  // namespace

void PrintResult(const v1::SolveResult& result) {
  const std::string per =
      result.horizon() > 0 ? "over " + Counted(result.horizon(), "period") : "per period";
  Say(absl::StrCat(result.name(), result.exact() ? ": the exact optimum"
                                                 : ": not exact, solved on a reduced grid"));
  Say();
  PrintHeadline(result, per);

  const v1::CostBreakdown& costs = result.costs();
  PrintSection("Costs " + per,
               {{"manufacture", costs.manufacture()},
                {"remanufacture", costs.remanufacture()},
                {"set-ups", costs.setup()},
                {"holding finished goods", costs.serviceable_holding()},
                {"holding returns", costs.returned_holding()},
                {"backlog", costs.backlog()},
                {"lost sales", costs.lost_sales()},
                {"disposal", costs.disposal()},
                {"carbon tax", costs.carbon_tax()},
                {"allowances bought", costs.allowance_purchases()},
                {"allowances sold", costs.allowance_sales()}},
               Money);
  const v1::Quantities& quantities = result.quantities();
  PrintSection("Quantities " + per,
               {{"demand", quantities.demand(), "units"},
                {"manufactured", quantities.manufactured(), "units"},
                {"remanufactured", quantities.remanufactured(), "units"},
                {"lost sales", quantities.lost_sales(), "units"},
                {"disposed of", quantities.disposed(), "units"},
                {"allowances bought", quantities.allowances_bought(), "t"},
                {"allowances sold", quantities.allowances_sold(), "t"}},
               Pretty);
  const v1::MeanStocks& stocks = result.mean_stocks();
  PrintSection("Mean stocks",
               {{"serviceable", stocks.serviceable(), "units"},
                {"backlog", stocks.backlog(), "units"},
                {"returned", stocks.returned(), "units"},
                {"allowances", stocks.allowances(), "t"}},
               Pretty);
  PrintGrid(result);
  for (const std::string& warning : result.warnings()) Say("Warning: " + warning);
}

}  // namespace capstock
