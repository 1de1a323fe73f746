#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/base/calendar.h"
#include "engine/base/text.h"
#include "engine/item/item_plan.h"
#include "engine/model/pmf.h"
#include "engine/policy/fixed.h"
#include "engine/policy/pipeline.h"
#include "offline/model/validate.h"

namespace capstock {
namespace {

using Distributions = google::protobuf::RepeatedPtrField<v1::Distribution>;

constexpr int kMaxPriceLevels = 100;

void CheckByPeriod(const std::string& field, const Distributions& list, bool sketched,
                   const Checker& check) {
  double size = 0;
  for (int i = 0; i < list.size(); ++i) {
    if (CheckWholeUnits(list[i], check.In(field, i), sketched) &&
        !(sketched && Pmf::IsSketched(list[i])))
      size += Pmf::EstimateSize(list[i]);
  }
  check.Require(field, size <= 4 * Pmf::kMaxSize,
                "together these spread over too many quantities; count in larger units");
}

void CheckForecast(const v1::RecoveryModel& model, const Checker& check) {
  const v1::Forecast& forecast = model.forecast();
  check.Require(
      "",
      !model.has_horizon() && model.demand_by_period().empty() && model.returns_by_period().empty(),
      "does not go with a horizon or a season; give only one");
  const std::optional<Span> span = PeriodNamed(forecast.period());
  if (check.Require("period", span.has_value(),
                    "want day, week or month, got " + Quoted(forecast.period()))) {
    check.Between("decided_periods", forecast.decided_periods(), 1,
                  SeasonLength(span.value_or(Span::kWeek)));
  }
  check.Require("first_day", ParseIsoDay(forecast.first_day()) >= absl::CivilDay(1900),
                "want a day, such as 2025-01-31, got " + Quoted(forecast.first_day()));
  if (!check.Require("demand", forecast.demand_size() <= kMaxPeriods,
                     absl::StrCat("want at most ", kMaxPeriods, " entries"))) {
    return;
  }
  CheckByPeriod("demand", forecast.demand(), /*sketched=*/true, check);
  if (!forecast.returns().empty() &&
      check.Require("returns",
                    model.has_returned() && forecast.returns_size() == forecast.demand_size(),
                    "needs `returned`, and as many entries as demand has")) {
    CheckByPeriod("returns", forecast.returns(), /*sketched=*/true, check);
  }
}

// Checks `field`, or the list `field`_by_period that may stand in its place.
void CheckArrivals(const v1::RecoveryModel& model, const std::string& field,
                   const v1::Distribution* single, const Distributions& list,
                   const Checker& check) {
  const std::string list_field = field + "_by_period";
  if (single != nullptr) CheckWholeUnits(*single, check.In(field), model.has_forecast());
  if (list.empty()) return;
  check.Require(list_field, single == nullptr,
                absl::StrCat("stands in place of ", field, "; give only one"));
  if (model.has_horizon()) {
    check.Require(list_field, list.size() == model.horizon(),
                  absl::StrCat("want one entry for each of the horizon's ", model.horizon(),
                               " periods, got ", list.size()));
  } else {
    check.Require(list_field, list.size() <= kMaxPeriods,
                  absl::StrCat("want at most ", kMaxPeriods, " entries, got ", list.size()));
  }
  CheckByPeriod(list_field, list, /*sketched=*/false, check);
}

void CheckDemandAndReturns(const v1::RecoveryModel& model, const Checker& check) {
  const int demands = model.demand_by_period_size();
  const int returns = model.returns_by_period_size();
  check.Present("demand", model.has_demand() || demands > 0,
                "its distribution, such as poisson: {mean: 4}");
  CheckArrivals(model, "demand", model.has_demand() ? &model.demand() : nullptr,
                model.demand_by_period(), check);
  CheckArrivals(model, "returns", model.has_returns() ? &model.returns() : nullptr,
                model.returns_by_period(), check);
  check.Require(
      "returns_by_period", demands == 0 || returns == 0 || demands == returns,
      absl::StrCat("want as many entries as demand_by_period has, ", demands, ", got ", returns));
  if (!model.has_returned()) {
    const char* message = "has no effect without a stock of returns; add `returned` or remove this";
    check.Require("returns", !model.has_returns(), message);
    check.Require("returns_by_period", returns == 0, message);
    check.Require("remanufacture", !model.has_remanufacture(), message);
  }
}

void CheckProcess(const v1::Process& process, const Checker& check) {
  check.Present("unit_cost", process.has_unit_cost(), "the cost of a unit");
  check.Money("unit_cost", process.unit_cost());
  check.Money("setup_cost", process.setup_cost());
  check.Tonnes("emissions_per_unit", process.emissions_per_unit());
  const int64_t multiple = process.has_lot_multiple() ? process.lot_multiple() : 1;
  const bool has_capacity =
      check.Present("capacity", process.has_capacity(), "the most units in a period") &&
      check.Units("capacity", process.capacity());
  const bool has_lots =
      check.Units("min_lot", process.min_lot()) &&
      check.Between("lot_multiple", static_cast<double>(multiple), 1, kMaxQuantity);
  if (has_capacity && has_lots && process.capacity() > 0) {
    const int64_t smallest = CeilDiv(std::max(process.min_lot(), 1), multiple) * multiple;
    check.Require(
        "capacity", smallest <= process.capacity(),
        absl::StrCat(process.capacity(), " is below the smallest lot, ", smallest,
                     ", so nothing could be made; raise it, or lower min_lot or lot_multiple"));
  }
}

void CheckServiceable(const v1::ServiceableStock& stock, const Checker& check) {
  check.Present("capacity", stock.has_capacity(), "the most units that can be stored");
  check.Units("capacity", stock.capacity());
  check.Money("holding_cost", stock.holding_cost());
  check.Units("max_backlog", stock.max_backlog());
  check.Money("backlog_cost", stock.backlog_cost());
  check.Present("lost_sale_cost", stock.has_lost_sale_cost() || stock.has_fill_rate(),
                "the cost of a unit of demand lost, or a fill_rate");
  check.Require(
      "fill_rate", !stock.has_fill_rate() || (stock.fill_rate() > 0 && stock.fill_rate() < 1),
      "want a share above 0 and below 1, such as 0.97, got " + NumberText(stock.fill_rate()));
  check.Money("lost_sale_cost", stock.lost_sale_cost());
}

void CheckReturned(const v1::ReturnedStock& stock, const Checker& check) {
  check.Present("capacity", stock.has_capacity(), "the most units that can be stored");
  check.Units("capacity", stock.capacity());
  check.Money("holding_cost", stock.holding_cost());
  check.Money("disposal_cost", stock.disposal_cost());
}

void CheckPrices(absl::string_view buy_field, double buy, absl::string_view sell_field, double sell,
                 const Checker& check) {
  if (check.Money(buy_field, buy) && check.Money(sell_field, sell)) {
    check.Require(sell_field, sell <= buy,
                  absl::StrCat("want at most ", buy_field, ", ", NumberText(buy), ", got ",
                               NumberText(sell)));
  }
}

void CheckPriceLevels(const v1::Carbon& carbon, const Checker& check) {
  const int levels = carbon.price_levels_size();
  if (!check.Require("price_levels", levels <= kMaxPriceLevels,
                     absl::StrCat("want at most ", kMaxPriceLevels, ", got ", levels))) {
    return;
  }
  check.Require("price_levels",
                levels == 0 || (carbon.buy_price() == 0 && carbon.sell_price() == 0),
                "stands in place of buy_price and sell_price; give only the one or the other");
  for (int i = 0; i < levels; ++i) {
    const v1::Carbon::PriceLevel& level = carbon.price_levels(i);
    const Checker at = check.In("price_levels", i);
    if (!at.Present("buy", level.has_buy(), "the price of a tonne") ||
        !at.Units("buy", level.buy())) {
      continue;
    }
    CheckPrices("buy", level.buy(), "sell", level.sell(), at);
    for (int earlier = 0; earlier < i; ++earlier) {
      at.Require("buy", std::abs(carbon.price_levels(earlier).buy() - level.buy()) >= 1e-6,
                 absl::StrCat("is the price of level ", earlier,
                              " too, so a request could not tell them apart; merge them"));
    }
  }
}

void CheckPriceTransitions(const v1::Carbon& carbon, const Checker& check) {
  const int levels = carbon.price_levels_size();
  const int rows = carbon.price_transitions_size();
  if (rows == 0 || !check.Require("price_transitions", rows == levels,
                                  absl::StrCat("want one row for each of the ", levels,
                                               " price_levels, got ", rows))) {
    return;
  }
  for (int i = 0; i < rows; ++i) {
    const auto& row = carbon.price_transitions(i).to();
    const Checker at = check.In("price_transitions", i);
    bool passed = at.Require("to", row.size() == levels,
                             absl::StrCat("want ", levels, " probabilities, got ", row.size()));
    for (int j = 0; passed && j < levels; ++j) passed = at.In("to", j).Between("", row[j], 0, 1);
    const double sum = std::accumulate(row.begin(), row.end(), 0.0);
    at.Require("to", !passed || std::abs(sum - 1) <= 1e-6,
               absl::StrCat("want probabilities that sum to 1, got a sum of ", sum));
  }
}

void CheckBank(const v1::Carbon& carbon, const Checker& check) {
  const double lot = carbon.has_lot() ? carbon.lot() : 1;
  if (!carbon.has_bank_limit()) {
    const char* message =
        "has no effect without bank_limit; add that (0 if nothing carries over) or remove this";
    check.Require("grant", carbon.grant() == 0, message);
    check.Require("buy_limit", carbon.buy_limit() == 0, message);
    check.Require("sell_limit", carbon.sell_limit() == 0, message);
    check.Require("lot", lot == 1, message);
    check.Require("min_cut_to_sell", !carbon.has_min_cut_to_sell(), message);
    return;
  }
  check.Tonnes("bank_limit", carbon.bank_limit());
  check.Tonnes("grant", carbon.grant());
  check.Tonnes("buy_limit", carbon.buy_limit());
  check.Tonnes("sell_limit", carbon.sell_limit());
  check.Between("lot", lot, 1e-9, kMaxQuantity);
  check.Between("min_cut_to_sell", carbon.min_cut_to_sell(), 0, 1);
}

void CheckStart(const v1::RecoveryModel& model, const Checker& check) {
  const v1::Start& start = model.start();
  const v1::Carbon& carbon = model.carbon();
  // A limit that is itself faulty is reported where it stands.
  if (model.serviceable().capacity() >= 0 && model.serviceable().max_backlog() >= 0) {
    check.Between("serviceable", start.serviceable(), -model.serviceable().max_backlog(),
                  model.serviceable().capacity());
  }
  check.Between("returned", start.returned(), 0, std::max(model.returned().capacity(), 0));
  if (!carbon.has_bank_limit()) {
    check.Require("allowances", start.allowances() == 0,
                  "has no effect without carbon.bank_limit; add that or remove this");
  } else if (carbon.bank_limit() >= 0) {
    check.Between("allowances", start.allowances(), 0, carbon.bank_limit());
  }
  if (carbon.has_min_cut_to_sell()) {
    check.Tonnes("last_emissions", start.last_emissions());
  } else {
    check.Require("last_emissions", start.last_emissions() == 0,
                  "has no effect without carbon.min_cut_to_sell; add that or remove this");
  }
  check.Between("price_level", start.price_level(), 0, std::max(carbon.price_levels_size() - 1, 0));
}

void CheckAmounts(const char* field, const google::protobuf::RepeatedField<float>& list,
                  const Checker& check) {
  const auto sound = [](float amount) { return amount >= 0 && amount <= 1e20F; };
  check.Require(field, list.size() <= kMaxPeriods && std::ranges::all_of(list, sound),
                absl::StrCat("want at most ", kMaxPeriods, " numbers, each from 0"));
}

void CheckFinite(const char* field, const google::protobuf::RepeatedField<float>& list,
                 const Checker& check) {
  check.Require(field,
                list.size() <= kMaxPeriods &&
                    std::ranges::all_of(list, [](float one) { return std::abs(one) <= 1e20F; }),
                absl::StrCat("want at most ", kMaxPeriods, " finite numbers"));
}

void CheckCarbonUse(const v1::ItemTerms::CarbonUse& use, const Checker& check) {
  CheckFinite("prices", use.prices(), check);
  CheckFinite("manufacture_quotas", use.manufacture_quotas(), check);
  CheckFinite("remanufacture_quotas", use.remanufacture_quotas(), check);
  check.Between("tonnes_left", use.tonnes_left(), 0, kMaxQuantity);
  check.Between("yearly_tonnes", use.yearly_tonnes(), 0, kMaxQuantity);
  check.Between("periods_left", use.periods_left(), 0, kMaxPeriods);
  check.Money("overshoot_cost", use.overshoot_cost());
}

void CheckResourceUse(const v1::ItemTerms::ResourceUse& use, const Checker& check) {
  check.Present("name", !use.name().empty(), "the resource's name");
  check.Units("unit_hours", use.unit_hours());
  check.Units("setup_hours", use.setup_hours());
  check.Money("overtime_cost", use.overtime_cost());
  CheckAmounts("hours", use.hours(), check);
  CheckAmounts("overtime_hours", use.overtime_hours(), check);
  CheckAmounts("prices", use.prices(), check);
  CheckAmounts("days", use.days(), check);
  CheckFinite("rations", use.rations(), check);
  check.Require(
      "crowding",
      use.crowding_size() <= kMaxPeriods &&
          std::ranges::all_of(use.crowding(), [](float one) { return one >= 0 && one <= 1; }),
      absl::StrCat("want at most ", kMaxPeriods, " chances from 0 to 1"));
  check.Between("run_periods", use.run_periods(), 0, kMaxLeadTime);
  check.Require("hours",
                !use.hours().empty() && use.overtime_hours_size() == use.hours_size() &&
                    use.prices_size() == use.hours_size(),
                "want at least one entry, and as many as overtime_hours and prices have");
}

void CheckBuying(const v1::ItemTerms::Buying& terms, const Checker& check) {
  for (const auto& [field, value] : {std::pair("joint.order_cost", terms.joint().order_cost()),
                                     {"joint.minimum_value", terms.joint().minimum_value()},
                                     {"joint.weighed_cost", terms.joint().weighed_cost()},
                                     {"joint.share", terms.joint().share()},
                                     {"rush.price", terms.rush().price()},
                                     {"rush.setup_cost", terms.rush().setup_cost()},
                                     {"rush.min_lot", terms.rush().min_lot()},
                                     {"rush.lot_multiple", terms.rush().lot_multiple()},
                                     {"cores.price", terms.cores().price()},
                                     {"cores.limit", terms.cores().limit()}})
    check.Between(field, value, 0, 1e20);
  check.Between("joint.waiting_chance", terms.joint().waiting_chance(), 0, 1);
  check.Between("stated_lead_time", terms.stated_lead_time(), 0, kMaxLeadTime);
  check.Between("rush.lead_time", terms.rush().lead_time(), 0, kMaxLeadTime);
  check.Between("cores.lead_time", terms.cores().lead_time(), 0, kMaxLeadTime);
  CheckAmounts("cores.levels", terms.cores().levels(), check);
  check.Require("breaks", std::cmp_less_equal(terms.breaks_size(), Buying::kMostBreaks),
                absl::StrCat("want at most ", Buying::kMostBreaks, " prices"));
  for (const auto& one : terms.breaks()) {
    check.Between("breaks.quantity", one.quantity(), 0, 1e20);
    check.Between("breaks.extra", one.extra(), -1e20, 1e20);
  }
  for (const auto& delay : terms.delays()) {
    check.Between("delays.periods", delay.periods(), -1.0 * kMaxLeadTime, kMaxLeadTime);
    check.Between("delays.chance", delay.chance(), 0, 1);
  }
}

void CheckParts(const v1::ItemTerms::Parts& terms, const Checker& check) {
  check.Require("parts", std::cmp_less_equal(terms.parts_size(), ItemPlan::kMostParts),
                absl::StrCat("want at most ", ItemPlan::kMostParts, " components"));
  for (int i = 0; i < terms.parts_size(); ++i) {
    const Checker part = check.In("parts", i);
    part.Between("share", terms.parts(i).share(), 0, 1);
    part.Between("margin", terms.parts(i).margin(), 0, 1e20);
    for (const auto& usage : terms.parts(i).usages()) {
      part.Between("usages.made", usage.made(), 0, 1e20);
      part.Between("usages.remade", usage.remade(), 0, 1e20);
    }
  }
  for (const auto& [field, value] : {std::pair("made_cost", terms.made_cost()),
                                     {"remade_cost", terms.remade_cost()},
                                     {"made_emissions", terms.made_emissions()},
                                     {"remade_emissions", terms.remade_emissions()},
                                     {"holding_cost", terms.holding_cost()}})
    check.Between(field, value, 0, 1e20);
}

void CheckNeeds(const v1::ItemTerms::Needs& needs, const Checker& check) {
  CheckAmounts("means", needs.means(), check);
  CheckAmounts("variances", needs.variances(), check);
  CheckAmounts("depths", needs.depths(), check);
  CheckFinite("costs", needs.costs(), check);
  check.Require(
      "costs",
      needs.costs_size() == needs.depths_size() && needs.costs_size() <= ItemPlan::kMostSteps,
      absl::StrCat("want one for each depth, and at most ", ItemPlan::kMostSteps));
  check.Between("cushion", needs.cushion(), 0, 1e20);
  check.Between("deepest", needs.deepest(), 0, 1e20);
  check.Between("margin", needs.margin(), 0, 1e20);
}

void CheckItemTerms(const v1::RecoveryModel& model, const Checker& check) {
  const v1::ItemTerms& item = model.item();
  check.Require("", !model.has_horizon() && !model.carbon().has_bank_limit(),
                "does not go with a horizon or a bank; remove it");
  if (item.has_unit()) check.Between("unit", item.unit(), 1e-6, 1);
  CheckAmounts("demand", item.demand(), check);
  CheckAmounts("demand_variance", item.demand_variance(), check);
  check.Require("weekday_shares",
                (item.weekday_shares().empty() || item.weekday_shares_size() == 7) &&
                    std::ranges::all_of(item.weekday_shares(),
                                        [](float share) { return share >= 0 && share <= 1; }),
                "want seven shares from 0 to 1, from Monday");
  CheckAmounts("returns", item.returns(), check);
  CheckAmounts("customer_orders", item.customer_orders(), check);
  check.Require("demand_variance", item.demand_variance_size() == item.demand_size(),
                "want as many entries as demand has");
  if (item.has_manufacture()) CheckResourceUse(item.manufacture(), check.In("manufacture"));
  if (item.has_remanufacture()) CheckResourceUse(item.remanufacture(), check.In("remanufacture"));
  check.Require("",
                model.has_forecast() ||
                    !(item.has_manufacture() || item.has_remanufacture() || item.has_cores() ||
                      item.has_parts() || item.has_needs() || item.has_buying()),
                "resources, cores, components and terms of buying need a forecast, which gives the "
                "periods their dates");
  const Checker cores = check.In("cores");
  cores.Between("price", item.cores().price(), 0, 1e20);
  cores.Between("other_capacity", item.cores().other_capacity(), 0, 1e20);
  for (const auto& [field, list] :
       {std::pair("other_returns", &item.cores().other_returns()),
        {"other_returns_variance", &item.cores().other_returns_variance()},
        {"claims", &item.cores().claims()},
        {"prices", &item.cores().prices()},
        {"claim_costs", &item.cores().claim_costs()},
        {"claims_variance", &item.cores().claims_variance()}})
    CheckAmounts(field, *list, cores);
  CheckAmounts("returns_variance", item.returns_variance(), check);
  if (item.has_manufacture_yield()) {
    check.Between("manufacture_yield", item.manufacture_yield(), 0.01, 1);
  }
  check.Units("max_backlog", item.max_backlog());
  CheckCarbonUse(item.carbon(), check.In("carbon"));
  CheckParts(item.parts(), check.In("parts"));
  CheckBuying(item.buying(), check.In("buying"));
  CheckNeeds(item.needs(), check.In("needs"));
}

}  // namespace

void CheckCarbon(const v1::Carbon& carbon, const Checker& check) {
  check.Money("tax", carbon.tax());
  CheckPrices("buy_price", carbon.buy_price(), "sell_price", carbon.sell_price(), check);
  CheckPriceLevels(carbon, check);
  CheckPriceTransitions(carbon, check);
  CheckBank(carbon, check);
  check.Require("price_history", !carbon.has_price_history(),
                "must be read into price_levels first");
  if (carbon.has_internal_price() && check.Money("internal_price", carbon.internal_price())) {
    check.Require(
        "internal_price",
        !carbon.has_bank_limit() && carbon.buy_price() == 0 && carbon.price_levels().empty(),
        "is for an item that does not trade; remove it, or the bank and the prices");
  }
}

void CheckRecovery(const v1::RecoveryModel& model, const Checker& check) {
  if (model.has_horizon()) check.Between("horizon", model.horizon(), 1, kMaxPeriods);
  check.Between("lead_time", model.lead_time(), 0, kMaxLeadTime);
  CheckDemandAndReturns(model, check);
  if (model.has_forecast()) CheckForecast(model, check.In("forecast"));
  if (model.has_item()) CheckItemTerms(model, check.In("item"));
  if (check.Present("manufacture", model.has_manufacture(), "its unit_cost and capacity")) {
    CheckProcess(model.manufacture(), check.In("manufacture"));
    check.Require("manufacture.min_share", model.manufacture().min_share() == 0,
                  "has no effect here; move it under remanufacture");
    check.Require("manufacture.yield", !model.manufacture().has_yield(),
                  "has no effect here; move it under remanufacture");
    check.Require("manufacture.lead_time", !model.manufacture().has_lead_time(),
                  "has no effect here; give the model its lead_time");
  }
  if (model.has_remanufacture()) {
    check.Between("remanufacture.lead_time", model.remanufacture().lead_time(), 0, kMaxLeadTime);
    CheckProcess(model.remanufacture(), check.In("remanufacture"));
    check.Between("remanufacture.min_share", model.remanufacture().min_share(), 0, 1);
    if (model.remanufacture().has_yield())
      check.Between("remanufacture.yield", model.remanufacture().yield(), 0.01, 1);
  }
  if (check.Present("serviceable", model.has_serviceable(), "its capacity and lost_sale_cost")) {
    CheckServiceable(model.serviceable(), check.In("serviceable"));
  }
  if (model.has_returned()) CheckReturned(model.returned(), check.In("returned"));

  CheckCarbon(model.carbon(), check.In("carbon"));
  CheckStart(model, check.In("start"));
}

}  // namespace capstock
