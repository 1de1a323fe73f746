#include "offline/plan/nightly/production.h"

#include <cmath>
#include <set>

#include "absl/strings/str_format.h"
#include "engine/base/figures.h"
#include "engine/base/text.h"
#include "engine/item/item_plan.h"
#include "engine/orders/plant_position.h"
#include "offline/plan/nightly/item_model.h"

namespace capstock {
namespace {

// In the first period of a budget's year, more than this share of it must be last year's tonnes.
constexpr double kMostGoneAtOnce = 0.25;
// The share of a budget that is gone is doubtful if it lies this far behind that of its year.
constexpr double kMostBehind = 0.5;
// Production is taken to be incomplete if it leaves out so many days at either end.
constexpr int kLongestPause = 45;

struct Factors {
  double made = 0;
  double remade = 0;
  bool is_remade = false;
};

absl::flat_hash_map<std::string, Factors> FactorsOf(const PlantInputs& inputs) {
  absl::flat_hash_map<std::string, Factors> factors;
  for (const PlantItem& listed : inputs.items) {
    const v1::Item item = AsPlanned(inputs, listed.item);
    if (listed.fault.empty())
      factors[item.item()] = {item.manufacture_emissions(), item.remanufacture_emissions(),
                              item.has_remanufacture_cost()};
  }
  return factors;
}

std::pair<absl::CivilDay, absl::CivilDay> ThisBudgetYear(const PlantInputs& inputs) {
  const Timeline timeline(inputs.history);
  return BudgetYearOf(inputs.plant.carbon().budget(), timeline.Next(), timeline.span);
}

// What is wrong with the production between those days, each as a clause.
std::vector<std::string> DoubtsOfRows(const PlantInputs& inputs, absl::CivilDay first,
                                      absl::CivilDay end) {
  const auto factors = FactorsOf(inputs);
  std::set<std::string> unknown;
  std::set<std::string> not_remade;
  for (const Produced& row : inputs.production) {
    if (row.day < first || row.day >= end) continue;
    if (const auto own = factors.find(row.item); own == factors.end()) {
      unknown.insert(row.item);
    } else if (row.remade && !own->second.is_remade) {
      not_remade.insert(row.item);
    }
  }
  std::vector<std::string> doubts;
  const auto add = [&doubts](const std::set<std::string>& items, const char* what,
                             const char* why) {
    if (!items.empty())
      doubts.push_back(absl::StrCat("the ", what, " of ",
                                    Counted(static_cast<double>(items.size()), "item"), " such as ",
                                    Quoted(*items.begin()), why));
  };
  add(unknown, "production", " is left out, since the item master has no usable row for it");
  add(not_remade, "remanufacture",
      " may lack its tonnes, since the item master does not remake it");
  return doubts;
}

// Empty if the production's days fit the part of the budget's year that has passed.
std::string DoubtOfDays(const PlantInputs& inputs) {
  const Timeline timeline(inputs.history);
  const absl::CivilDay today = FirstDayOf(timeline.Next(), timeline.span);
  const auto [first, end] = ThisBudgetYear(inputs);
  std::set<absl::CivilDay> days;
  for (const Produced& row : inputs.production) {
    if (row.day >= first && row.day < end) days.insert(row.day);
  }
  const auto text = [](absl::CivilDay day) { return absl::FormatCivilTime(day); };
  if (!days.empty() && *days.rbegin() >= FirstDayOf(timeline.Next() + 1, timeline.span))
    return absl::StrCat("the production has rows as late as ", text(*days.rbegin()),
                        ", and they count as emitted; leave out what is only planned");
  if (days.empty()
          ? today - first <= kLongestPause
          : *days.begin() - first <= kLongestPause && today - *days.rbegin() <= kLongestPause)
    return "";
  return absl::StrCat(
      "the carbon budget's year began on ", text(first), ", but the production has ",
      days.empty()
          ? "no row since then"
          : absl::StrCat("rows only from ", text(*days.begin()), " to ", text(*days.rbegin())),
      "; if more was made, export all of it or give carbon.budget.emitted");
}

// The period to be planned may start in one budget's year and count in the next.
bool IsOfLastYear(const PlantInputs& inputs) {
  const v1::CarbonBudget& budget = inputs.plant.carbon().budget();
  const Timeline timeline(inputs.history);
  return FirstDayOf(timeline.Next(), timeline.span) < ThisBudgetYear(inputs).first &&
         budget.emitted() > kMostGoneAtOnce * budget.tonnes();
}

}  // namespace

v1::EmissionsReport ReportEmissions(const PlantInputs& inputs, absl::CivilDay first,
                                    absl::CivilDay end) {
  const auto factors = FactorsOf(inputs);
  std::map<std::tuple<absl::CivilMonth, std::string, bool>, double> quantities;
  for (const Produced& row : inputs.production) {
    if (row.day >= first && row.day < end && factors.contains(row.item))
      quantities[{absl::CivilMonth(row.day), row.item, row.remade}] += row.quantity;
  }
  v1::EmissionsReport report;
  for (const auto& [key, quantity] : quantities) {
    const auto& [month, item, remade] = key;
    v1::EmissionsReport::Row& row = *report.add_rows();
    row.set_month(absl::FormatCivilTime(month));
    row.set_item(item);
    row.set_process(remade ? "remanufacture" : "manufacture");
    row.set_quantity(Tidy(quantity));
    row.set_tonnes_per_unit(remade ? factors.at(item).remade : factors.at(item).made);
    row.set_tonnes(Tidy(quantity * row.tonnes_per_unit()));
    report.set_tonnes(Tidy(report.tonnes() + row.tonnes()));
  }
  report.add_notes(
      "The tonnes are the quantities produced times the item master's factors. They are not "
      "measured.");
  for (std::string& doubt : DoubtsOfRows(inputs, first, end))
    report.add_notes(doubt.replace(0, 1, "T") + ".");
  if (const double other = inputs.plant.carbon().compliance().other_emissions(); other > 0)
    report.add_notes(absl::StrCat("The ", Pretty(other),
                                  " t a year that belong to no item are not among them."));
  return report;
}

v1::Plant WithTonnesEmitted(const PlantInputs& inputs) {
  v1::Plant plant = inputs.plant;
  if (IsOfLastYear(inputs)) plant.mutable_carbon()->mutable_budget()->set_emitted(0);
  if (!plant.carbon().has_budget() || plant.carbon().budget().has_emitted() ||
      !plant.has_production())
    return plant;
  const Timeline timeline(inputs.history);
  const absl::CivilDay today = FirstDayOf(timeline.Next(), timeline.span);
  const auto [first, end] = ThisBudgetYear(inputs);
  double tonnes = ReportEmissions(inputs, first, end).tonnes() +
                  plant.carbon().compliance().other_emissions() *
                      std::max<double>(static_cast<double>(today - first), 0) /
                      static_cast<double>(end - first);
  const PlantPositions positions(inputs.position, today, timeline.span);
  const auto factors = FactorsOf(inputs);
  for (const PlantItem& listed : inputs.items) {
    const auto own = factors.find(listed.item.item());
    const absl::StatusOr<Position> position = positions.Of(listed.item.item());
    // A list of open orders does not say which are remade, so all count as the dirtier.
    if (own != factors.end() && position.ok())
      tonnes += position->OnOrder() * std::max(own->second.made, own->second.remade);
  }
  plant.mutable_carbon()->mutable_budget()->set_emitted(std::max(Tidy(tonnes), 0.0));
  return plant;
}

std::vector<std::string> DoubtsOfTonnesEmitted(const PlantInputs& inputs) {
  const auto [first, end] = ThisBudgetYear(inputs);
  if (IsOfLastYear(inputs))
    return {absl::StrCat("this period counts in the carbon budget's year from ",
                         absl::FormatCivilTime(first),
                         ", so carbon.budget.emitted is taken to be the last year's; set it to 0")};
  if (const v1::CarbonBudget& budget = inputs.plant.carbon().budget(); budget.has_emitted()) {
    const Timeline timeline(inputs.history);
    const double past = static_cast<double>(FirstDayOf(timeline.Next(), timeline.span) - first) /
                        static_cast<double>(end - first);
    if (budget.emitted() >= (past - kMostBehind) * budget.tonnes()) return {};
    return {absl::StrCat("this period counts in the carbon budget's year up to ",
                         absl::FormatCivilTime(end - 1), ", of which ",
                         Percent(std::round(100 * past) / 100), " is over, but only ",
                         Pretty(budget.emitted()),
                         " t are said to be gone; check carbon.budget.emitted, since the orders "
                         "may build stock from the rest")};
  }
  if (!inputs.plant.has_production())
    return {
        "nothing of the carbon budget is taken to be gone; give carbon.budget.emitted, or the "
        "plant's production"};
  std::vector<std::string> doubts = DoubtsOfRows(inputs, first, end);
  if (std::string doubt = DoubtOfDays(inputs); !doubt.empty()) doubts.push_back(std::move(doubt));
  return doubts;
}

}  // namespace capstock
