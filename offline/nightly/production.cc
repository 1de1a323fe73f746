#include "offline/nightly/production.h"

#include <set>

#include "absl/strings/str_format.h"
#include "engine/base/text.h"
#include "offline/base/figures.h"
#include "offline/item/plant_position.h"
#include "offline/nightly/item_model.h"

namespace capstock {
namespace {

struct Factors {
  double made = 0;
  double remade = 0;
};

absl::flat_hash_map<std::string, Factors> FactorsOf(const PlantInputs& inputs) {
  absl::flat_hash_map<std::string, Factors> factors;
  for (const PlantItem& listed : inputs.items) {
    const v1::Item item = WithDefaults(inputs.plant, listed.item);
    if (listed.fault.empty())
      factors[item.item()] = {item.manufacture_emissions(), item.remanufacture_emissions()};
  }
  return factors;
}

std::pair<absl::CivilDay, absl::CivilDay> ThisBudgetYear(const PlantInputs& inputs) {
  const Timeline timeline(inputs.history);
  return BudgetYearOf(inputs.plant.carbon().budget(), timeline.Next(), timeline.span);
}

// Says which items of the production between those days have no factors, if any have none.
std::string UnknownItems(const PlantInputs& inputs, absl::CivilDay first, absl::CivilDay end) {
  const auto factors = FactorsOf(inputs);
  std::set<std::string> unknown;
  for (const Produced& row : inputs.production) {
    if (row.day >= first && row.day < end && !factors.contains(row.item)) unknown.insert(row.item);
  }
  return unknown.empty()
             ? ""
             : absl::StrCat("the production of ",
                            Counted(static_cast<double>(unknown.size()), "item"), " such as ",
                            Quoted(*unknown.begin()),
                            " is left out, since the item master has no usable row for it");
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
  if (std::string unknown = UnknownItems(inputs, first, end); !unknown.empty())
    report.add_notes(unknown.replace(0, 1, "T") + ".");
  if (const double other = inputs.plant.carbon().compliance().other_emissions(); other > 0)
    report.add_notes(absl::StrCat("The ", Pretty(other),
                                  " t a year that belong to no item are not among them."));
  return report;
}

v1::Plant WithTonnesEmitted(const PlantInputs& inputs) {
  v1::Plant plant = inputs.plant;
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

std::string ProductionWarning(const PlantInputs& inputs) {
  if (!inputs.plant.has_production())
    return "nothing of the carbon budget is taken to be gone; give carbon.budget.emitted, or the "
           "plant's production";
  const auto [first, end] = ThisBudgetYear(inputs);
  return UnknownItems(inputs, first, end);
}

}  // namespace capstock
