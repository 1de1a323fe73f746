#include "adapters/cli/flags/night_report.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "adapters/cli/output/print.h"
#include "adapters/cli/output/print_policies.h"
#include "engine/orders/words.h"

namespace capstock {
namespace {

void PrintCarbon(const v1::CarbonReport& carbon, const std::string& period) {
  const std::string per = "a " + period;
  TextTable table("lrl");
  table.Add(
      {"Internal carbon price", Money(carbon.internal_price()), "a tonne: " + carbon.reason()});
  const double year = MeanDays(Span::kYear) / MeanDays(PeriodNamed(period).value_or(Span::kWeek));
  table.Add(
      {"Expected emissions", Pretty(carbon.emissions()),
       absl::StrCat("t ", per, ", or ", Roughly(year * carbon.emissions()), " t in a usual year")});
  if (const v1::BudgetReport& budget = carbon.budget(); carbon.has_budget()) {
    table.Add({"Planned emissions", Pretty(budget.planned()),
               absl::StrCat("t by the items, from today's stock up to ", budget.year_end(),
                            "; meeting all the demand takes at least ", Pretty(budget.least()))});
  }
  if (!carbon.account().empty()) {
    table.Add({carbon.yearly() ? "Allocation" : "Grant", Pretty(carbon.grant()), "t " + per});
    table.Add({carbon.sold() > 0 ? "Sales" : "Purchases", Pretty(carbon.sold() + carbon.bought()),
               "t " + per});
    const double net = carbon.emissions() - carbon.grant();
    if (carbon.buy_price() > 0)
      table.Add({"Cost of allowances",
                 Money(year * net * (net > 0 ? carbon.buy_price() : carbon.sell_price())),
                 "in a usual year, beyond what is free"});
    table.Add({"Cost", Money(carbon.cost()), per + ", of the items and the trades"});
  }
  if (!carbon.account().empty() && !carbon.yearly()) {
    table.Add({"Chance to overshoot", Percent(carbon.overshoot_probability()),
               "a year's grant and permitted purchases"});
    table.Add({"Account short", Percent(carbon.shortfall_probability()),
               absl::StrCat("of ", period, "s, following the policy ", carbon.account())});
  }
  std::vector<v1::CarbonReport::ItemEmissions> items(carbon.items().begin(), carbon.items().end());
  std::ranges::stable_sort(items, std::greater(), &v1::CarbonReport::ItemEmissions::emissions);
  items.resize(std::min<size_t>(items.size(), kMostListed));
  for (const auto& item : items)
    table.Add({"  from " + item.item(), Pretty(item.emissions()), "t " + per});
  table.Print();
  if (carbon.has_budget()) Say(BudgetText(carbon.budget()));
  Say();
}

void PrintYearPlan(const v1::YearPlanReport& plan) {
  if (!plan.converged()) return;  // The night warns of that.
  Say(absl::StrCat("The plan for the year of the ", Counted(plan.items(), "item"),
                   " with shared limits was solved to its optimum",
                   plan.items_in_program() < plan.items()
                       ? absl::StrCat(", with ", plan.items_in_program(), " standing in for all.")
                       : "."));
}

void PrintMoved(const v1::PublishReport& report) {
  if (report.moved().empty()) return;
  TextTable table("lrrr");
  table.Add({"Policies that changed most", "Change in their orders", "Cost before", "Cost now"});
  for (const v1::PolicyDiff& diff : report.moved()) {
    table.Add({diff.after().name(), Percent(diff.movement()), Money(diff.before().cost()),
               Money(diff.after().cost())});
  }
  table.Print();
  Say();
}

void PrintReport(const PublishFlags& flags, const v1::PublishReport& report,
                 const std::string& shard) {
  const v1::HistorySize& history = report.history();
  Say(absl::StrCat("Read ", Counted(history.rows(), "row"), ": ", Counted(history.items(), "item"),
                   " over ", Counted(history.periods(), history.period()), "."));
  if (!history.left_out().empty()) Say(absl::StrCat("Rows left out: ", history.left_out(), "."));
  if (shard.empty() && report.policies_size() > 0 && report.policies_size() <= kMostListed) {
    Say();
    PrintPolicies(report.policies());
    Say();
  }
  PrintYearPlan(report.year_plan());
  if (report.has_carbon()) PrintCarbon(report.carbon(), history.period());
  PrintRemarks("Season", report.seasons(), kMostListed);
  for (const std::string& note : report.notes()) Say(note);
  PrintMoved(report);
  PrintHeld(report);
  PrintRemarks("Warning", report.warnings(), kMostListed);
  Say(absl::StrCat(
      flags.store, ": ", report.compiled(), " compiled, ", report.unchanged(), " unchanged, ",
      report.failed(), " failed.",
      report.pruned() > 0 ? " Deleted " + Counted(report.pruned(), "old version") + "." : "",
      report.dry_run() ? " This was a dry run, and changed nothing." : ""));
  if (!shard.empty())
    Say("This is shard " + shard + "; `capstock policies merge` publishes all the parts together.");
}

}  // namespace

absl::StatusOr<Done> ReportNight(const PublishFlags& flags, const v1::PublishReport& report,
                                 const std::string& shard) {
  flags.json ? PrintJson(report) : PrintReport(flags, report, shard);
  for (const v1::PublishReport::Remark& failure : report.failures()) {
    Complain(absl::StrCat(failure.item(), ": ", failure.message()));
  }
  if (report.failed() == 0) return Done::kAll;
  // A small share may hold only bad items, and its part is whole all the same.
  if (report.policies().empty() && shard.empty())
    return absl::AbortedError("no item could be compiled");
  return Done::kSome;
}

}  // namespace capstock
