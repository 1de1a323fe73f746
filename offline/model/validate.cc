#include "offline/model/validate.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "engine/base/text.h"
#include "engine/model/pmf.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

constexpr size_t kMaxNameBytes = 200;

template <typename Form>
bool CheckMean(const Form& form, const Checker& check) {
  return check.Present("mean", form.has_mean(), "the mean per period") &&
         check.Units("mean", form.mean());
}

bool CheckMeanAndSd(const v1::Distribution::MeanAndSd& form, const Checker& check) {
  const bool mean_passed = CheckMean(form, check);
  return check.Present("sd", form.has_sd(), "the standard deviation") &&
         check.Units("sd", form.sd()) && mean_passed;
}

bool CheckWeights(const google::protobuf::Map<int32_t, double>& weights, const Checker& check) {
  bool passed = true;
  double total = 0;
  for (const auto& [quantity, weight] : std::map<int32_t, double>(weights.begin(), weights.end())) {
    const std::string key = absl::StrCat(quantity);
    passed &= check.Units(key, quantity) && check.Between(key, weight, 0, 1e15);
    total += weight;
  }
  return passed && check.Require("", total > 0, "every weight is 0; give one above 0");
}

bool CheckNegativeBinomial(const v1::Distribution::MeanAndSd& form, const Checker& check) {
  return CheckMeanAndSd(form, check) &&
         check.Require("mean", form.mean() > 0,
                       "want a number above 0; for none, use pmf: {0: 1}") &&
         check.Require("sd", form.sd() * form.sd() > form.mean(),
                       absl::StrCat("want more than the square root of the mean, ",
                                    std::sqrt(form.mean()), ", got ", NumberText(form.sd()),
                                    "; for a steadier quantity use poisson, normal or pmf"));
}

bool CheckRange(const v1::Distribution::Range& form, const Checker& check) {
  return check.Units("min", form.min()) &&
         check.Present("max", form.has_max(), "the largest quantity") &&
         check.Between("max", form.max(), form.min(), kMaxQuantity);
}

void CheckNewsvendor(const v1::NewsvendorModel& model, const Checker& check) {
  if (check.Present("demand", model.has_demand(), "its distribution, such as poisson: {mean: 4}")) {
    IsContinuous(model) ? CheckDistribution(model.demand(), check.In("demand"))
                        : CheckWholeUnits(model.demand(), check.In("demand"));
  }
  check.Present("overage_cost", model.has_overage_cost(), "the cost of a unit wasted");
  check.Money("overage_cost", model.overage_cost());
  check.Present("underage_cost", model.has_underage_cost(), "the cost of a unit short");
  check.Money("underage_cost", model.underage_cost());
  if (check.Money("disposal_tax", model.disposal_tax())) {
    check.Between("quota_reward", model.quota_reward(), 0, model.disposal_tax());
  }
  check.Require("overage_cost",
                !model.has_overage_cost() || model.overage_cost() != 0 || model.disposal_tax() != 0,
                "free waste has no best order; give this or disposal_tax a value above 0");
  if (check.Units("quota", model.quota())) {
    check.Require(
        "quota", IsContinuous(model) || model.quota() == std::floor(model.quota()),
        "want a whole number, as the demand is in whole units, got " + NumberText(model.quota()));
  }
  if (model.has_periods()) check.Between("periods", model.periods(), 1, kMaxPeriods);
}

}  // namespace

bool IsContinuous(const v1::NewsvendorModel& model) {
  const v1::Distribution& demand = model.demand();
  return model.periods() <= 1 &&
         (demand.has_normal() || demand.has_exponential() || demand.has_uniform());
}

void CheckName(absl::string_view name, const Checker& check) {
  if (!check.Present("", !name.empty(), "the name to ask for the policy by")) return;
  check.Require("", name.size() <= kMaxNameBytes,
                absl::StrCat("want at most ", kMaxNameBytes, " bytes, got ", name.size()));
  check.Require(
      "",
      std::ranges::none_of(name, absl::ascii_iscntrl) && absl::StripAsciiWhitespace(name) == name,
      absl::StrCat("want no control characters and no spaces at the ends, got ", Quoted(name)));
}

bool CheckDistribution(const v1::Distribution& distribution, const Checker& check) {
  const std::array forms = {!distribution.pmf().empty(),          distribution.has_poisson(),
                            distribution.has_negative_binomial(), distribution.has_normal(),
                            distribution.has_exponential(),       distribution.has_uniform()};
  if (!check.Require("", std::ranges::count(forms, true) == 1,
                     "give exactly one of pmf, poisson, negative_binomial, normal, exponential "
                     "and uniform")) {
    return false;
  }
  if (distribution.has_poisson()) return CheckMean(distribution.poisson(), check.In("poisson"));
  if (distribution.has_normal()) return CheckMeanAndSd(distribution.normal(), check.In("normal"));
  if (distribution.has_uniform()) return CheckRange(distribution.uniform(), check.In("uniform"));
  if (distribution.has_exponential()) {
    return CheckMean(distribution.exponential(), check.In("exponential"));
  }
  if (distribution.has_negative_binomial()) {
    return CheckNegativeBinomial(distribution.negative_binomial(), check.In("negative_binomial"));
  }
  return CheckWeights(distribution.pmf(), check.In("pmf"));
}

bool CheckWholeUnits(const v1::Distribution& distribution, const Checker& check, bool sketched) {
  return CheckDistribution(distribution, check) &&
         check.Require("",
                       (sketched && Pmf::IsSketched(distribution)) ||
                           Pmf::EstimateSize(distribution) <= Pmf::kMaxSize,
                       absl::StrCat("spreads over more than ", NumberText(Pmf::kMaxSize),
                                    " quantities; count in larger units, such as boxes"));
}

std::vector<Fault> FindFaults(const v1::Model& model) {
  std::vector<Fault> faults;
  const Checker check(faults);
  CheckName(model.name(), check.In("name"));
  switch (model.kind_case()) {
    case v1::Model::kRecovery:
      CheckRecovery(model.recovery(), check.In("recovery"));
      break;
    case v1::Model::kNewsvendor:
      CheckNewsvendor(model.newsvendor(), check.In("newsvendor"));
      break;
    case v1::Model::kStrategy:
      CheckStrategy(model.strategy(), check.In("strategy"));
      break;
    case v1::Model::kAccount:
      CheckAccount(model.account(), check.In("account"));
      break;
    case v1::Model::KIND_NOT_SET:
      check.Present("recovery", false, "the model under this key, or under newsvendor or strategy");
      break;
  }
  return faults;
}

}  // namespace capstock
