#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "adapters/cli/output/print.h"
#include "adapters/cli/output/print_result.h"

namespace capstock {
namespace {

std::string Whole(double value) {
  return Pretty(std::abs(value) < 100 ? value : std::round(value));
}

void PrintYears(const v1::StrategyResult& plan) {
  TextTable table("lrrrrrrrrrrrr");
  table.Add({"Year", "Sales", "Make", "Remake", "Expand", "Abate", "Emit", "Free", "Buy", "Sell",
             "Surrender", "Value", "Lots fixed"});
  for (const v1::PlanYear& year : plan.years()) {
    table.Add({absl::StrCat(year.year()), Whole(year.sales()), Whole(year.manufacture()),
               Whole(year.remanufacture()), Whole(year.expansion()), Whole(year.investment()),
               Whole(year.emissions()), Whole(year.free_allowances()),
               Whole(std::accumulate(year.advance().begin(), year.advance().end(), year.buy())),
               Whole(year.sell()), Whole(year.surrender()), Money(year.allowance_value()),
               Money(year.allowance_value_lots_fixed())});
  }
  table.Print();
  Say("Abate is money, Emit to Surrender are tonnes, and Buy includes purchases for later years.");
  Say("Value is what one more allowance adds; Lots fixed is the same if no trade may change.");
}

void PrintNpv(const v1::NpvBreakdown& npv) {
  Say("NPV by component");
  TextTable table("lr");
  for (const auto& [label, value] : {std::pair("revenue", npv.revenue()),
                                     {"lost sales", npv.lost_sales()},
                                     {"production", npv.production()},
                                     {"materials", npv.materials()},
                                     {"holding", npv.holding()},
                                     {"expansion", npv.expansion()},
                                     {"abatement", npv.abatement()},
                                     {"allowances bought", npv.allowance_purchases()},
                                     {"allowances sold", npv.allowance_sales()}}) {
    if (std::abs(value) >= 0.005) table.Add({label, Whole(value)});
  }
  table.Print("  ");
}

void PrintComparison(const v1::SolveResult& result) {
  const v1::StrategyResult::Comparison& other = result.strategy().without_investment();
  if (!other.feasible()) return Say("No plan was found that neither abates nor expands.");
  const auto change = [](double with, double without) {
    return without == 0 ? ""
                        : absl::StrFormat("%+.1f%%", 100 * (with - without) / std::abs(without));
  };
  TextTable table("lrrr");
  table.Add({"", "Without investing", "This plan", "Change"});
  table.Add({"NPV", Whole(other.npv()), Whole(result.npv()), change(result.npv(), other.npv())});
  table.Add({"Emissions, t", Whole(other.emissions()), Whole(result.emissions()),
             change(result.emissions(), other.emissions())});
  table.Add({"Fill rate", Percent(other.fill_rate()), Percent(result.fill_rate())});
  table.Print();
}

}  // namespace

void PrintStrategy(const v1::SolveResult& result) {
  const v1::StrategyResult& plan = result.strategy();
  Say(absl::StrCat(result.name(),
                   result.exact() ? ": the best plan" : ": the best plan found in time"));
  Say();
  TextTable headline("lrl");
  headline.Add({"NPV", Whole(result.npv()),
                absl::StrFormat("(no plan is worth more than %s, a gap of %.2g)",
                                Whole(result.upper_bound()), plan.gap())});
  headline.Add(
      {"Emissions", Whole(result.emissions()), "t over " + Counted(plan.years_size(), "year")});
  headline.Add({"Fill rate", Percent(result.fill_rate())});
  headline.Print("  ");
  Say();
  PrintYears(plan);
  Say();
  PrintNpv(plan.npv());
  if (!plan.has_without_investment()) return;
  Say();
  PrintComparison(result);
}

}  // namespace capstock
