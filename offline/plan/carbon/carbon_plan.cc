#include "offline/plan/carbon/carbon_plan.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/policy/compliance.h"
#include "offline/compile/compiler/compile.h"

namespace capstock {
namespace {

using absl::StrCat;

absl::CivilDay MiddleOf(int64_t period, Span span) {
  const absl::CivilDay first = FirstDayOf(period, span);
  return first + (FirstDayOf(period + 1, span) - first) / 2;
}

std::string MarketReason(const Market& market, double price) {
  if (price == 0) return "the grant covers everything, and the rest cannot be sold";
  if (price == market.price.buy && market.buy_limit > 0) return "the buy price, as the plant buys";
  if (price == market.price.sell && market.sell_limit > 0)
    return "the sell price, as the plant sells";
  if (price == market.ceiling)
    return "the buy price and the penalty, as a year emits more than is allocated and may be "
           "bought";
  if (market.price.buy == 0) return "what it costs to keep within the grant";
  if (price > market.price.buy) return "above the buy price, as the plant may buy no more";
  if (price < market.price.sell) return "below the sell price, as the plant may sell no more";
  return "between the two prices, as the plant neither buys nor sells";
}

std::string WholeTonnes(double tonnes) {
  return Pretty(tonnes >= 100 ? std::round(tonnes) : ThreeDigits(tonnes)) + " t";
}

}  // namespace

absl::StatusOr<StrategyPrice> StrategyPrice::Of(const v1::Model& strategy, int year,
                                                const Progress& progress) {
  ASSIGN_OR_RETURN(const v1::SolveResult plan, Solve(strategy, {}, progress));
  RETURN_IF_ERROR(CheckConverged(plan));
  const v1::PlanYear& own = plan.strategy().years(year - strategy.strategy().first_year());
  return StrategyPrice{std::max(own.allowance_value(), 0.0),
                       StrCat("the value of an allowance in ", year, " under ", strategy.name())};
}

std::pair<absl::CivilDay, absl::CivilDay> BudgetYearOf(const v1::CarbonBudget& budget,
                                                       int64_t period, Span span) {
  const MonthDay start = MonthDay::Parse(budget.year_start()).value_or(MonthDay());
  const absl::CivilDay day = MiddleOf(period, span);
  const absl::civil_year_t year = day.year() - (day < start.In(day.year()) ? 1 : 0);
  return {start.In(year), start.In(year + 1)};
}

CarbonPlan::CarbonPlan(const v1::Plant& plant, std::optional<StrategyPrice> strategy,
                       int64_t period)
    : carbon_(plant.carbon()),
      strategy_(std::move(strategy)),
      span_(PeriodNamed(plant.period()).value_or(Span::kWeek)),
      market_(MarketOf(plant)),
      year_end_(BudgetYearOf(carbon_.budget(), period, span_).second),
      trades_(HasAccount(carbon_) && !strategy_) {
  if (const v1::CarbonBudget& budget = carbon_.budget(); carbon_.has_budget()) {
    int periods = 1;
    while (MiddleOf(period + periods, span_) < year_end_) ++periods;
    // Emissions that belong to no item take their part of the budget too.
    const double other = carbon_.compliance().other_emissions();
    const double left = budget.tonnes() - budget.emitted() - periods * PerPeriod(plant, other);
    limits_ = {{.end = periods, .tonnes = std::max(left, 0.0)},
               {.first = periods, .yearly = std::max(budget.tonnes() - other, 0.0)}};
    for (TonneLimit& limit : limits_) {
      if (budget.has_overshoot_cost()) limit.purchases = {{budget.overshoot_cost()}};
    }
  }
  if (!trades_) return;
  const double year = 1 / PerPeriod(plant, 1);
  TonneLimit& account = limits_.emplace_back(TonneLimit{.yearly = year * market_.grant});
  if (market_.buy_limit > 0)
    account.purchases.push_back({market_.price.buy, year * market_.buy_limit});
  if (std::isfinite(market_.ceiling)) account.purchases.push_back({market_.ceiling});
  if (market_.sell_limit > 0)
    account.sale = {market_.price.sell, year * std::clamp(market_.grant, 0.0, market_.sell_limit)};
}

void CarbonPlan::Charge(int level, v1::RecoveryModel& model) const {
  v1::Carbon& charged = *model.mutable_carbon();
  if (!HasInternalPrice(carbon_)) {
    charged = MarketPrices(carbon_);
    if (level > 0) model.mutable_start()->set_price_level(level);
  }
  if (strategy_) charged.set_internal_price(strategy_->price);
  charged.set_tax(carbon_.tax());
}

void CarbonPlan::AddBudget(v1::ItemTerms& terms) const {
  if (!carbon_.has_budget()) return;
  v1::ItemTerms::CarbonUse& use = *terms.mutable_carbon();
  use.set_tonnes_left(limits_[0].tonnes);
  use.set_periods_left(limits_[1].first);
  use.set_yearly_tonnes(limits_[1].yearly);
  if (carbon_.budget().has_overshoot_cost())
    use.set_overshoot_cost(carbon_.budget().overshoot_cost());
}

void CarbonPlan::Settle(const PlannedYear& year, v1::RecoveryModel& model) const {
  const double price = trades_ ? year.tonnes.back().price : 0;
  if (trades_) model.mutable_carbon()->set_internal_price(price);
  if (!model.item().has_carbon()) return;
  v1::ItemTerms::CarbonUse& use = *model.mutable_item()->mutable_carbon();
  auto& prices = *use.mutable_prices();
  for (float& one : prices) one -= static_cast<float>(price);
  while (prices.size() > 1 && prices[prices.size() - 1] == prices[prices.size() - 2])
    prices.RemoveLast();
  if (prices.size() == 1 && prices[0] == 0) prices.Clear();
  if (use.ByteSizeLong() == 0) model.mutable_item()->clear_carbon();
}

void CarbonPlan::ReportBudget(const PlannedYear& year, const v1::EmissionsOutlook& errors,
                              v1::BudgetReport& report) const {
  const v1::CarbonBudget& budget = carbon_.budget();
  const double least = year.least_tonnes;
  report.set_tonnes(budget.tonnes());
  report.set_emitted(budget.emitted());
  report.set_year_end(absl::FormatCivilTime(year_end_ - 1));
  // Where the targets would need more, the orders still stop at the budget.
  report.set_planned(ThreeDigits(budget.has_overshoot_cost()
                                     ? year.tonnes[0].emitted
                                     : std::min(year.tonnes[0].emitted, limits_[0].tonnes)));
  report.set_least(ThreeDigits(least));
  report.set_price(year.tonnes[0].price);
  if (budget.has_overshoot_cost()) report.set_overshoot_cost(budget.overshoot_cost());
  // Further demand finds no further cores, so it emits as new units do. Where the plan chooses to
  // overshoot, it does not abate as far as it could.
  const bool overshoots = budget.has_overshoot_cost() && report.price() == budget.overshoot_cost();
  const double needed = overshoots ? std::max(least, year.tonnes[0].emitted) : least;
  const double deviation =
      year.usual_tonnes *
      std::hypot(errors.level_error(), errors.period_error() / std::sqrt(limits_[1].first));
  const bool is_gone = budget.emitted() > budget.tonnes() || (limits_[0].tonnes == 0 && needed > 0);
  const double room = is_gone ? -HUGE_VAL : limits_[0].tonnes - needed + 1e-9;
  report.set_keep_probability(
      std::round(500 * std::erfc(-room / (std::numbers::sqrt2 * deviation))) / 1000);
}

v1::CarbonReport CarbonPlan::Report(
    const PlannedYear& year, const v1::EmissionsOutlook& errors, int level,
    google::protobuf::RepeatedPtrField<std::string>& warnings) const {
  v1::CarbonReport report;
  if (strategy_) {
    report.set_internal_price(strategy_->price);
    report.set_reason(strategy_->reason);
  } else if (trades_) {
    const TonneUse& use = year.tonnes.back();
    report.set_internal_price(use.price);
    report.set_reason(use.lacking > 0 ? "that of emitting the least that the service targets allow"
                                      : MarketReason(market_, use.price));
    if (use.lacking > 0) {
      warnings.Add(StrCat(
          "the carbon cap cannot be kept with the service targets: the least that the plant can "
          "emit is about ",
          WholeTonnes(use.emitted / use.years), " a year, and its grant and buy limit allow ",
          WholeTonnes((market_.grant + market_.buy_limit) * MeanDays(Span::kYear) /
                      MeanDays(span_)),
          "; the plan keeps the targets, so raise the cap or lower a fill_rate"));
    }
  } else {
    report.set_internal_price(PricesOf(MarketPrices(carbon_))[level].buy);
    if (report.internal_price() > 0) report.set_reason("the buy price");
  }
  if (HasInternalPrice(carbon_)) {
    const bool priced = HasAccount(carbon_) && market_.price.buy > 0;
    report.set_buy_price(priced || !strategy_ ? market_.price.buy : strategy_->price);
    report.set_sell_price(priced || !strategy_ ? market_.price.sell : strategy_->price);
  }
  if (!carbon_.has_budget()) return report;

  v1::BudgetReport& budget = *report.mutable_budget();
  ReportBudget(year, errors, budget);
  if (budget.price() > 0) {
    report.set_reason(
        report.internal_price() > 0
            ? StrCat(Money(budget.price()), " to keep the budget, and ", report.reason())
            : "what it costs to keep the budget");
    report.set_internal_price(report.internal_price() + budget.price());
  } else if (report.reason().empty()) {
    report.set_reason("the budget is enough without abating");
  }
  if (year.tonnes[0].lacking > 0) {
    warnings.Add(
        StrCat("the carbon budget cannot be kept with the service targets: the least that the "
               "plant can emit up to ",
               budget.year_end(), " is about ", WholeTonnes(year.tonnes[0].emitted), ", and ",
               WholeTonnes(limits_[0].tonnes),
               " are left; the orders stop once those are gone, so raise the budget, give it an "
               "overshoot_cost, or lower a fill_rate"));
  }
  return report;
}

}  // namespace capstock
