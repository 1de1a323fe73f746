#include "offline/solve/strategy/plant_strategy.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "engine/base/status.h"
#include "offline/solve/strategy/milp.h"

namespace capstock {
namespace {

constexpr double kGap = 1e-6;
constexpr double kSecondsOfSearch = 120;
// A sale that a service target calls for is given up only if it costs so many times its price.
constexpr double kWeightOfATarget = 10;

double OfYear(const google::protobuf::RepeatedField<double>& list, int year) {
  return list.empty() ? 0 : list[std::min(year, list.size() - 1)];
}

// By option: the year from 0 in which it is built, if it is.
using Timing = std::vector<std::optional<int>>;

class PlantProgram {
 public:
  // Without a `timing`, the program chooses it.
  PlantProgram(const PlantInAYear& plant, const v1::Investments& choices,
               const std::optional<Timing>& timing)
      : plant_(plant), choices_(choices), owned_(choices.options_size()) {
    for (int year = 0; year < choices.years(); ++year) {
      Year& own = years_.emplace_back();
      for (int k = 0; k < choices.options_size(); ++k) {
        const Linear built =
            timing ? Linear((*timing)[k] == year ? 1 : 0) : milp_.Integer(Name("build"), 1);
        own.built.push_back(built);
        owned_[k] += built;
        own.investment += choices.options(k).cost() * built;
      }
      AddYear(year, own);
      const double discount = std::pow(1 + choices.discount_rate(), -year);
      milp_.objective += discount / (1 + choices.discount_rate()) * (own.profit - own.penalty) -
                         discount * own.investment;
    }
    for (const Linear& owned : owned_) {
      if (!timing) milp_.AtMost(Name("once"), owned, 1);
    }
    milp_.objective.constant = 0;
  }

  absl::Status Solve() {
    ASSIGN_OR_RETURN(MilpSolution solution, SolveMilp(milp_, kGap, kSecondsOfSearch));
    if (solution.outcome != MilpSolution::Outcome::kProven)
      return absl::DeadlineExceededError(
          "no best plan was found in time; give fewer options or years");
    values_ = std::move(solution.values);
    return absl::OkStatus();
  }

  Timing timing() const {
    Timing found(choices_.options_size());
    for (int year = 0; year < choices_.years(); ++year) {
      for (size_t k = 0; k < found.size(); ++k) {
        if (years_[year].built[k].At(values_) > 0.5) found[k] = year;
      }
    }
    return found;
  }
  double Profit(int year) const { return years_[year].profit.At(values_); }
  double Npv() const {
    double npv = 0;
    for (int year = 0; year < choices_.years(); ++year)
      npv += std::pow(1 + choices_.discount_rate(), -year) *
             (Profit(year) / (1 + choices_.discount_rate()) - years_[year].investment.At(values_));
    return npv;
  }
  void Write(google::protobuf::RepeatedPtrField<v1::InvestmentPlan::Year>& out) const {
    for (const Year& own : years_) {
      const auto whole = [this](const Linear& amount) {
        return std::round(amount.At(values_)) + 0.0;
      };
      v1::InvestmentPlan::Year& year = *out.Add();
      year.set_year(out.size());
      year.set_carbon_price(OfYear(choices_.carbon_price(), out.size() - 1));
      year.set_sales(whole(own.sales));
      year.set_made(whole(own.made));
      year.set_remade(whole(own.remade));
      year.set_emissions(std::round(10 * own.emissions.At(values_)) / 10);
      year.set_profit(whole(own.profit));
      year.set_investment(whole(own.investment));
    }
  }

 private:
  struct Year {
    Linear sales, made, remade, emissions, profit, investment;
    Linear penalty;  // For missing service targets, which is no money.
    std::vector<Linear> built;
  };
  // What a year's orders take, by resource or by core.
  struct Uses {
    std::map<std::string, Linear> hours, tonnes, cores;
    double most_tonnes = 0;
  };

  std::string Name(const char* what) { return absl::StrCat(what, "_", ++names_); }

  void AddItems(bool is_first, double growth, Year& year, Uses& uses) {
    std::vector<Linear> spare(plant_.items.size());
    for (size_t i = 0; i < spare.size(); ++i) {
      const PlantInAYear::Item& item = plant_.items[i];
      const Linear sold = milp_.Continuous(Name("sold"), growth * item.demand);
      spare[i] += -1 * sold;
      if (is_first) {
        spare[i] += -item.first_growth;
        year.profit += item.unit_value * item.first_growth;
      }
      year.sales += sold;
      year.profit += item.price * sold;
      if (item.must_sell) year.penalty += -kWeightOfATarget * item.price * sold;
      for (const PlantInAYear::Process* process : {&item.made, &item.remade}) {
        if (process->most == 0) continue;
        const bool remakes = process == &item.remade;
        const Linear started = milp_.Continuous(Name("started"), process->most);
        spare[i] += process->yield * started;
        (remakes ? year.remade : year.made) += started;
        year.profit += -process->cost * started;
        uses.hours[process->resource] += process->hours * started;
        uses.tonnes[process->resource] += process->emissions * started;
        uses.most_tonnes += process->emissions * process->most;
        if (remakes) uses.cores[item.core] += started;
        for (const auto& part : item.parts)
          spare[part.item] += -(remakes ? part.remade : part.made) * started;
      }
    }
    for (const Linear& units : spare) milp_.Equal(Name("balance"), units, 0);
  }

  void AddYear(int index, Year& year) {
    const double growth = std::pow(1 + choices_.demand_growth(), index);
    Uses uses;
    AddItems(index == 0, growth, year, uses);
    for (const auto& [code, cores] : plant_.cores) {
      const Linear bought = milp_.Continuous(Name("cores"), cores.for_sale);
      year.profit += -cores.price * bought;
      milp_.AtMost(Name("cores"), uses.cores[code],
                   (index == 0 ? cores.first_year : growth * cores.returns) + bought);
    }
    Linear emitted;
    for (const auto& [name, tonnes] : uses.tonnes) emitted += tonnes;
    std::map<std::string, Linear> added;
    Linear avoided;
    for (int k = 0; k < choices_.options_size(); ++k) {
      const v1::Investments::Option& option = choices_.options(k);
      added[option.resource()] += option.hours() * owned_[k];
      year.profit += -option.yearly_cost() * owned_[k];
      if (option.cuts_emissions() == 0) continue;
      const Linear own = milp_.Continuous(Name("avoided"));
      milp_.AtMost(Name("cut"), own,
                   option.cuts_emissions() *
                       (option.resource().empty() ? emitted : uses.tonnes[option.resource()]));
      milp_.AtMost(Name("owned"), own, option.cuts_emissions() * uses.most_tonnes * owned_[k]);
      avoided += own;
    }
    milp_.AtMost(Name("avoided"), avoided, emitted);
    for (const auto& [name, resource] : plant_.resources) {
      const Linear overtime = milp_.Continuous(Name("overtime"), resource.overtime);
      year.profit += -resource.overtime_cost * overtime;
      milp_.AtMost(Name("hours"), uses.hours[name],
                   resource.hours + overtime + resource.per_added_hour * added[name]);
    }
    year.emissions = emitted - avoided + plant_.other_emissions;
    if (plant_.budget)
      milp_.AtMost(Name("budget"), year.emissions,
                   std::max(*plant_.budget, plant_.other_emissions));
    year.profit += -growth * plant_.other_costs - plant_.tax * year.emissions -
                   OfYear(choices_.carbon_price(), index) *
                       (year.emissions - OfYear(choices_.allocation(), index));
  }

  const PlantInAYear& plant_;
  const v1::Investments& choices_;
  Milp milp_;
  int names_ = 0;
  std::vector<Linear> owned_;  // By option: whether it is built by the year that is being added.
  std::vector<Year> years_;
  std::vector<double> values_;
};

}  // namespace

absl::StatusOr<v1::InvestmentPlan> PlanInvestments(const PlantInAYear& plant,
                                                   const v1::Investments& choices) {
  const Timing never(choices.options_size());
  PlantProgram without(plant, choices, never);
  PlantProgram best(plant, choices, std::nullopt);
  RETURN_IF_ERROR(without.Solve());
  RETURN_IF_ERROR(best.Solve());
  v1::InvestmentPlan plan;
  best.Write(*plan.mutable_years());
  without.Write(*plan.mutable_years_without());
  plan.set_npv_gain(std::round(best.Npv() - without.Npv()) + 0.0);
  for (int k = 0; k < choices.options_size(); ++k) {
    const std::optional<int> built = best.timing()[k];
    Timing only = never;
    only[k] = built.value_or(0);
    PlantProgram alone(plant, choices, only);
    RETURN_IF_ERROR(alone.Solve());
    v1::InvestmentPlan::Option& option = *plan.add_options();
    option.set_name(choices.options(k).name());
    if (built) option.set_year(*built + 1);
    option.set_npv_alone(std::round(alone.Npv() - without.Npv()));
    double owed = choices.options(k).cost();
    for (int year = built.value_or(0); year < choices.years() && !option.has_payback_years();
         ++year) {
      const double gain = alone.Profit(year) - without.Profit(year);
      if (gain > 0 && gain >= owed)
        option.set_payback_years(std::round(10 * (year - built.value_or(0) + owed / gain)) / 10);
      owed -= gain;
    }
  }
  return plan;
}

}  // namespace capstock
