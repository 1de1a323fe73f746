#include "offline/plan/carbon/emissions_outlook.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace capstock {
namespace {

// A few years of history cannot show how far a bad year strays.
constexpr double kLeastLevelError = 0.05;
constexpr size_t kMostYears = 4;

double MeanOf(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

}  // namespace

// Each period is set against the same one a year before, so that the season drops out. With too
// short a history for that, it is set against the mean, and any season counts as error.
void MeasureErrors(std::span<const double> past, Span span, v1::EmissionsOutlook& outlook) {
  outlook.set_level_error(kLeastLevelError);
  const size_t year = span == Span::kDay ? 52 * 7 : PeriodsPerYear(span);
  past = past.last(std::min(past.size(), kMostYears * year));
  if (past.size() < 2 || MeanOf(past) <= 0) return;
  const double mean = MeanOf(past);
  const size_t quarter = year / 4;
  const size_t lag = past.size() >= year + quarter ? year : 0;
  std::vector<double> errors;
  for (size_t t = lag; t < past.size(); ++t)
    errors.push_back((past[t] - (lag > 0 ? past[t - lag] : mean)) / mean);

  double noise = 0;  // The variance of an error about those beside it.
  for (size_t t = 1; t < errors.size(); ++t)
    noise += std::pow(errors[t] - errors[t - 1], 2) / 2 / static_cast<double>(errors.size() - 1);
  const size_t window = std::min(quarter, errors.size());
  std::vector<double> squares;
  for (size_t t = 0; t + window <= errors.size(); ++t)
    squares.push_back(std::pow(MeanOf(std::span(errors).subspan(t, window)), 2));
  const double lasting = MeanOf(squares) - noise / static_cast<double>(window);
  // An error against last year has the noise of both years in it.
  outlook.set_period_error(std::sqrt(lag > 0 ? noise / 2 : noise));
  outlook.set_level_error(std::max(std::sqrt(std::max(lasting, 0.0)), kLeastLevelError));
}

v1::EmissionsOutlook OutlookOfPolicies(const v1::NightPlan& plan,
                                       std::span<const CompileOutcome> items) {
  v1::EmissionsOutlook outlook = plan.emissions();
  auto& means = *outlook.mutable_means();
  means.Resize(PeriodsPerYear(PeriodNamed(outlook.period()).value_or(Span::kWeek)), 0);
  double timing = 0;
  auto next = items.begin();
  for (const v1::NightPlan::Entry& entry : plan.entries()) {
    if (!entry.is_item() || !entry.has_model()) continue;
    // Where the policy does not show how an item's demand is met, it is all made new.
    double per_unit = entry.model().recovery().manufacture().emissions_per_unit();
    if (const absl::StatusOr<Compiled>& compiled = next++->compiled; compiled.ok()) {
      const v1::SolveResult& result = compiled->result;
      if (result.quantities().demand() > 0)
        per_unit = result.emissions() / result.quantities().demand();
      // The stock is taken to lie anywhere from 0 to twice its mean, at both ends of a stretch.
      timing += std::pow(per_unit * result.mean_stocks().serviceable(), 2) * 2 / 3;
    }
    for (int k = 0; k < std::min(means.size(), entry.requirements_size()); ++k)
      means[k] += per_unit * entry.requirements(k);
  }
  outlook.set_timing_error(std::sqrt(timing));
  return outlook;
}

}  // namespace capstock
