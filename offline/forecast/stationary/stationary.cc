#include "offline/forecast/stationary/stationary.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "offline/forecast/stationary/fit.h"
#include "offline/forecast/stationary/season.h"

namespace capstock {
namespace {

// Sets demand_by_period and describes it, if the demand has a season.
std::string FitDemandSeason(const Timeline& timeline, const Series& series,
                            v1::RecoveryModel& model) {
  const int length = SeasonLength(timeline.span);
  if (std::ssize(series.demand) < 3 * int64_t{length}) return "";
  std::vector<int> positions;
  positions.reserve(series.periods.size());
  for (const int period : series.periods) positions.push_back(timeline.SeasonPosition(period));
  const std::vector<v1::Distribution> season = FitSeason(series.demand, positions, length);
  if (season.empty()) return "";
  model.mutable_demand_by_period()->Add(season.begin(), season.end());
  const auto mean = [](const v1::Distribution& one) {
    return one.poisson().mean() + one.negative_binomial().mean() + one.normal().mean();
  };
  const auto [low, high] = std::ranges::minmax_element(season, {}, mean);
  return absl::StrFormat(
      "demand repeats every %d %ss, from %.4g in period %d to %.4g in period %d; a request "
      "gives its period, where 1 is %s",
      length, Name(timeline.span), mean(*low), low - season.begin() + 1, mean(*high),
      high - season.begin() + 1,
      timeline.span == Span::kMonth ? "January"
      : timeline.span == Span::kDay ? "Monday"
                                    : "the first ISO week");
}

}  // namespace

std::string FitStationary(const Timeline& timeline, const Series& series, bool seasons,
                          v1::RecoveryModel& model) {
  std::string season = seasons ? FitDemandSeason(timeline, series, model) : "";
  if (season.empty()) *model.mutable_demand() = Fit(series.demand, PeriodsPerYear(timeline.span));
  return season;
}

}  // namespace capstock
