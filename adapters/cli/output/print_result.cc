#include "adapters/cli/output/print_result.h"

#include <cmath>
#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "adapters/cli/output/print.h"
#include "offline/compile/trees/trees.h"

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
  const bool genetic = result.method() == "ga";
  if (result.has_order())
    table.Add({"Order", Pretty(result.order()), "units, in the first period"});
  if (result.has_simulation()) {
    const v1::Simulation& simulation = result.simulation();
    table.Add(
        {"Cost", Money(result.cost()),
         absl::StrCat(per, ", simulated in true units (95% interval ", Money(simulation.cost_low()),
                      " to ", Money(simulation.cost_high()), ")")});
    if (!genetic) table.Add({"", "", "the reduced model's optimum is from " + bounds});
  } else if (result.method() == "rule") {
    table.Add({"Cost", Money(result.cost()), per + ", at today's price"});
  } else if (result.method() == "curve") {
    table.Add({"Cost", Money(result.cost()), per + ", as estimated from its order curve"});
  } else {
    table.Add({"Cost", Money(result.cost()),
               absl::StrCat(per, genetic || result.has_tree() ? ", evaluated exactly"
                                                              : " (proven: " + bounds + ")")});
  }
  if (result.has_avoidable_cost())
    table.Add({"Avoidable", Money(result.avoidable_cost()),
               "of that: the rest is the least that the demand can cost"});
  if (result.has_emissions()) table.Add({"Emissions", Pretty(result.emissions()), "t " + per});
  if (result.has_fill_rate()) table.Add({"Fill rate", Percent(result.fill_rate())});
  if (result.has_implied_lost_sale_cost())
    table.Add({"Lost sale", Money(result.implied_lost_sale_cost()),
               "a unit, as the target fill rate implies"});
  table.Print("  ");
}

void PrintNewsvendor(const v1::NewsvendorResult& result, const std::string& per) {
  PrintSection("Expected " + per,
               {{"waste", result.waste(), "units"},
                {"of which beyond the quota", result.waste_beyond_quota(), "units"},
                {"quota unused", result.unused_quota(), "units"},
                {"demand not met", result.shortage(), "units"}},
               Pretty);
  const std::map<std::string, std::string> meanings = {
      {"no_quota", "order as if there were no quota"},
      {"unlimited_quota", "order as if the quota had no end"},
      {"capped", "the first plus the quota left, up to the second"},
      {"split_quota", "split the quota evenly over the periods"}};
  Say();
  TextTable table("lrrr");
  table.Add({"Simpler rules", "First order", "Cost", "Extra"});
  for (const auto& baseline : result.baselines()) {
    const auto meaning = meanings.find(baseline.name());
    table.Add({"  " + (meaning != meanings.end() ? meaning->second : baseline.name()),
               Pretty(baseline.order()), Money(baseline.cost()), Money(baseline.extra_cost())});
  }
  table.Print();
}

std::string Verdict(const v1::SolveResult& result) {
  if (result.has_tree()) return TreeWords(result.tree());
  if (result.exact()) return "the exact optimum";
  if (result.method() == "rule") return "a rule for a compliance year";
  if (result.method() == "curve") return "not exact, decided by its order curve";
  if (result.method() == "ga")
    return "the genetic algorithm's best after " + Counted(result.generations(), "generation");
  return "not exact, solved on a reduced model";
}

void PrintGrid(const v1::SolveResult& result) {
  if (result.axes().empty()) return;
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
  if (result.has_strategy()) return PrintStrategy(result);
  const std::string per =
      result.horizon() > 0 ? "over " + Counted(result.horizon(), "period") : "per period";
  Say(absl::StrCat(result.name(), ": ", Verdict(result)));
  if (!result.method_reason().empty())
    Say(absl::StrCat(
        "Method: ", result.method() == "ga" ? "the genetic algorithm" : "dynamic programming",
        ", since ", result.method_reason()));
  Say();
  PrintHeadline(result, per);

  if (result.has_newsvendor()) PrintNewsvendor(result.newsvendor(), per);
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
                {"internal carbon price", costs.internal_carbon()},
                {"holding allowances", costs.allowance_holding()},
                {"lacking allowances", costs.allowance_shortfall()},
                {"allowances bought", costs.allowance_purchases()},
                {"allowances sold", costs.allowance_sales()}},
               Money);
  const v1::Quantities& quantities = result.quantities();
  PrintSection("Quantities " + per,
               {{"demand", quantities.demand(), "units"},
                {"manufactured", quantities.manufactured(), "units"},
                {"remanufactured", quantities.remanufactured(), "units"},
                {"sold", quantities.sold(), "units"},
                {"scrapped", quantities.scrapped(), "units"},
                {"  of which failed cores", quantities.scrapped_cores(), "units"},
                {"added to stock", quantities.stock_change(), "units"},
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
