#include "offline/serve/insight/simple_rules.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_replace.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/item/item_plan.h"
#include "offline/base/parallel.h"
#include "offline/solve/recovery/level_rule.h"
#include "offline/solve/recovery/min_max.h"

namespace capstock {
namespace {

// Levels are in units, and the two for allowances in steps of their grid.
enum Parameter : uint8_t { kUpTo, kMost, kOtherUpTo, kBank, kReserve, kMin };
using Values = std::array<int64_t, 6>;
constexpr std::array<const char*, 6> kNames = {"up_to", "most",    "other_up_to",
                                               "bank",  "reserve", "min"};

struct Family {
  absl::string_view name;
  std::vector<Parameter> parameters;
  const char* words;
  bool needs_returns;
  bool needs_bank;
};

std::vector<Family> Families() {
  return {
      {"manufacture_first",
       {kUpTo, kMost},
       "Remake only what you must. Make up to <up_to>, but at most <most> in all.",
       false,
       false},
      {"remanufacture_first",
       {kUpTo, kMost},
       "Bring the stock up to <up_to>, by at most <most>: from returns first, and the rest new.",
       true,
       false},
      {"manufacture_first_with_allowances",
       {kUpTo, kMost, kOtherUpTo, kBank, kReserve},
       "Make up to <up_to> while <reserve> t of allowances would be left, then remake up to "
       "<other_up_to>; at most <most> "
       "in all. Trade towards a bank of <bank> t.",
       false,
       true},
      {"remanufacture_first_with_allowances",
       {kUpTo, kMost, kOtherUpTo, kBank, kReserve},
       "Remake up to <up_to>, then make up to <other_up_to> while <reserve> t of allowances would "
       "be left; at most <most> "
       "in all. Trade towards a bank of <bank> t.",
       true,
       true},
      {"minimum_recovery", {}, "Remake only what you must, and make nothing.", true, false},
      {"min_max",
       {kMin, kUpTo},
       "At or below <min>, order up to <up_to>; from returns first if they are the cheaper.",
       false,
       false}};
}

class RuleSearch {
 public:
  RuleSearch(const PolicyEvaluator& evaluator, const Family& family)
      : evaluator_(evaluator),
        dynamics_(*evaluator.mdp().dynamics),
        grid_(evaluator.mdp().grid),
        family_(family) {}

  absl::StatusOr<v1::SimpleRule> Run(double unit) {
    best_ = Start();
    RETURN_IF_ERROR(Try(best_).status());
    for (int64_t scale = 4; scale < 1024; scale *= 2) {
      for (bool improved = true; improved;) {
        ASSIGN_OR_RETURN(improved, Explore(scale));
      }
    }
    v1::SimpleRule rule = tried_[best_];
    rule.set_family(std::string(family_.name));
    rule.set_words(family_.words);
    for (const Parameter parameter : family_.parameters) {
      const double value = IsTonnes(parameter) ? ToDouble(best_[parameter] * grid_.allowances.step)
                                               : Tidy(unit * static_cast<double>(best_[parameter]));
      (*rule.mutable_parameters())[kNames[parameter]] = value;
      absl::StrReplaceAll({{absl::StrCat("<", kNames[parameter], ">"), Pretty(value)}},
                          rule.mutable_words());
    }
    return rule;
  }

 private:
  static bool IsTonnes(Parameter parameter) { return parameter == kBank || parameter == kReserve; }

  // From what the optimal policy does on average when it produces.
  Values Start() const {
    std::array<double, 4> sums = {1e-12};
    const std::vector<double>& occupancy = evaluator_.occupancy();
    for (size_t cell = 0; cell < occupancy.size(); ++cell) {
      if (occupancy[cell] < 1e-9) continue;
      const PolicyEvaluator::Cell at = evaluator_.CellAt(cell);
      const int64_t output = at.best.manufacture + at.best.remanufacture;
      const double weight = occupancy[cell] * static_cast<double>(output);
      sums[0] += weight;
      sums[1] += weight * static_cast<double>(at.state.serviceable);
      sums[2] += weight * static_cast<double>(output);
      sums[3] += weight * static_cast<double>(at.position.allowances);
    }
    const int64_t stock = std::llround(sums[1] / sums[0]);
    const int64_t output = std::llround(sums[2] / sums[0]);
    return {stock + output,
            output + output / 2 + 1,
            stock + output,
            std::llround(sums[3] / sums[0]),
            0,
            stock + output / 4};
  }

  Action Decide(const Values& values, const PlantState& state) const {
    if (family_.name == "min_max")
      return MinMax{values[kMin], values[kUpTo]}.Follow(dynamics_, state);
    LevelRule rule;
    const bool remake_first = family_.name.substr(0, 2) == "re";
    if (!family_.parameters.empty()) {
      rule.most_output = values[kMost];
      rule.make_up_to = values[remake_first && family_.needs_bank ? kOtherUpTo : kUpTo];
      if (remake_first) rule.remake_up_to = values[kUpTo];
    }
    if (family_.needs_bank) {
      if (!remake_first) rule.top_up_to = values[kOtherUpTo];
      rule.reserve = values[kReserve] * grid_.allowances.step;
      rule.target = values[kBank] * grid_.allowances.step;
    }
    return rule.Follow(dynamics_.rules, state);
  }

  // Returns whether `values` are the best so far.
  absl::StatusOr<bool> Try(const Values& values) {
    if (tried_.contains(values)) return false;
    ASSIGN_OR_RETURN(tried_[values],
                     PriceRule(evaluator_, [&](int64_t /*period*/, const PlantState& state) {
                       return Decide(values, state);
                     }));
    if (tried_[values].cost() >= tried_[best_].cost() - 1e-9 * std::abs(evaluator_.cost()))
      return false;
    best_ = values;
    return true;
  }

  // Moves each parameter either way by its range over `scale`, and the levels all together.
  absl::StatusOr<bool> Explore(int64_t scale) {
    evaluator_.monitor().Report([this] { return absl::StrCat("fitting the rule ", family_.name); });
    const int64_t units =
        std::max(grid_.serviceable.last() / scale, CeilDiv(grid_.serviceable.step, 2));
    const int64_t steps = std::max<int64_t>(grid_.allowances.count / scale, 1);
    bool improved = false;
    for (size_t which = 0; which <= family_.parameters.size(); ++which) {
      for (const int64_t direction : {1, -1}) {
        Values values = best_;
        for (size_t i = 0; i < family_.parameters.size(); ++i) {
          const Parameter parameter = family_.parameters[i];
          if (i != which && (which < family_.parameters.size() || IsTonnes(parameter))) continue;
          values[parameter] =
              IsTonnes(parameter)
                  ? std::clamp<int64_t>(values[parameter] + direction * steps, 0,
                                        grid_.allowances.count)
                  : std::clamp<int64_t>(values[parameter] + direction * units,
                                        parameter == kMost
                                            ? 0
                                            : -dynamics_.max_backlog - (parameter == kMin ? 1 : 0),
                                        grid_.serviceable.last() + grid_.manufacture.most);
        }
        ASSIGN_OR_RETURN(const bool better, Try(values));
        improved |= better;
      }
    }
    return improved;
  }

  const PolicyEvaluator& evaluator_;
  const Dynamics& dynamics_;
  const dp::Grid& grid_;
  const Family& family_;
  std::map<Values, v1::SimpleRule> tried_;
  Values best_{};
};

}  // namespace

absl::StatusOr<v1::SimpleRule> PriceRule(const PolicyEvaluator& evaluator, Controller controller) {
  ASSIGN_OR_RETURN(const Flows flows, evaluator.Evaluate(controller));
  v1::SimpleRule rule;
  rule.set_cost(evaluator.mdp().Cost(flows));
  evaluator.SetExtraCost(flows, rule);
  rule.set_emissions(flows[Flow::kEmissions]);
  return rule;
}

absl::StatusOr<std::vector<v1::SimpleRule>> FitSimpleRules(const PolicyEvaluator& evaluator,
                                                           absl::string_view only, double unit) {
  const Rules& rules = evaluator.mdp().dynamics->rules;
  std::vector<Family> families = Families();
  std::erase_if(families, [&](const Family& family) {
    return (!only.empty() && family.name != only) ||
           (family.needs_returns && rules.remanufacture.capacity == 0) ||
           (family.needs_bank && rules.scheme != Scheme::kBank);
  });
  std::vector<absl::StatusOr<v1::SimpleRule>> found(families.size());
  ParallelFor(families.size(),
              [&](size_t i) { found[i] = RuleSearch(evaluator, families[i]).Run(unit); });
  std::vector<v1::SimpleRule> fitted;
  for (absl::StatusOr<v1::SimpleRule>& rule : found) {
    RETURN_IF_ERROR(rule.status());
    fitted.push_back(*std::move(rule));
  }
  // Of two that cost the same, the one with fewer parameters.
  std::ranges::stable_sort(fitted, {}, [](const v1::SimpleRule& rule) {
    return std::pair(std::round(rule.extra_share() * 1e7), rule.parameters_size());
  });
  return fitted;
}

}  // namespace capstock
