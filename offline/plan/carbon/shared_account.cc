#include "offline/plan/carbon/shared_account.h"

#include <algorithm>
#include <boost/math/distributions/gamma.hpp>
#include <cmath>
#include <numbers>
#include <random>

#include "offline/compile/compiler/served_account.h"
#include "offline/plan/carbon/emissions_outlook.h"
#include "offline/plan/carbon/plant_carbon.h"

namespace capstock {
namespace {

constexpr int kEmissionQuantiles = 200;
constexpr int kPeriodsSimulated = 20'000;

// The variance of an item's tonnes in a period, from its making them in lots.
double VarianceOfLots(const Compiled& item) {
  const ItemPlan* plan = item.policy.plan();
  if (plan == nullptr) return 0;
  const v1::Quantities& flows = item.result.quantities();
  double variance = 0;
  for (const auto& [process, steps] : {std::pair(&plan->manufacture, flows.manufactured()),
                                       {&plan->remanufacture, flows.remanufactured()}}) {
    const double units = steps * plan->unit;
    variance += process->emissions * process->emissions * units *
                std::max(plan->UsualLot(*process, units) - units, 0.0);
  }
  return variance;
}

class AccountBuilder {
 public:
  AccountBuilder(const v1::NightPlan& plan, std::span<const CompileOutcome> items,
                 const v1::SolveOptions& options, const PreviousNight& previous)
      : plan_(plan),
        span_(PeriodNamed(plan.plant().period()).value_or(Span::kWeek)),
        carbon_(plan.plant().carbon()),
        market_(MarketOf(plan.plant())),
        items_(items),
        options_(options),
        previous_(previous),
        shared_{plan.carbon()} {}

  SharedAccount Build() && {
    SumItems();
    if (HasAccount(carbon_)) carbon_.has_compliance() ? AddComplianceYear() : AddGrant();
    return std::move(shared_);
  }

 private:
  void SumItems() {
    v1::CarbonReport& report = shared_.report;
    // The price that the items' own costs have in them, and that nobody pays.
    const double price =
        HasInternalPrice(carbon_) ? report.internal_price() - report.budget().price() : 0;
    double cost = 0;
    double bound = 0;
    for (const CompileOutcome& outcome : items_) {
      if (!outcome.compiled.ok()) continue;
      const v1::SolveResult& result = outcome.compiled->result;
      const ItemPlan* own = outcome.compiled->policy.plan();
      v1::CarbonReport::ItemEmissions& item = *report.add_items();
      item.set_item(outcome.name);
      item.set_emissions(result.emissions());
      item.set_price(own != nullptr && own->carbon.internal > 0 ? own->carbon.internal
                                                                : report.internal_price());
      report.set_emissions(report.emissions() + result.emissions());
      cost += result.cost() - result.costs().internal_carbon();
      bound += std::min(result.lower_bound(), result.cost());
    }
    if (HasAccount(carbon_)) {
      const double trade = market_.Trade(report.emissions());
      report.set_grant(market_.grant);
      report.set_bought(std::max(trade, 0.0));
      report.set_sold(std::max(0 - trade, 0.0));
      cost += market_.CostOf(trade);
      const double best_trade = price > market_.price.buy ? market_.buy_limit
                                : price < market_.price.sell
                                    ? -std::clamp(market_.grant, 0.0, market_.sell_limit)
                                    : 0;
      bound += std::isfinite(best_trade)
                   ? market_.CostOf(best_trade) - price * (market_.grant + best_trade)
                   : -HUGE_VAL;
    } else {
      bound -= price * report.emissions();
    }
    report.set_cost(cost);
    // Sales of allowances are the only income, so that much holds in any case.
    report.set_lower_bound(
        std::min(std::max(bound, -market_.price.sell * std::max(market_.grant, 0.0)), cost));
  }

  // What either kind of account has.
  v1::AccountModel TradingTerms() const {
    v1::AccountModel account;
    v1::Carbon& carbon = *account.mutable_carbon() = MarketPrices(carbon_);
    carbon.set_buy_limit(std::min<double>(market_.buy_limit, kMaxQuantity));
    carbon.set_sell_limit(std::min<double>(market_.sell_limit, kMaxQuantity));
    if (carbon_.has_lot()) carbon.set_lot(carbon_.lot());
    account.set_holding_cost(market_.price.buy *
                             (carbon_.has_interest_rate() ? carbon_.interest_rate() : 0.08) /
                             PeriodsPerYear(span_));
    return account;
  }

  // Null if it cannot be compiled.
  const Policy* CompileAccount(const v1::AccountModel& account) {
    v1::Model model;
    model.set_name(carbon_.account().empty() ? "carbon-account" : carbon_.account());
    *model.mutable_account() = account;
    v1::SolveOptions options;
    options.set_tolerance(ItemOptions(options_).tolerance());
    const CompileOutcome& outcome =
        shared_.account.emplace(CompileOrReuse(model, options, previous_, nullptr));
    if (!outcome.compiled.ok()) return nullptr;
    shared_.report.set_account(model.name());
    return &outcome.compiled->policy;
  }

  void AddComplianceYear() {
    v1::AccountModel account = TradingTerms();
    *account.mutable_compliance() = carbon_.compliance();
    *account.mutable_outlook() = OutlookOfPolicies(plan_, items_);
    CompileAccount(account);
    v1::CarbonReport& report = shared_.report;
    const double other = PerPeriod(plan_.plant(), carbon_.compliance().other_emissions());
    report.set_yearly(true);
    report.set_other_emissions(other);
    report.set_emissions(report.emissions() + other);
    report.set_grant(report.grant() + other);
  }

  // A period's emissions swing with the items' lots, and with the demand.
  void AddPeriodEmissions(v1::AccountModel& account) const {
    const double mean = shared_.report.emissions();
    double variance = std::pow(plan_.emissions().period_error() * mean, 2);
    for (const CompileOutcome& item : items_)
      variance += item.compiled.ok() ? VarianceOfLots(*item.compiled) : 0;
    if (variance < 1e-6 * mean * mean || mean <= 0) return account.add_emissions(mean);
    // The means of equally likely slices of a gamma distribution.
    const boost::math::gamma_distribution<> tonnes(mean * mean / variance, variance / mean);
    const boost::math::gamma_distribution<> by_size(tonnes.shape() + 1, tonnes.scale());
    double below = 0;
    for (int i = 1; i <= kEmissionQuantiles; ++i) {
      const double share =
          i < kEmissionQuantiles ? cdf(by_size, quantile(tonnes, 1.0 * i / kEmissionQuantiles)) : 1;
      account.add_emissions(
          std::max(mean * kEmissionQuantiles * (share - std::exchange(below, share)), 0.0));
    }
  }

  v1::AccountModel GrantAccount() const {
    v1::AccountModel account = TradingTerms();
    AddPeriodEmissions(account);
    const double year = PeriodsPerYear(span_);
    const auto tonnes = [](double amount) { return std::min<double>(amount, kMaxQuantity); };
    v1::Carbon& carbon = *account.mutable_carbon();
    carbon.set_grant(market_.grant);
    carbon.set_bank_limit(
        carbon_.has_bank_limit()
            ? carbon_.bank_limit()
            : tonnes(std::ceil(year * std::max(market_.grant, shared_.report.emissions()))));
    const double dearest = std::max(std::ranges::max(PricesOf(carbon), {}, &Price::buy).buy,
                                    shared_.report.internal_price());
    account.set_shortfall_cost(carbon_.has_shortfall_cost() ? carbon_.shortfall_cost()
                                                            : 3 * dearest);
    return account;
  }

  void AddGrant() {
    v1::CarbonReport& report = shared_.report;
    const v1::EmissionsOutlook errors = OutlookOfPolicies(plan_, items_);
    const double year = PeriodsPerYear(span_);
    const double mean = year * report.emissions();
    const double deviation =
        std::hypot(errors.level_error() * mean, errors.period_error() * mean / std::sqrt(year),
                   errors.timing_error());
    const double room = year * (market_.grant + market_.buy_limit) - mean + 1e-9;
    report.set_overshoot_probability(std::erfc(room / (std::numbers::sqrt2 * deviation)) / 2);

    const v1::AccountModel account = GrantAccount();
    const Policy* policy = CompileAccount(account);
    if (policy == nullptr) return;
    std::mt19937_64 random(1);
    std::vector<double> emissions(kPeriodsSimulated);
    for (double& tonnes : emissions)
      tonnes = account.emissions(static_cast<int>(random() % account.emissions_size()));
    report.set_shortfall_probability(
        RunServedAccount(*policy, account, emissions, random).short_periods);
  }

  const v1::NightPlan& plan_;
  Span span_;
  const v1::PlantCarbon& carbon_;
  Market market_;
  std::span<const CompileOutcome> items_;
  const v1::SolveOptions& options_;
  const PreviousNight& previous_;
  SharedAccount shared_;
};

}  // namespace

SharedAccount SettleAccount(const v1::NightPlan& plan, std::span<const CompileOutcome> items,
                            const v1::SolveOptions& options, const PreviousNight& previous) {
  return AccountBuilder(plan, items, options, previous).Build();
}

}  // namespace capstock
