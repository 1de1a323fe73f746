#include "offline/forecast/planner.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "engine/base/figures.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// How many of the latest periods speak for an item's present rate of sales.
constexpr int kRecentPeriods = 8;
// So many periods that all differ from the sales are no longer a promotion.
constexpr int kLastingPeriods = 4;
// The least standard deviation of a planner's figure that comes without one, as a share of it.
constexpr double kPlannerError = 0.1;

// Two totals contradict each other from this factor, and so many standard deviations apart.
constexpr double kFarApart = 2;
constexpr double kBeyondChance = 3;

struct Total {
  void Add(double units) { sum += units, ++count; }
  double Mean() const { return sum / std::max(count, 1); }

  double sum = 0;
  int count = 0;
};

// Of the known periods from `first` to before `end`, the last `most`.
Total LatestSales(const Sales& sales, int64_t first, int64_t end, int most) {
  Total total;
  for (int64_t t = end - 1; t >= std::max<int64_t>(first, 0) && total.count < most; --t) {
    if (Known(sales[t])) total.Add(sales[t]);
  }
  return total;
}

bool Contradict(double one, double other, double dispersion) {
  const auto [low, high] = std::minmax(one, other);
  return high > kFarApart * low &&
         high - low > kBeyondChance * std::sqrt(dispersion * (low + high) / 2);
}

void CheckPlanned(const Timeline& timeline, const PlannedDemand& planned, const Sales& sales,
                  const Outlook& outlook, std::vector<std::string>& warnings) {
  const double dispersion = std::max(outlook.variances[0] / (outlook.means[0] + 1e-9), 1.0);
  const std::string periods = absl::StrCat(Name(timeline.span), "s");
  Total foreseen;
  Total sold;
  Total coming;
  Total expected;
  for (const auto& [period, figure] : planned) {
    const int64_t ahead = period - timeline.Next();
    const int64_t t = timeline.whole + ahead;
    if (ahead < 0 && ahead >= -kRecentPeriods && t >= 0 && Known(sales[t])) {
      foreseen.Add(figure.demand);
      sold.Add(sales[t]);
    } else if (ahead >= 0 && ahead < kRecentPeriods) {
      coming.Add(figure.demand);
      expected.Add(outlook.means[ahead]);
    }
  }
  if (sold.count >= 2 && Contradict(foreseen.sum, sold.sum, dispersion)) {
    warnings.push_back(absl::StrCat("the forecast file had ", Pretty(foreseen.sum), " for ",
                                    sold.count, " recent ", periods, ", in which ",
                                    Pretty(sold.sum), " were sold; check its figures"));
  } else if (coming.count >= kLastingPeriods && expected.sum > 0 &&
             Contradict(coming.sum, expected.sum, dispersion)) {
    warnings.push_back(absl::StrCat("the forecast file has ", Pretty(coming.sum), " for ",
                                    coming.count, " coming ", periods, ", where sales point to ",
                                    Pretty(std::round(expected.sum)), "; its figures are used"));
  }
}

// Keeps the forecast's ratio of variance to mean, if that leaves the planner's figure uncertain
// enough.
void MoveMean(double mean, size_t period, Outlook& outlook) {
  outlook.variances[period] =
      std::max(outlook.variances[period] / (outlook.means[period] + 1e-9) * mean,
               mean * outlook.unit + std::pow(kPlannerError * mean, 2));
  outlook.means[period] = mean;
}

}  // namespace

void BorrowHistory(const std::string& like_code, const Sales& like, Sales& sales,
                   std::vector<std::string>& warnings) {
  const int64_t periods = std::ssize(sales);
  const int64_t launch =
      std::ranges::find_if(sales, [](float units) { return units > 0; }) - sales.begin();
  const Total own =
      LatestSales(sales, launch, std::min(launch + kRecentPeriods, periods), kRecentPeriods);
  const double theirs = LatestSales(like, 0, launch, kRecentPeriods).Mean();
  if (theirs == 0) {
    if (own.count == 0)
      warnings.push_back(
          absl::StrCat("it is like ", Quoted(like_code), ", which has not sold lately"));
    return;
  }
  if (own.count >= 2 && own.count < kRecentPeriods && Contradict(own.sum, own.count * theirs, 2)) {
    warnings.push_back(absl::StrCat("it sells ", Pretty(own.Mean()), " a period, and ",
                                    Quoted(like_code), ", which it is like, sold ", Pretty(theirs),
                                    "; the forecast leans to its own sales"));
  }
  const double scale = std::pow(own.Mean() / theirs, own.count / (own.count + 1.0));
  for (int64_t t = 0; t < launch; ++t) sales[t] = static_cast<float>(like[t] * scale);
}

int Override(const Timeline& timeline, const PlannedDemand& planned, const Sales& sales,
             Outlook& outlook, std::vector<std::string>& warnings) {
  CheckPlanned(timeline, planned, sales, outlook, warnings);
  int count = 0;
  for (const auto& [period, figure] : planned) {
    const int64_t k = period - timeline.Next();
    if (k < 0 || k >= std::ssize(outlook.means)) continue;
    MoveMean(figure.demand, k, outlook);
    outlook.variances[k] = figure.variance.value_or(outlook.variances[k]);
    ++count;
  }
  return count;
}

std::vector<double> Adjust(const Timeline& timeline, const Adjustment& adjustment,
                           Outlook& outlook) {
  const auto all_days = static_cast<double>(adjustment.to - adjustment.from + 1);
  std::vector<double> added(outlook.means.size());
  for (int k = 0; k < std::ssize(added); ++k) {
    const absl::CivilDay first = FirstDayOf(timeline.Next() + k, timeline.span);
    const absl::CivilDay end = FirstDayOf(timeline.Next() + k + 1, timeline.span);
    const auto days =
        static_cast<double>(std::min(adjustment.to + 1, end) - std::max(adjustment.from, first));
    if (days <= 0) continue;
    const double before = outlook.means[k];
    const double factor = 1 + adjustment.share * days / static_cast<double>(end - first);
    outlook.means[k] *= factor;
    outlook.variances[k] *= factor;
    if (adjustment.units != 0)
      MoveMean(std::max(outlook.means[k] + adjustment.units * days / all_days, 0.0), k, outlook);
    added[k] = outlook.means[k] - before;
  }
  return added;
}

void EndOn(const Timeline& timeline, absl::CivilDay end, const Sales& sales, Outlook& outlook,
           std::vector<std::string>& warnings) {
  const int64_t last = PeriodOf(end - 1, timeline.span);
  const int64_t left = last + 1 - timeline.Next();
  if (last < timeline.first - 1) {
    warnings.push_back(absl::StrCat("its end_date, ", absl::FormatCivilTime(end),
                                    ", lies before all the history, and is not used"));
    return;
  }
  const Total since = LatestSales(sales, timeline.whole + left, timeline.whole, kRecentPeriods);
  if (since.sum > 0) {
    warnings.push_back(absl::StrCat("its end_date, ", absl::FormatCivilTime(end),
                                    ", has passed, yet it has lately sold ", Pretty(since.sum),
                                    "; nothing is made until that date is changed"));
  }
  if (left > std::ssize(outlook.means)) return;
  outlook.periods_left = std::max<int64_t>(left, 0);
  const absl::CivilDay first_day = FirstDayOf(last, timeline.span);
  const double last_share = static_cast<double>(end - first_day) /
                            static_cast<double>(FirstDayOf(last + 1, timeline.span) - first_day);
  for (std::vector<double>* values : {&outlook.means, &outlook.variances}) {
    for (int64_t k = std::max<int64_t>(left - 1, 0); k < std::ssize(*values); ++k)
      (*values)[k] *= k < left ? last_share : 0;
  }
}

}  // namespace capstock
