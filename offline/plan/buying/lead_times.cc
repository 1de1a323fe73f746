#include "offline/plan/buying/lead_times.h"

#include <algorithm>
#include <cmath>

namespace capstock {
namespace {

// An order counts half as much as one that was placed so many days later.
constexpr double kHalfLifeDays = 540;
// With orders on n days, the spread is widened by the root of 1 + this / n, as for a small sample.
constexpr double kFewDays = 5;
// With fewer deliveries than this, the stated lead time counts as a third of those that are
// missing.
constexpr int kEnoughDeliveries = 10;
// The slowest deliveries, up to this share, are taken as the next slowest. They are often a
// mistyped date.
constexpr double kOutlierShare = 0.01;
constexpr int kRarelyOvertaken = 2;

// A day's delay means little more for an item that is to come at once than for one that takes a
// little while. So a stated lead time counts as at least so many periods.
constexpr int kShortestScale = 2;

double ScaleOf(int stated) { return std::max(stated, kShortestScale) + 0.5; }
double RatioOf(int periods, int stated) { return std::log1p((periods - stated) / ScaleOf(stated)); }
int PeriodsAt(double ratio, int stated) {
  return static_cast<int>(std::clamp(stated + std::expm1(ratio) * ScaleOf(stated) + 0.5, 0.0, 1e6));
}

}  // namespace

// 31 days are one month.
int PeriodsIn(double days, Span span) {
  return static_cast<int>(std::clamp(std::ceil(days / std::ceil(MeanDays(span))), -1.0, 1e6));
}

int LeadTime::Quantile(double chance) const {
  for (const auto& [periods, own] : chances) {
    chance -= own;
    if (chance <= 1e-9) return periods;
  }
  return chances.rbegin()->first;
}

double LeadTime::Variance() const {
  double mean = 0;
  double squares = 0;
  for (const auto& [periods, chance] : chances)
    mean += chance * periods, squares += chance * periods * periods;
  return std::max(squares - mean * mean, 0.0);
}

SupplierLeadTimes::SupplierLeadTimes(std::span<const Delivery> deliveries, absl::CivilDay today,
                                     Span span) {
  const auto has_come = [today](const Delivery& one) {
    return one.received.value_or(today + 1) <= today;
  };
  const auto periods_of = [&](const Delivery& one) {
    return PeriodsIn(
        static_cast<double>(std::min(one.received.value_or(today), today) - one.ordered), span);
  };
  const auto weight_of = [today](const Delivery& one) {
    return std::exp2(-std::min(static_cast<double>(today - one.ordered) / kHalfLifeDays, 30.0));
  };
  std::vector<int> all;
  for (const Delivery& one : deliveries) {
    if (has_come(one)) all.push_back(periods_of(one));
  }
  received_ = static_cast<int>(all.size());
  if (all.empty()) return;
  std::ranges::nth_element(all, all.begin() + received_ / 2);
  usual_ = all[received_ / 2];

  std::map<std::string, std::vector<Sample>> by_item;
  for (const Delivery& one : deliveries) {
    if (one.ordered >= today && !has_come(one)) continue;
    by_item[one.item].push_back(
        {RatioOf(periods_of(one), one.stated.value_or(usual_)), weight_of(one), !has_come(one)});
  }
  FindItemEffects(by_item);
  std::vector<Sample> samples;
  for (const auto& [item, own] : by_item) {
    for (Sample sample : own) {
      sample.ratio -= effects_[item];
      samples.push_back(sample);
    }
  }
  FindChances(std::move(samples));
  std::map<absl::CivilDay, double> days;
  std::map<std::pair<absl::string_view, absl::CivilDay>, absl::CivilDay> firsts;  // To come.
  for (const Delivery& one : deliveries) {
    if (!has_come(one)) continue;
    days[one.ordered] = weight_of(one);
    absl::CivilDay& first = firsts.try_emplace({one.item, one.ordered}, today).first->second;
    first = std::min(first, one.received.value_or(today));
  }
  double count = 1;
  for (const auto& [day, weight] : days) count += weight;
  Widen(count);
  int overtaken = 0;
  for (auto one = firsts.begin(), next = std::next(one); next != firsts.end(); one = next++)
    overtaken += one->first.first == next->first.first && next->second < one->second ? 1 : 0;
  overtakes_ = overtaken > kRarelyOvertaken;
}

// Lines that are ordered on one day mostly come together, so it is the `days` that count.
void SupplierLeadTimes::Widen(double days) {
  double median = 0;
  for (double below = 0; const auto& [ratio, chance] : chances_) {
    if (below < 0.5) median = ratio;
    below += chance;
  }
  for (auto& [ratio, chance] : chances_)
    ratio = median + (ratio - median) * std::sqrt(1 + kFewDays / days);
}

// A one-way model of random effects, fitted by its moments.
void SupplierLeadTimes::FindItemEffects(const std::map<std::string, std::vector<Sample>>& by_item) {
  struct Sums {
    double count = 0, sum = 0, squares = 0;
  };
  std::map<std::string, Sums> items;
  for (const auto& [item, samples] : by_item) {
    for (const Sample& one : samples) {
      if (one.is_open) continue;
      Sums& own = items[item];
      own = {own.count + 1, own.sum + one.ratio, own.squares + one.ratio * one.ratio};
    }
  }
  const auto groups = static_cast<double>(items.size());
  if (groups < 2 || received_ <= groups) return;
  Sums all;
  double of_means = 0;
  double counts_squared = 0;
  for (const auto& [item, own] : items) {
    all = {all.count + own.count, all.sum + own.sum, all.squares + own.squares};
    of_means += own.sum * own.sum / own.count;
    counts_squared += own.count * own.count;
  }
  const double within = std::max(all.squares - of_means, 0.0) / (all.count - groups);
  const double between = (of_means - all.sum * all.sum / all.count - (groups - 1) * within) /
                         (all.count - counts_squared / all.count);
  if (between <= 1e-9) return;
  for (const auto& [item, own] : items)
    effects_[item] =
        (own.sum / own.count - all.sum / all.count) * own.count / (own.count + within / between);
}

// An order that is still open may yet come today, so it outlasts only the shorter ratios.
void SupplierLeadTimes::FindChances(std::vector<Sample> samples) {
  std::ranges::sort(samples, {},
                    [](const Sample& one) { return std::pair(one.ratio, !one.is_open); });
  double at_risk = 0;
  for (const Sample& one : samples) at_risk += one.weight;
  double later = 1;  // The chance of a ratio beyond those so far.
  for (const Sample& one : samples) {
    if (!one.is_open || &one == &samples.back()) {
      double chance = later * std::min(one.weight / std::max(at_risk, 1e-300), 1.0);
      if (later - chance < kOutlierShare) chance = later;
      chances_.emplace_back(one.ratio, chance);
      later -= chance;
      if (later <= 0) return;
    }
    at_risk -= one.weight;
  }
}

LeadTime SupplierLeadTimes::Of(const std::string& item, std::optional<int> stated) const {
  const double prior = stated ? std::max(kEnoughDeliveries - received_, 0) / 3.0 : 0;
  const double share = received_ / (received_ + prior);
  const auto effect = effects_.find(item);
  const double own = effect != effects_.end() ? effect->second : 0;
  LeadTime lead_time;
  for (const auto& [ratio, chance] : chances_)
    lead_time.chances[PeriodsAt(own + ratio, stated.value_or(usual_))] += share * chance;
  if (stated && prior > 0) lead_time.chances[*stated] += 1 - share;
  return lead_time;
}

}  // namespace capstock
