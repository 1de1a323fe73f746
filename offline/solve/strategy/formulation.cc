#include "offline/solve/strategy/formulation.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"

namespace capstock {
namespace {

using Model = v1::StrategyModel;

// Adds one year after another. Each step adds to the year's cash.
class YearBuilder {
 public:
  YearBuilder(const Model& model, Formulation& formulation)
      : model_(model),
        scheme_(model.scheme()),
        out_(formulation),
        milp_(formulation.milp),
        one_(milp_.Add({.name = "one", .lower = 1, .upper = 1})),
        paid_(model.abatement_size()) {
    before_.virgin = model.virgin().start();
    before_.recovered = model.recovered().start();
    before_.serviceable = model.serviceable().start();
    before_.holding_account = scheme_.holding_start();
    before_.compliance_account = scheme_.compliance_start();
  }

  void AddYear(int index) {
    index_ = index;
    now_ = {.discount = std::pow(1 + model_.discount_rate(), -(index + 1))};
    cash_ = 0;
    Produce();
    Expand();
    Stock();
    const Linear earned = Abate();
    const Linear delivered = Trade();
    Allocate();
    Account(earned + delivered);
    Surrender();
    const double fixed_cash = std::exchange(cash_.constant, 0);
    milp_.objective += now_.discount * (cash_ + fixed_cash * one_);
    out_.years.push_back(before_ = now_);
  }

  void AddRequirements() {
    const auto require = [this](const std::string& field, const char* name, const Linear& amount,
                                double least) {
      if (least > 0)
        out_.requirements.push_back({field, amount, least, milp_.AtLeast(name, amount, least)});
    };
    require("virgin.end_min", "end_virgin", now_.virgin, model_.virgin().end_min());
    require("recovered.end_min", "end_recovered", now_.recovered, model_.recovered().end_min());
    require("serviceable.end_min", "end_serviceable", now_.serviceable,
            model_.serviceable().end_min());
    require("scheme.holding_end_min", "end_holding", now_.holding_account,
            scheme_.holding_end_min());
    require("scheme.compliance_end_min", "end_compliance", now_.compliance_account,
            scheme_.compliance_end_min());
  }

 private:
  std::string Named(absl::string_view what) const {
    return absl::StrCat(what, "_", model_.first_year() + index_);
  }

  void Produce() {
    const Model::Process& make = model_.manufacture();
    const Model::Process& remake = model_.remanufacture();
    const double demand = InYear(model_.demand(), index_);
    now_.sales = milp_.Continuous(Named("sales"), demand);
    now_.manufacture = milp_.Continuous(Named("manufacture"), make.capacity());
    now_.remanufacture = milp_.Continuous(Named("remanufacture"));
    now_.virgin_bought = milp_.Continuous(Named("virgin_bought"));
    now_.recovered_bought = milp_.Continuous(
        Named("recovered_bought"),
        model_.recovered_supply().empty() ? kInfinity : InYear(model_.recovered_supply(), index_));
    now_.emissions = make.emissions_per_unit() * now_.manufacture +
                     remake.emissions_per_unit() * now_.remanufacture;
    cash_ += model_.price() * now_.sales - model_.lost_sale_cost() * (demand - now_.sales) -
             make.unit_cost() * now_.manufacture - remake.unit_cost() * now_.remanufacture -
             make.material_cost() * now_.virgin_bought -
             remake.material_cost() * now_.recovered_bought;
  }

  void Expand() {
    const double built = model_.remanufacture().capacity();
    if (model_.has_expansion()) {
      const double room = model_.expansion().max_capacity() - built;
      const Linear expands = milp_.Integer(Named("expands"), 1);
      now_.expansion = milp_.Continuous(Named("expansion"), room);
      grown_ += now_.expansion;
      milp_.AtMost(Named("expansion_is_paid_for"), now_.expansion, room * expands);
      milp_.AtMost(Named("max_capacity"), grown_, room);
      cash_ += -model_.expansion().unit_cost() * now_.expansion -
               model_.expansion().fixed_cost() * expands;
    }
    milp_.AtMost(Named("remanufacture_capacity"), now_.remanufacture, built + grown_);
  }

  void Stock() {
    const auto keep = [this](const char* name, const Model::Stock& stock, const Linear& opening,
                             const Linear& change) {
      Linear closing = milp_.Continuous(Named(name), stock.capacity());
      milp_.Equal(Named(absl::StrCat(name, "_balance")), closing, opening + change);
      cash_ += -stock.holding_cost() / 2 * (opening + closing);
      return closing;
    };
    now_.virgin =
        keep("virgin", model_.virgin(), before_.virgin, now_.virgin_bought - now_.manufacture);
    now_.recovered = keep("recovered", model_.recovered(), before_.recovered,
                          now_.recovered_bought - now_.remanufacture);
    now_.serviceable = keep("serviceable", model_.serviceable(), before_.serviceable,
                            now_.manufacture + now_.remanufacture - now_.sales);
  }

  // Returns the allowances earned.
  Linear Abate() {
    Linear earned;
    for (int k = 0; k < model_.abatement_size(); ++k) {
      const Model::Abatement& segment = model_.abatement(k);
      const std::string name = absl::StrCat("abatement", k + 1);
      const Linear share = milp_.Continuous(Named(name + "_share"), 1);
      paid_[k] += share;
      const Linear open = k == 0 ? Linear(1) : milp_.Integer(Named(name + "_open"), 1);
      milp_.AtMost(Named(name + "_once_open"), paid_[k], open);
      if (k > 0) milp_.AtMost(Named(name + "_in_order"), open, paid_[k - 1]);
      now_.abatement.push_back(segment.spend() * share);
      earned += segment.allowances() * share;
      cash_ += -segment.spend() * share;
    }
    return earned;
  }

  // Returns the allowances that earlier years bought for this one.
  Linear Trade() {
    const double lot = scheme_.has_lot() ? scheme_.lot() : 1;
    const auto in_lots = [&](const std::string& name, double limit) {
      out_.trades.push_back(static_cast<int>(milp_.variables.size()));
      return lot * milp_.Integer(Named(name),
                                 scheme_.auctions_per_year() * std::floor(limit / lot + 1e-9));
    };
    const double price = InYear(scheme_.buy_price(), index_);
    now_.buy = in_lots("lots_bought", scheme_.buy_limit());
    now_.sell = in_lots("lots_sold", scheme_.sell_limit());
    cash_ += InYear(scheme_.sell_price(), index_) * now_.sell - price * now_.buy;
    Linear delivered;
    for (int ahead = 1; ahead <= scheme_.advance_years(); ++ahead) {
      if (ahead <= index_) delivered += out_.years[index_ - ahead].advance[ahead - 1];
      if (index_ + ahead >= model_.years()) continue;
      now_.advance.push_back(
          in_lots(absl::StrCat("lots_", ahead, "_ahead"), scheme_.advance_limit()));
      cash_ += -price * now_.advance.back();
    }
    return delivered;
  }

  void Allocate() {
    const double remade_before = InYear(scheme_.remade_before(), index_);
    const Linear made = index_ < 2 ? Linear(InYear(scheme_.output_before(), index_) - remade_before)
                                   : out_.years[index_ - 2].manufacture;
    const Linear remade = index_ < 2 ? Linear(remade_before) : out_.years[index_ - 2].remanufacture;
    const Linear at_benchmark = BenchmarkOf(model_, model_.manufacture()) * made +
                                BenchmarkOf(model_, model_.remanufacture()) * remade;
    const double rate = InYear(scheme_.assistance(), index_) * InYear(scheme_.cap_factor(), index_);
    now_.free_allowances = milp_.Continuous(Named("free_allowances"));
    milp_.AtMost(Named("allocation"), now_.free_allowances, rate * at_benchmark);
  }

  void Account(const Linear& other_income) {
    now_.moved = milp_.Continuous(Named("moved"));
    now_.surrender = milp_.Continuous(Named("surrender"));
    now_.holding_account = milp_.Continuous(Named("holding_account"), scheme_.holding_limit());
    now_.compliance_account = milp_.Continuous(Named("compliance_account"));
    now_.holding_row = milp_.Equal(Named("holding_balance"), now_.holding_account,
                                   before_.holding_account + now_.free_allowances + other_income +
                                       now_.buy - now_.sell - now_.moved);
    milp_.Equal(Named("compliance_balance"), now_.compliance_account,
                before_.compliance_account + now_.moved - now_.surrender);
  }

  void Surrender() {
    const bool closing =
        std::ranges::count(scheme_.closing_years(), model_.first_year() + index_) > 0;
    if (index_ + 1 == model_.years()) {
      milp_.Equal(Named("final_surrender"), now_.surrender, owed_ + now_.emissions);
    } else if (closing) {
      milp_.Equal(Named("closing_surrender"), now_.surrender, owed_);
    } else {
      milp_.AtLeast(Named("least_surrender"), now_.surrender,
                    scheme_.annual_surrender_share() * before_.emissions);
      milp_.AtMost(Named("most_surrender"), now_.surrender, before_.emissions);
    }
    owed_ += now_.emissions - now_.surrender;
  }

  const Model& model_;
  const v1::TradingScheme& scheme_;
  Formulation& out_;
  Milp& milp_;
  Linear one_;  // Carries the objective's constant, without which a relative gap would mean little.
  int index_ = 0;
  Formulation::Year before_;
  Formulation::Year now_;
  Linear cash_;
  Linear grown_;              // The capacity added so far.
  std::vector<Linear> paid_;  // The share of each segment of abatement so far.
  Linear owed_;               // For the years before this one.
};

}  // namespace

Formulation::Formulation(const v1::StrategyModel& model) {
  YearBuilder builder(model, *this);
  for (int index = 0; index < model.years(); ++index) builder.AddYear(index);
  builder.AddRequirements();
}

}  // namespace capstock
