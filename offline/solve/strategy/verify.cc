#include "offline/solve/strategy/verify.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"

namespace capstock {
namespace {

template <typename List>
double Sum(const List& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

class Verifier {
 public:
  Verifier(const v1::StrategyModel& model, const v1::StrategyResult& plan)
      : model_(model), scheme_(model.scheme()), plan_(plan), paid_(model.abatement_size()) {
    before_.set_virgin(model.virgin().start());
    before_.set_recovered(model.recovered().start());
    before_.set_serviceable(model.serviceable().start());
    before_.set_holding_account(scheme_.holding_start());
    before_.set_compliance_account(scheme_.compliance_start());
    for (const v1::PlanYear& year : plan.years()) {
      slack_ =
          std::max({slack_, 1e-8 * year.emissions(), 1e-8 * year.sales(), 1e-8 * year.moved()});
    }
  }

  absl::StatusOr<v1::NpvBreakdown> Run() && {
    Need("the number of years", plan_.years_size() == model_.years());
    for (; broken_.empty() && index_ < model_.years(); ++index_) {
      const v1::PlanYear& year = plan_.years(index_);
      discount_ /= 1 + model_.discount_rate();
      CheckProduction(year);
      CheckStocks(year);
      CheckAccounts(year, CheckAbatement(year) + CheckTrades(year));
      CheckSurrender(year);
      before_ = year;
    }
    if (broken_.empty()) return npv_;
    return absl::InternalError(absl::StrCat("the solver's plan breaks the rule on ", broken_));
  }

 private:
  void Need(absl::string_view rule, bool holds) {
    if (!holds && broken_.empty())
      broken_ = absl::StrCat(rule, " in ", model_.first_year() + index_);
  }
  void Within(absl::string_view rule, double value, double low, double high) {
    Need(rule, value >= low - slack_ && value <= high + slack_);
  }
  void Same(absl::string_view rule, double value, double other) {
    Within(rule, value, other, other);
  }
  bool Last() const { return index_ + 1 == model_.years(); }
  double Now(const google::protobuf::RepeatedField<double>& values) const {
    return values.empty() ? 0 : values.size() == 1 ? values[0] : values[index_];
  }

  void CheckProduction(const v1::PlanYear& year) {
    const auto& make = model_.manufacture();
    const auto& remake = model_.remanufacture();
    const auto& expansion = model_.expansion();
    capacity_ += year.expansion();
    Within("expansion", year.expansion(), 0, INFINITY);
    Within("max_capacity", capacity_, 0, std::max(expansion.max_capacity(), remake.capacity()));
    Within("sales", year.sales(), 0, Now(model_.demand()));
    Within("the capacity to manufacture", year.manufacture(), 0, make.capacity());
    Within("the capacity to remanufacture", year.remanufacture(), 0, capacity_);
    Within("virgin material", year.virgin_bought(), 0, INFINITY);
    Within("recovered_supply", year.recovered_bought(), 0,
           model_.recovered_supply().empty() ? INFINITY : Now(model_.recovered_supply()));
    Same("emissions", year.emissions(),
         year.manufacture() * make.emissions_per_unit() +
             year.remanufacture() * remake.emissions_per_unit());
    npv_.set_revenue(npv_.revenue() + discount_ * model_.price() * year.sales());
    npv_.set_lost_sales(npv_.lost_sales() - discount_ * model_.lost_sale_cost() *
                                                (Now(model_.demand()) - year.sales()));
    npv_.set_production(npv_.production() -
                        discount_ * (make.unit_cost() * year.manufacture() +
                                     remake.unit_cost() * year.remanufacture()));
    npv_.set_materials(npv_.materials() -
                       discount_ * (make.material_cost() * year.virgin_bought() +
                                    remake.material_cost() * year.recovered_bought()));
    if (year.expansion() > 0) {
      npv_.set_expansion(npv_.expansion() - discount_ * (expansion.fixed_cost() +
                                                         expansion.unit_cost() * year.expansion()));
    }
  }

  void CheckStocks(const v1::PlanYear& year) {
    const auto check = [this](absl::string_view name, const v1::StrategyModel::Stock& stock,
                              double opening, double change, double closing) {
      Same(name, closing, opening + change);
      Within(name, closing, Last() ? stock.end_min() : 0, stock.capacity());
      npv_.set_holding(npv_.holding() - discount_ * stock.holding_cost() * (opening + closing) / 2);
    };
    check("the virgin stock", model_.virgin(), before_.virgin(),
          year.virgin_bought() - year.manufacture(), year.virgin());
    check("the recovered stock", model_.recovered(), before_.recovered(),
          year.recovered_bought() - year.remanufacture(), year.recovered());
    check("the serviceable stock", model_.serviceable(), before_.serviceable(),
          year.manufacture() + year.remanufacture() - year.sales(), year.serviceable());
  }

  // Returns the allowances earned.
  double CheckAbatement(const v1::PlanYear& year) {
    Need("abatement", year.abatement_size() == model_.abatement_size());
    double earned = 0;
    for (int k = 0; broken_.empty() && k < year.abatement_size(); ++k) {
      const double share = year.abatement(k) / model_.abatement(k).spend();
      paid_[k] += share;
      Need("abatement", share >= 0 && paid_[k] <= 1 + 1e-6);
      Need("the order of abatement", k == 0 || share <= 1e-6 || paid_[k - 1] >= 1 - 1e-6);
      earned += share * model_.abatement(k).allowances();
    }
    npv_.set_abatement(npv_.abatement() - discount_ * Sum(year.abatement()));
    return earned;
  }

  // Returns the allowances that trading brings in this year.
  double CheckTrades(const v1::PlanYear& year) {
    const double lot = scheme_.has_lot() ? scheme_.lot() : 1;
    const auto check = [&](absl::string_view rule, double tonnes, double limit) {
      Same("whole lots", tonnes, std::round(tonnes / lot) * lot);
      Within(rule, tonnes, 0, scheme_.auctions_per_year() * lot * std::floor(limit / lot + 1e-9));
    };
    check("buy_limit", year.buy(), scheme_.buy_limit());
    check("sell_limit", year.sell(), scheme_.sell_limit());
    Need("advance_years",
         year.advance_size() <= std::min(scheme_.advance_years(), model_.years() - 1 - index_));
    for (const double tonnes : year.advance())
      check("advance_limit", tonnes, scheme_.advance_limit());
    npv_.set_allowance_purchases(npv_.allowance_purchases() -
                                 discount_ * Now(scheme_.buy_price()) *
                                     (year.buy() + Sum(year.advance())));
    npv_.set_allowance_sales(npv_.allowance_sales() +
                             discount_ * Now(scheme_.sell_price()) * year.sell());
    double income = year.buy() - year.sell();
    for (int earlier = 0; earlier < index_; ++earlier) {
      const auto& advance = plan_.years(earlier).advance();
      if (index_ - earlier <= advance.size()) income += advance[index_ - earlier - 1];
    }
    return income;
  }

  void CheckAccounts(const v1::PlanYear& year, double income) {
    const double remade =
        index_ >= 2 ? plan_.years(index_ - 2).remanufacture() : Now(scheme_.remade_before());
    const double made =
        index_ >= 2 ? plan_.years(index_ - 2).manufacture() : Now(scheme_.output_before()) - remade;
    const auto benchmark = [this](const v1::StrategyModel::Process& process) {
      return process.has_benchmark() ? process.benchmark() : scheme_.benchmark();
    };
    Within(
        "free allowances", year.free_allowances(), 0,
        Now(scheme_.assistance()) * Now(scheme_.cap_factor()) *
            (made * benchmark(model_.manufacture()) + remade * benchmark(model_.remanufacture())));
    Within("moves to the compliance account", year.moved(), 0, INFINITY);
    Same("the holding account", year.holding_account(),
         before_.holding_account() + year.free_allowances() + income - year.moved());
    Within("the holding account", year.holding_account(), Last() ? scheme_.holding_end_min() : 0,
           scheme_.holding_limit());
    Same("the compliance account", year.compliance_account(),
         before_.compliance_account() + year.moved() - year.surrender());
    Within("the compliance account", year.compliance_account(),
           Last() ? scheme_.compliance_end_min() : 0, INFINITY);
  }

  void CheckSurrender(const v1::PlanYear& year) {
    if (Last()) {
      Same("surrender", year.surrender(), owed_ + year.emissions());
    } else if (std::ranges::count(scheme_.closing_years(), model_.first_year() + index_) > 0) {
      Same("surrender", year.surrender(), owed_);
    } else {
      Within("surrender", year.surrender(), scheme_.annual_surrender_share() * before_.emissions(),
             before_.emissions());
    }
    owed_ += year.emissions() - year.surrender();
  }

  const v1::StrategyModel& model_;
  const v1::TradingScheme& scheme_;
  const v1::StrategyResult& plan_;
  double slack_ = 1e-4;
  int index_ = 0;
  double discount_ = 1;
  v1::PlanYear before_;
  double capacity_ = model_.remanufacture().capacity();
  std::vector<double> paid_;
  double owed_ = 0;
  v1::NpvBreakdown npv_;
  std::string broken_;
};

}  // namespace

absl::StatusOr<v1::NpvBreakdown> VerifyPlan(const v1::StrategyModel& model,
                                            const v1::StrategyResult& plan) {
  return Verifier(model, plan).Run();
}

double Total(const v1::NpvBreakdown& npv) {
  return npv.revenue() + npv.lost_sales() + npv.production() + npv.materials() + npv.holding() +
         npv.expansion() + npv.abatement() + npv.allowance_purchases() + npv.allowance_sales();
}

}  // namespace capstock
