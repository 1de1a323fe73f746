#include "offline/compile/compiler/service_target.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/strings/str_cat.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/model/plan_of_model.h"
#include "engine/model/provenance.h"
#include "offline/compile/compiler/compile.h"
#include "offline/compile/compiler/two_lead_times.h"
#include "offline/solve/dp/solve.h"
#include "offline/solve/item/service_margin.h"
#include "offline/solve/recovery/min_max.h"

namespace capstock {
namespace {

constexpr int kMostTrials = 24;
// The search ends within this factor of the least margin, or within this share of the shortage.
constexpr double kCloseFactor = 1.04;
constexpr double kCloseShare = 0.9;
// How far above and below its first guess it looks.
constexpr double kWidestFactor = 1e4;
// The shifts of two lead times are tuned anew once the margin has moved by this factor.
constexpr double kRetuningFactor = 3;

// The margin is what a lost sale costs beyond making the unit.
class MarginSearch {
 public:
  MarginSearch(const v1::RecoveryModel& model, v1::SolveOptions options, const Monitor& monitor)
      : model_(model),
        options_(std::move(options)),
        monitor_(monitor),
        dynamics_(model),
        allowed_(1 - model.serviceable().fill_rate()) {
    options_.clear_tree();
    options_.set_tolerance(std::max(options_.tolerance(), 1e-4));
    unit_cost_ = dynamics_.Cost(dynamics_.Act({.manufacture = 1}, dynamics_.start.price_level)) -
                 dynamics_.rates[Flow::kManufactureRuns];
  }

  absl::StatusOr<PricedModel> Run() {
    const double guess = FirstGuess();
    const double least = std::max(
        {guess / kWidestFactor, model_.serviceable().lost_sale_cost() - unit_cost_, SafeMargin()});
    std::optional<Trial> low;  // The highest that misses the target, and the lowest that meets it.
    std::optional<Trial> high;
    double margin = std::max(guess, least);
    for (int trials = 0; trials < kMostTrials; ++trials) {
      ASSIGN_OR_RETURN(const Trial trial, Try(margin));
      (trial.shortage > allowed_ ? low : high) = trial;
      if (high && (high->shortage >= kCloseShare * allowed_ || high->margin <= least ||
                   (low && high->margin <= kCloseFactor * low->margin))) {
        break;
      }
      if (!high && margin >= guess * kWidestFactor) break;
      margin = std::max(NextMargin(low, high), least);
    }
    if (high) return PricedModel{At(high->margin), "", std::move(start_)};
    return PricedModel{
        At(margin), absl::StrCat("a fill rate of ", Percent(1 - allowed_), " is out of reach, and ",
                                 Percent(1 - low.value_or(Trial()).shortage),
                                 " is the most; check the capacities")};
  }

 private:
  struct Trial {
    double margin = 0;
    double shortage = 0;  // As a share of the demand.
  };

  double MeanDemand() const { return std::max(dynamics_.demand.back().mean(), 1e-3); }

  // An item's order curve gives a close guess in a millisecond. Other models take a newsvendor's
  // margin, for a unit that is held while a lot lasts.
  double FirstGuess() const {
    if (model_.has_item() && CanHavePlan(model_) && MeanDemand() >= 1) {
      ItemPlan plan = PlanOf(model_);
      return MeetServiceTarget(1 - allowed_, plan).margin * plan.unit;
    }
    const double holding = std::max(dynamics_.rates[Flow::kHeld], 1e-6 * (unit_cost_ + 1));
    const double lot = EconomicLot(MeanDemand(), dynamics_.rates[Flow::kManufactureRuns], holding);
    return holding * (0.25 / allowed_ + (lot + 1) / MeanDemand());
  }

  // The shortage falls roughly as one over the margin.
  double NextMargin(const std::optional<Trial>& low, const std::optional<Trial>& high) const {
    const auto off = [this](const Trial& trial) {
      return std::log((trial.shortage + 1e-12) / (0.95 * allowed_));
    };
    if (low && high) {
      const double share = std::clamp(off(*low) / (off(*low) - off(*high)), 0.25, 0.75);
      return low->margin * std::pow(high->margin / low->margin, share);
    }
    const Trial only = low.value_or(high.value_or(Trial()));
    return only.margin * std::exp(std::clamp(1.3 * off(only), -1.5, 1.5));
  }

  // The long run may meet its target from cores alone, or as soon as it pays to make any lot at
  // all. The forecast's own periods, with fewer cores or less demand, would then make nothing. So
  // the margin is kept clear of what a new lot costs in them for each unit sold.
  double SafeMargin() const {
    if (!dynamics_.forecast) return 0;
    const int periods = std::min(dynamics_.PeriodsSolved(), dynamics_.charged_periods);
    double total = 0;
    for (int period = 0; period < periods; ++period) total += dynamics_.Demand(period).mean();
    if (total < 1) return 0;
    const double rate = total / periods;
    const double setup = dynamics_.rates[Flow::kManufactureRuns];
    const double holding = dynamics_.rates[Flow::kHeld];
    const double lot = std::max(EconomicLot(rate, setup, holding),
                                static_cast<double>(dynamics_.rules.manufacture.AtLeast(1)));
    return LeastServiceMargin({rate, lot, setup, holding, unit_cost_, dynamics_.lead_time,
                               dynamics_.forecast->ends ? total : HUGE_VAL});
  }

  v1::RecoveryModel At(double margin) const {
    return WithLostSaleCost(model_, unit_cost_ + margin);
  }

  // With a forecast, it is the long run after it that must meet the target.
  absl::StatusOr<Trial> Try(double margin) {
    if (std::abs(std::log(margin / tuned_at_)) > std::log(kRetuningFactor)) {
      start_.shifts.reset();
      tuned_at_ = margin;
    }
    const Dynamics dynamics(At(margin));
    v1::SolveResult result;
    if (dynamics.HasTwoLeadTimes()) {
      ASSIGN_OR_RETURN(Solved solved, SolveTwoLeadTimes(dynamics, options_, /*want_policy=*/false,
                                                        monitor_, start_));
      result = std::move(solved.result);
    } else {
      ASSIGN_OR_RETURN(dp::RecoverySolution solution,
                       start_.slow.SolveLongRun(dynamics, options_, monitor_));
      result = std::move(solution.result);
    }
    RETURN_IF_ERROR(CheckConverged(result));
    const v1::Quantities& units = result.quantities();
    const double waiting = result.mean_stocks().backlog() * std::max(dynamics.horizon, 1);

    // Without demand, any margin will do.
    return Trial{margin, units.demand() > 0 ? (units.lost_sales() + waiting) / units.demand()
                                            : kCloseShare * allowed_};
  }

  const v1::RecoveryModel& model_;
  v1::SolveOptions options_;
  const Monitor& monitor_;
  Dynamics dynamics_;
  double allowed_;  // The share of demand that may be short.
  double unit_cost_ = 0;
  HeadStart start_;
  double tuned_at_ = HUGE_VAL;  // The margin at which its shifts were found.
};

}  // namespace

absl::StatusOr<PricedModel> PriceServiceTarget(const v1::RecoveryModel& model,
                                               const v1::SolveOptions& options,
                                               const Monitor& monitor) {
  if (!model.serviceable().has_fill_rate()) return PricedModel{model};
  return MarginSearch(model, options, monitor).Run();
}

}  // namespace capstock
