#include "offline/serve/whatif/invest.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/plan/carbon/plant_carbon.h"
#include "offline/serve/orders/year_ahead.h"
#include "offline/serve/whatif/trial.h"
#include "offline/solve/strategy/plant_strategy.h"

namespace capstock {
namespace {

constexpr int kMostYears = 30;
constexpr int kMostOptions = 12;
// No item is made in more than so many times today's quantity, which keeps the program's bounds
// tight.
constexpr double kMostGrowth = 100;
constexpr double kFirstYearTolerance = 0.03;
// Whole lots never fill a line to the last hour.
constexpr double kUsableShare = 0.95;
constexpr double kNearlyFull = 0.7;
constexpr double kClearShortage = 0.02;  // Of a line's load.

// So many units were started in so many `lots`. A process that is not used has its usual lot.
PlantInAYear::Process ProcessInAYear(const PlannedItem& item, const Process& process, double units,
                                     double lots, double most) {
  const int year = PeriodsPerYear(item.span);
  if (process.capacity == 0) return {};
  const double lot =
      lots > 0
          ? units / lots
          : item.plan().UsualLot(process, item.TotalDemand(year) / year + 1e-9) / process.yield;
  return {process.Spend(lot) / lot,
          process.yield,
          process.run_periods * process.Load(lot) / lot,
          process.emissions,
          std::min(year * process.capacity, most),
          process.resource};
}

// Whether a resource's hours are worth something, and nearly all used.
bool IsScarce(const v1::OrderList& list, const std::string& name) {
  const auto& resources = list.year().resources();
  const auto year = std::ranges::find(resources, name, &v1::OutlookYear::Resource::name);
  const auto limit = std::ranges::find(list.limits(), name, &v1::OrderList::Limit::name);
  return year != resources.end() && limit != list.limits().end() && limit->worth() > 0 &&
         year->load() > kNearlyFull * year->hours();
}

// A line that leaves demand unmet, or cores unused, can be used only as far as it is now.
PlantInAYear::Resource UsableHours(const v1::OutlookYear::Resource& year, const v1::Resource& line,
                                   bool is_short, int periods) {
  const double used = year.load() - year.overtime();
  const double regular = is_short ? used : std::max(used, kUsableShare * year.hours());
  return {regular, periods * std::min(regular / std::max(year.hours(), 1e-9), 1.0),
          std::max(year.overtime(), is_short ? 0 : kUsableShare * periods * line.overtime_hours()),
          line.overtime_cost()};
}

// The first year starts from today's stock and cores, and leaves the stock that the outlook does.
void StartFromToday(const v1::OrderList& list, PlantInAYear& plant) {
  for (size_t i = 0; i < plant.items.size(); ++i) {
    const v1::OutlookYear::Item& own = list.year().items(static_cast<int>(i));
    PlantInAYear::Item& item = plant.items[i];
    item.first_growth +=
        item.made.yield * own.made() + item.remade.yield * own.remade() - own.sales();
    for (const PlantInAYear::Item::Part& part : item.parts)
      plant.items[part.item].first_growth -= part.made * own.made() + part.remade * own.remade();
    if (item.remade.most > 0)
      plant.cores[item.core].first_year += own.remade() - own.cores_bought();
  }
  // Where the hours hold remaking back, the outlook does not show how many cores there are.
  for (const PlantInAYear::Item& item : plant.items) {
    if (item.remade.most == 0 || !IsScarce(list, item.remade.resource)) continue;
    PlantInAYear::Cores& cores = plant.cores[item.core];
    cores.first_year = std::max(cores.first_year, cores.returns);
  }
}

PlantInAYear YearFrom(const PlantInputs& inputs, const Trial& trial, const v1::OrderList& list) {
  const Timeline timeline(inputs.history);
  const int periods = PeriodsPerYear(timeline.span);
  const ItemRecords records(trial.night.record);
  const v1::OutlookYear& year = list.year();
  std::map<absl::string_view, size_t> index;
  for (const v1::OutlookYear::Item& item : year.items()) index.emplace(item.item(), index.size());
  PlantInAYear plant = {.items = std::vector<PlantInAYear::Item>(index.size())};
  std::map<std::string, double> unserved;  // By resource: hours for work that is left.
  for (const ServedPolicy& served : trial.policies) {
    const auto found = index.find(served.policy.name());
    const auto item =
        PlannedItem::Of(served.policy, {FirstDayOf(timeline.Next(), timeline.span), timeline.span});
    if (found == index.end() || !item.ok()) continue;
    const ItemPlan& plan = item->plan();
    const v1::OutlookYear::Item& own = year.items(static_cast<int>(found->second));
    const double most =
        kMostGrowth * (item->TotalDemand(periods) + own.sales() + own.made() + own.remade());
    PlantInAYear::Item& out = plant.items[found->second] = {
        own.sales() + own.unserved(),
        SellingPrice(*item, records.Of(own.item())),
        plan.has_service_target,
        ProcessInAYear(*item, plan.manufacture, own.made(), own.made_lots(), most),
        ProcessInAYear(*item, plan.remanufacture, own.remade(), own.remade_lots(), most),
        plan.cores.code.empty() ? own.item() : plan.cores.code,
        item->UnitCost()};
    unserved[out.made.resource] += own.unserved() * out.made.hours;
    for (const Part& part : plan.parts) {
      if (const auto component = index.find(part.item); component != index.end())
        out.parts.push_back(
            {component->second, part.PerUnit(0).manufacture, part.PerUnit(0).remanufacture});
    }
    if (!plan.IsRemade()) continue;
    if (IsScarce(list, out.remade.resource))
      unserved[out.remade.resource] += own.cores_left() * out.remade.hours;
    PlantInAYear::Cores& cores = plant.cores[out.core];
    for (int t = 0; t < periods; ++t) cores.returns += plan.CoresIn(t).own_returns;
    if (plan.buying.BuysCores() && (cores.for_sale == 0 || plan.buying.core_price < cores.price))
      cores.price = plan.buying.core_price, cores.for_sale = periods * plan.buying.core_limit;
  }
  StartFromToday(list, plant);
  for (const v1::OutlookYear::Resource& resource : year.resources()) {
    const auto& listed = inputs.plant.resources();
    plant.resources[resource.name()] =
        UsableHours(resource, *std::ranges::find(listed, resource.name(), &v1::Resource::name),
                    unserved[resource.name()] > kClearShortage * resource.load(), periods);
  }
  plant.other_costs = year.totals().holding_cost() + year.totals().backlog_cost();
  const v1::PlantCarbon& carbon = inputs.plant.carbon();
  plant.other_emissions = carbon.compliance().other_emissions();
  plant.tax = carbon.tax();
  if (carbon.has_budget() && !carbon.budget().has_overshoot_cost())
    plant.budget = carbon.budget().tonnes();
  return plant;
}

}  // namespace

std::vector<Fault> FaultsOf(const v1::Investments& choices, const v1::Plant& plant) {
  std::vector<Fault> faults;
  const Checker check(faults);
  if (check.Present("years", choices.has_years(), "how many to plan for, such as 10"))
    check.Between("years", choices.years(), 1, kMostYears);
  check.Between("discount_rate", choices.discount_rate(), 0, 1);
  check.Between("demand_growth", choices.demand_growth(), -0.5, 0.15);
  for (const double price : choices.carbon_price()) check.Money("carbon_price", price);
  for (const double tonnes : choices.allocation()) check.Tonnes("allocation", tonnes);
  check.Require("options", choices.options_size() >= 1 && choices.options_size() <= kMostOptions,
                absl::StrCat("want 1 to ", kMostOptions, " options"));
  for (int k = 0; k < choices.options_size(); ++k) {
    const v1::Investments::Option& option = choices.options(k);
    const Checker own = check.In("options", k);
    own.Present("name", !option.name().empty(), "such as second cell");
    if (own.Present("cost", option.has_cost(), "what it costs to build"))
      own.Money("cost", option.cost());
    own.Money("yearly_cost", option.yearly_cost());
    own.Units("hours", option.hours());
    own.Between("cuts_emissions", option.cuts_emissions(), 0, 1);
    own.Require("", option.hours() + option.cuts_emissions() > 0,
                "does nothing; give its hours, or the share that it cuts_emissions by");
    own.Require(
        "resource",
        (option.resource().empty() && option.hours() == 0) ||
            std::ranges::count(plant.resources(), option.resource(), &v1::Resource::name) > 0,
        "want one of the plant's resources, got " + Quoted(option.resource()));
  }
  return faults;
}

absl::StatusOr<v1::InvestmentPlan> Invest(const PlantInputs& inputs, v1::Investments choices,
                                          const PreviousNight& stored,
                                          const v1::SolveOptions& options,
                                          const Progress& progress) {
  ASSIGN_OR_RETURN(const Trial trial, RunTrial(inputs, stored, options, progress, "today"));
  google::protobuf::RepeatedPtrField<std::string> notes;
  ASSIGN_OR_RETURN(const v1::OrderList list,
                   YearOf(inputs, trial, OpeningPosition(inputs, trial, notes)));
  const double today = PricesOf(MarketPrices(inputs.plant.carbon()))[inputs.price_level].buy;
  if (choices.carbon_price().empty()) choices.add_carbon_price(today);
  if (choices.allocation().empty())
    choices.add_allocation(trial.night.record.carbon().grant() *
                           PeriodsPerYear(Timeline(inputs.history).span));
  if (progress) progress("choosing the investments");
  ASSIGN_OR_RETURN(v1::InvestmentPlan plan,
                   PlanInvestments(YearFrom(inputs, trial, list), choices));
  *plan.mutable_notes() = notes;
  const v1::OutlookMonth& totals = list.year().totals();
  v1::InvestmentPlan::Year& outlook = *plan.mutable_outlook();
  outlook.set_year(1);
  outlook.set_carbon_price(today);
  outlook.set_sales(std::round(totals.shipped()));
  outlook.set_made(std::round(totals.made() + totals.bought()));
  outlook.set_remade(std::round(totals.remade()));
  outlook.set_emissions(std::round(10 * totals.emissions()) / 10);
  outlook.set_profit(std::round(totals.profit()));
  const v1::InvestmentPlan::Year& first = plan.years_without(0);
  const auto differ = [](double one, double other) {
    return std::abs(one - other) > kFirstYearTolerance * std::abs(other);
  };
  if (differ(first.profit(), outlook.profit()) || differ(first.emissions(), outlook.emissions()))
    plan.add_notes(
        "The first year differs from the outlook by over 3%. It knows no seasons or lots, and so "
        "may share the work differently where making and remaking cost nearly the same.");
  return plan;
}

}  // namespace capstock
