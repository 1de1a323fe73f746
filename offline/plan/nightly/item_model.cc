#include "offline/plan/nightly/item_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/model/plan_of_model.h"
#include "engine/policy/fixed.h"
#include "offline/model/numbers.h"
#include "offline/model/validate.h"
#include "offline/plan/buying/lead_times.h"
#include "offline/plan/nightly/item_forecast.h"
#include "offline/plan/nightly/resources.h"
#include "offline/solve/recovery/min_max.h"

namespace capstock {
namespace {

constexpr double kSurplusPeriods = 26;
// Were cores free to keep, no period would be better than another to remake one, and a policy might
// hoard them for ever. So they then cost this share of what a finished unit does.
constexpr double kCoreHoldingShare = 0.1;
constexpr auto kUnlimited = static_cast<int32_t>(kMaxQuantity);

// The model of `item` but for its demand and returns, counted in steps of `unit`. A value that it
// lacks is left unset.
v1::RecoveryModel CostsOf(const v1::Item& item, bool remanufactured, double unit) {
  // Capacities round down, and lots are whole steps.
  const auto steps = [&](const std::string& name, int32_t otherwise) {
    const std::optional<double> quantity = QuantityOf(item, name);
    return quantity ? static_cast<int32_t>(std::min<double>(
                          *quantity / unit + (*quantity < 0 ? 0 : 1e-6), kUnlimited))
                    : otherwise;
  };
  const auto set_lots = [&](const std::string& name, v1::Process& process) {
    process.set_capacity(steps(name + "_capacity", kUnlimited));
    process.set_min_lot(steps(name + "_min_lot", 0));
    if (const int32_t multiple = steps(name + "_lot_multiple", 0); multiple != 0)
      process.set_lot_multiple(multiple);
  };
  v1::RecoveryModel model;
  if (item.has_lead_time()) model.set_lead_time(item.lead_time());

  v1::Process& make = *model.mutable_manufacture();
  if (item.has_manufacture_cost()) make.set_unit_cost(item.manufacture_cost() * unit);
  make.set_setup_cost(item.manufacture_setup_cost());
  make.set_emissions_per_unit(item.manufacture_emissions() * unit);
  set_lots("manufacture", make);

  v1::ServiceableStock& stock = *model.mutable_serviceable();
  stock.set_capacity(steps("serviceable_capacity", kUnlimited));
  stock.set_holding_cost(item.holding_cost() * unit);
  stock.set_max_backlog(steps("max_backlog", 0));
  stock.set_backlog_cost(item.backlog_cost() * unit);
  if (item.has_lost_sale_cost()) stock.set_lost_sale_cost(item.lost_sale_cost() * unit);
  if (item.has_fill_rate()) stock.set_fill_rate(item.fill_rate());
  if (!remanufactured) return model;

  v1::Process& remake = *model.mutable_remanufacture();
  remake.set_unit_cost(item.remanufacture_cost() * unit);
  remake.set_setup_cost(item.remanufacture_setup_cost());
  remake.set_emissions_per_unit(item.remanufacture_emissions() * unit);
  remake.set_min_share(item.min_share());
  if (item.has_remanufacture_yield()) remake.set_yield(item.remanufacture_yield());
  if (item.has_remanufacture_lead_time()) remake.set_lead_time(item.remanufacture_lead_time());
  set_lots("remanufacture", remake);

  v1::ReturnedStock& returned = *model.mutable_returned();
  returned.set_capacity(steps("returned_capacity", kUnlimited));
  returned.set_holding_cost(item.returned_holding_cost() * unit);
  returned.set_disposal_cost(item.disposal_cost() * unit);
  return model;
}

// A backlog far beyond any that the policy would let build up only makes the grid coarse. The plan
// keeps the true limit, and a request's backlog beyond the grid is added to its order.
void LimitBacklog(const Outlook& demand, v1::RecoveryModel& model) {
  v1::ServiceableStock& stock = *model.mutable_serviceable();
  const double peak = std::ranges::max(demand.means) / demand.unit;
  const double deviation = std::sqrt(std::ranges::max(demand.variances)) / demand.unit;
  const double periods = std::max(model.lead_time(), model.remanufacture().lead_time()) + 2;
  const double lot = std::max<double>(
      EconomicLot(peak, model.manufacture().setup_cost(),
                  std::min(stock.holding_cost(),
                           std::max(stock.backlog_cost(), stock.holding_cost() / 10))),
      std::max(model.manufacture().min_lot(), model.manufacture().lot_multiple()));
  const double deepest = std::ceil(periods * peak + 5 * std::sqrt(periods) * deviation + lot + 1);
  if (stock.max_backlog() <= deepest) return;
  model.mutable_item()->set_max_backlog(stock.max_backlog() * demand.unit);
  stock.set_max_backlog(static_cast<int32_t>(deepest));
}

// The item column behind a field of CostsOf's model.
std::string ColumnOf(absl::string_view path) {
  std::string column =
      absl::StrReplaceAll(path, {{".", "_"}, {"unit_cost", "cost"}, {"_per_unit", ""}});
  if (v1::Item::descriptor()->FindFieldByName(column) != nullptr) return column;
  return std::string(path.substr(path.find('.') + 1));
}

// Returns that all but match the demand would pile up for ever in an unlimited stock.
void LimitSurplusReturns(const Timeline& timeline, const ItemForecast& forecast, ItemModel& built) {
  const int year = PeriodsPerYear(timeline.span);
  const auto mean = [year](const Outlook& outlook) {
    return std::accumulate(outlook.means.begin(), outlook.means.begin() + year, 0.0) / year;
  };
  const double demand = mean(forecast.demand);
  const double returns = mean(forecast.returns);
  const v1::Process& remake = built.model.recovery().remanufacture();
  const double yield = remake.has_yield() ? remake.yield() : 1;
  if (yield * returns <= 0.8 * demand) return;
  const double capacity = std::min<double>(
      std::ceil(kSurplusPeriods * demand / yield / forecast.demand.unit), kMaxQuantity - 1);
  built.model.mutable_recovery()->mutable_returned()->set_capacity(static_cast<int32_t>(capacity));
  if (forecast.demand.periods_left) return;  // Its demand was meant to end.
  built.warnings.push_back(absl::StrCat(
      "its returns, ", Pretty(returns), " a ", Name(timeline.span),
      ", come near or above its demand, ", Pretty(demand), ", so those beyond ",
      Pretty(capacity * forecast.demand.unit),
      " in stock are taken as disposed of; check the history, or give a returned_capacity"));
}

}  // namespace

v1::Item WithDefaults(const v1::Plant& plant, const v1::Item& item) {
  v1::Item whole = plant.defaults();
  // Of two ways to say one thing, an item that has either takes neither default.
  if (item.has_fill_rate()) whole.clear_lost_sale_cost();
  if (item.has_lost_sale_cost()) whole.clear_fill_rate();
  if (item.has_holding_rate()) whole.clear_holding_cost();
  if (item.has_lead_time()) whole.clear_lead_time_days();
  if (item.has_lead_time_days()) whole.clear_lead_time();
  if (item.has_remanufacture_lead_time()) whole.clear_remanufacture_lead_time_days();
  if (item.has_remanufacture_lead_time_days()) whole.clear_remanufacture_lead_time();
  // A bought item does not run on the plant's usual line.
  if (IsBought(item)) {
    whole.clear_manufacture_resource();
    whole.clear_manufacture_hours();
    whole.clear_manufacture_setup_hours();
  }
  for (const auto& [name, quantity] : plant.defaults().fractions()) {
    const auto* field = v1::Item::descriptor()->FindFieldByName(name);
    if (field == nullptr || !field->has_presence() ||
        v1::Item::GetReflection()->HasField(item, field))
      whole.mutable_fractions()->erase(name);
  }
  whole.MergeFrom(item);

  const Span period = PeriodNamed(plant.period()).value_or(Span::kWeek);
  if (whole.has_holding_rate() && !whole.has_holding_cost())
    whole.set_holding_cost(whole.holding_rate() * whole.manufacture_cost() /
                           PeriodsPerYear(period));
  if (whole.has_lead_time_days() && !whole.has_lead_time())
    whole.set_lead_time(PeriodsIn(whole.lead_time_days(), period));
  if (whole.has_remanufacture_lead_time_days() && !whole.has_remanufacture_lead_time())
    whole.set_remanufacture_lead_time(PeriodsIn(whole.remanufacture_lead_time_days(), period));
  AllowForLongRuns(plant, whole);
  if (whole.has_price() && !whole.has_lost_sale_cost() && !whole.has_fill_rate())
    whole.set_lost_sale_cost(whole.price());
  return whole;
}

void CheckItem(const v1::Item& item, bool whole, const Checker& check) {
  double unit = 1;
  for (const auto& [field, quantity] : item.fractions()) {
    if (check.Between(field, quantity, 1e-6, kMaxQuantity) && absl::StrContains(field, "lot"))
      unit = std::min(unit, LastDecimalOf(quantity));
  }
  v1::RecoveryModel model = CostsOf(item, /*remanufactured=*/true, unit);
  model.mutable_demand()->mutable_poisson()->set_mean(1);
  if (!whole) {
    model.mutable_manufacture()->set_unit_cost(item.manufacture_cost());
    model.mutable_serviceable()->set_lost_sale_cost(item.lost_sale_cost());
  }
  std::vector<Fault> faults;
  CheckRecovery(model, Checker(faults));
  for (const Fault& fault : faults) check.Fail(ColumnOf(fault.path), fault.message);
  if (check.Units("min", item.min()) && item.has_max())
    check.Between("max", item.max(), item.min(), kMaxQuantity);
  check.Units("manufacture_hours", item.manufacture_hours());
  check.Units("remanufacture_hours", item.remanufacture_hours());
  check.Units("manufacture_setup_hours", item.manufacture_setup_hours());
  check.Units("remanufacture_setup_hours", item.remanufacture_setup_hours());
  const double most_days = kMaxLeadTime * 31.0;
  check.Between("lead_time_days", item.lead_time_days(), 0, most_days);
  check.Between("remanufacture_lead_time_days", item.remanufacture_lead_time_days(), 0, most_days);
  if (item.has_manufacture_yield())
    check.Between("manufacture_yield", item.manufacture_yield(), 0.01, 1);
  check.OneOf("make_or_buy", item.make_or_buy(), {"make", "buy"});
  check.Money("price", item.price());
  check.Money("core_price", item.core_price());
  check.Between("core_lead_time", item.core_lead_time(), 0, kMaxLeadTime);
  check.Units("core_limit", item.core_limit());
  check.Between("holding_rate", item.holding_rate(), 0, 10);
  check.Require("end_date", item.end_date().empty() || ParseIsoDay(item.end_date()),
                "want a day, such as 2025-01-31, got " + Quoted(item.end_date()));
  check.Require("holding_cost",
                !whole || item.holding_cost() != 0 || item.has_serviceable_capacity(),
                "free and unlimited stock has no best level; give a holding_cost above 0, or a "
                "serviceable_capacity");
}

ItemModel BuildItemModel(const v1::Plant& plant, const Timeline& timeline, const ItemFacts& facts,
                         const ItemForecast& forecast, v1::ItemTerms terms) {
  const v1::Item& item = facts.item;
  ItemModel built = {.warnings = forecast.warnings};
  built.model.set_name(item.item());
  const double unit = forecast.demand.unit;
  v1::RecoveryModel& model = *built.model.mutable_recovery() =
      CostsOf(item, item.has_remanufacture_cost(), unit);
  *model.mutable_item() = std::move(terms);
  if (unit != 1) model.mutable_item()->set_unit(unit);
  LimitBacklog(forecast.demand, model);
  if (item.has_manufacture_yield())
    model.mutable_item()->set_manufacture_yield(item.manufacture_yield());
  // The order curve needs dates, so it takes even a stationary demand as a forecast.
  const bool needs_dates = SharesLimits(model) || item.has_manufacture_yield() ||
                           facts.is_in_bill || model.item().has_buying();
  if (forecast.stationary && !needs_dates) {
    model.MergeFrom(*forecast.stationary);
  } else {
    SetForecast(timeline, forecast, plant.forecast().horizon(), model);
    if (model.has_returned() && item.returned_holding_cost() == 0 && !item.has_returned_capacity())
      model.mutable_returned()->set_holding_cost(kCoreHoldingShare * item.holding_cost() * unit);
  }
  if (forecast.dormant && item.has_fill_rate() && !facts.is_component) {
    model.mutable_serviceable()->clear_fill_rate();
    model.mutable_serviceable()->set_lost_sale_cost(
        std::max(item.lost_sale_cost(), item.manufacture_cost()) * unit);
    if (facts.past != nullptr)
      built.warnings.emplace_back(
          "it has stopped selling, so no stock is kept for its fill_rate; give it a lost_sale_cost "
          "to keep some");
  }
  if (model.item().buying().has_cores() && item.core_lead_time() > 1 && item.core().empty())
    built.warnings.emplace_back(
        "its cores have no code, so those on order cannot be counted; give it a `core`, and list "
        "them under that code in the receipts");
  if (item.has_remanufacture_cost() && !item.has_returned_capacity() &&
      model.item().cores().code().empty())
    LimitSurplusReturns(timeline, forecast, built);
  return built;
}

}  // namespace capstock
