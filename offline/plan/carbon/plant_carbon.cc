#include "offline/plan/carbon/plant_carbon.h"

#include <cmath>

#include "engine/base/calendar.h"
#include "engine/base/text.h"
#include "offline/model/validate.h"
#include "offline/solve/account/compliance_year.h"

namespace capstock {

bool HasAccount(const v1::PlantCarbon& carbon) {
  return carbon.has_compliance() || carbon.has_grant() || carbon.has_buy_limit() ||
         carbon.has_sell_limit() || carbon.has_bank_limit();
}

double PerPeriod(const v1::Plant& plant, double tonnes) {
  return tonnes * MeanDays(PeriodNamed(plant.period()).value_or(Span::kWeek)) /
         MeanDays(Span::kYear);
}

Market MarketOf(const v1::Plant& plant) {
  const v1::PlantCarbon& carbon = plant.carbon();
  const Price price = MeanPrice(MarketPrices(carbon));
  const double lot = carbon.has_lot() ? carbon.lot() : 1;
  const auto limit = [lot](bool given, double tonnes, double at) {
    return given ? std::floor(tonnes / lot + 1e-9) * lot : at > 0 ? HUGE_VAL : 0;
  };
  Market market = {carbon.grant(), limit(carbon.has_buy_limit(), carbon.buy_limit(), price.buy),
                   limit(carbon.has_sell_limit(), carbon.sell_limit(), price.sell), price};
  if (!carbon.has_compliance()) return market;
  const v1::Compliance& scheme = carbon.compliance();
  // The grant decides the price only where emissions come near it, so offsets count as they would
  // there.
  const double offsets = UsableOffsets(scheme, scheme.allocation() + scheme.offsets());
  market.grant = PerPeriod(plant, scheme.allocation() + offsets - scheme.other_emissions());
  market.ceiling = price.buy + PenaltyOf(scheme, price.buy);
  return market;
}

v1::Carbon MarketPrices(const v1::PlantCarbon& carbon) {
  v1::Carbon prices;
  prices.set_buy_price(carbon.buy_price());
  prices.set_sell_price(carbon.sell_price());
  *prices.mutable_price_levels() = carbon.price_levels();
  *prices.mutable_price_transitions() = carbon.price_transitions();
  return prices;
}

bool HasInternalPrice(const v1::PlantCarbon& carbon) {
  return HasAccount(carbon) || !carbon.strategy().empty();
}

void CheckPlantCarbon(const v1::PlantCarbon& carbon, const Checker& check) {
  v1::Carbon whole = MarketPrices(carbon);
  whole.set_tax(carbon.tax());
  whole.set_bank_limit(carbon.bank_limit());
  whole.set_grant(carbon.grant());
  whole.set_buy_limit(carbon.buy_limit());
  whole.set_sell_limit(carbon.sell_limit());
  if (carbon.has_lot()) whole.set_lot(carbon.lot());
  CheckCarbon(whole, check);
  check.Money("shortfall_cost", carbon.shortfall_cost());
  check.Between("interest_rate", carbon.interest_rate(), 0, 1);
  if (!carbon.account().empty()) CheckName(carbon.account(), check.In("account"));
  check.Require("year", !carbon.has_year() || !carbon.strategy().empty(),
                "has no effect without strategy; remove it");
  if (const v1::CarbonBudget& budget = carbon.budget(); carbon.has_budget()) {
    const Checker own = check.In("budget");
    own.Present("tonnes", budget.has_tonnes(), "the most that the plant may emit in a year");
    own.Tonnes("tonnes", budget.tonnes());
    own.Between("emitted", budget.emitted(), 0, kMaxQuantity);
    own.Require("year_start", budget.year_start().empty() || MonthDay::Parse(budget.year_start()),
                "want a month and a day, such as 04-01, got " + Quoted(budget.year_start()));
    own.Money("overshoot_cost", budget.overshoot_cost());
  }
  if (carbon.has_compliance()) {
    CheckCompliance(carbon.compliance(), check.In("compliance"));
    check.Require("compliance",
                  !carbon.has_grant() && !carbon.has_bank_limit() && !carbon.has_shortfall_cost(),
                  "stands in place of grant, bank_limit and shortfall_cost; remove those");
    check.Present(
        "buy_price",
        carbon.buy_price() > 0 || !carbon.price_levels().empty() || carbon.has_price_history(),
        "the price of an allowance, or a price_history");
  }
  for (const auto& [field, given] : {std::pair("lot", carbon.has_lot()),
                                     {"shortfall_cost", carbon.has_shortfall_cost()},
                                     {"interest_rate", carbon.has_interest_rate()},
                                     {"account", !carbon.account().empty()}}) {
    check.Require(
        field, !given || HasAccount(carbon),
        "has no effect without compliance, a grant or a limit; add one (0 will do) or remove this");
  }
}

}  // namespace capstock
