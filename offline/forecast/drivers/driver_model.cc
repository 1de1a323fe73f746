#include "offline/forecast/drivers/driver_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "engine/base/text.h"
#include "offline/forecast/series/regression.h"

namespace capstock {
namespace {

// Sales under a smaller factor, as in a week without working days, say little about the level.
constexpr float kLeastTellingFactor = 0.2F;
// A coming value counts as at most this many times the furthest that has been seen, so that a
// mistyped price cannot make an absurd order.
constexpr float kFurthestValue = 1.25F;
constexpr double kLargestFactor = 50;
constexpr double kLargestDoubt = 0.25;
// A smaller effect is not put into words.
constexpr double kLeastEffectNamed = 0.03;
// The note on a level gives the effect of a rise by this factor.
constexpr double kRiseDescribed = 1.1;
// Weighing drivers against each other takes time with the fifth power of their number. So beyond
// this many, each is first tried by itself.
constexpr size_t kMostWeighedAtOnce = 6;

// The drivers `used`, and then `rivals` unless that is empty.
DriverValues Chosen(const DriverValues& all, std::span<const size_t> used,
                    std::span<const float> rivals = {}) {
  DriverValues chosen = {used.size() + (rivals.empty() ? 0 : 1)};
  for (size_t t = 0; t < all.values.size() / all.width; ++t) {
    for (const size_t driver : used) chosen.values.push_back(all.In(t)[driver]);
    if (!rivals.empty()) chosen.values.push_back(rivals[t]);
  }
  return chosen;
}

std::vector<DriverFit> FitsOf(std::span<const DriverModel::Item> items,
                              std::span<const DriverValues> values, std::span<const size_t> used,
                              Span span, std::span<const float> rivals = {}) {
  std::vector<DriverFit> fits;
  fits.reserve(items.size());
  for (size_t i = 0; i < items.size(); ++i)
    fits.emplace_back(items[i].sales, Chosen(values[i], used, rivals), span);
  return fits;
}

// The drivers that are worth weighing together: those that help alone, and those that help beside
// the best of these.
std::vector<size_t> Candidates(std::span<const DriverModel::Item> items,
                               std::span<const DriverValues> values, Span span) {
  std::vector<size_t> all(values[0].width);
  std::iota(all.begin(), all.end(), 0);
  if (all.size() <= kMostWeighedAtOnce) return all;
  std::vector<double> margins(all.size());
  const auto try_beside = [&](std::vector<size_t> used, size_t driver) {
    used.push_back(driver);
    std::vector<DriverFit> fits = FitsOf(items, values, used, span);
    margins[driver] = MarginOfLastDriver(fits, FitTogether(fits));
  };
  const auto is_idle = [&margins](size_t driver) { return margins[driver] < 1; };
  for (const size_t driver : all) try_beside({}, driver);
  std::vector<size_t> best = all;
  std::erase_if(best, is_idle);
  std::ranges::stable_sort(best, std::greater(), [&margins](size_t j) { return margins[j]; });
  best.resize(std::min(best.size(), kMostWeighedAtOnce / 2));
  for (const size_t driver : all) {
    if (is_idle(driver) && !best.empty()) try_beside(best, driver);
  }
  std::erase_if(all, is_idle);
  return all;
}

// By period, the mean over `fits` of what their drivers do at the coefficients `common`.
std::vector<float> MeanEffects(std::span<const DriverFit> fits, std::span<const double> common) {
  std::vector<float> means(fits[0].values.values.size() / common.size());
  for (const DriverFit& fit : fits) {
    for (size_t t = 0; t < means.size(); ++t) {
      means[t] += static_cast<float>(LinearPredictor(common, fit.values.In(t)) /
                                     static_cast<double>(fits.size()));
    }
  }
  return means;
}

std::string ChangeText(double log_factor) {
  return absl::StrFormat("%+.0f%%", 100 * std::expm1(log_factor));
}

}  // namespace

void DriverEffects::TakeOut(Sales& sales) const {
  for (size_t t = 0; t < sales.size() && !factors.empty(); ++t)
    sales[t] = factors[t] < kLeastTellingFactor ? NAN : sales[t] / factors[t];
}

void DriverEffects::PutIn(size_t first, Outlook& outlook) const {
  for (size_t k = 0; k < outlook.means.size() && !factors.empty(); ++k) {
    const double factor = factors[first + k];
    const double chance = std::min(outlook.means[k], outlook.variances[k]);
    const double excess = outlook.variances[k] - chance;
    const double mean = outlook.means[k] *= factor;
    outlook.variances[k] = factor * (chance + factor * excess) + mean * mean * doubts[first + k];
  }
}

DriverModel::DriverModel(const Drivers& drivers, const Timeline& timeline, int ahead,
                         std::span<const Item> items)
    : scales_(drivers, timeline, ahead), span_(timeline.span), periods_(timeline.whole) {
  std::vector<DriverValues> values;
  values.reserve(items.size());
  for (const Item& item : items) values.push_back(scales_.Of(item.code));
  const std::vector<size_t> candidates =
      items.empty() ? std::vector<size_t>() : Candidates(items, values, span_);
  if (!candidates.empty()) {
    std::vector<DriverFit> fits = FitsOf(items, values, candidates, span_);
    for (const size_t j : HelpfulDrivers(fits, FitTogether(fits))) used_.push_back(candidates[j]);
  }
  if (!used_.empty()) Learn(items, values);
  for (size_t driver = 0; driver < drivers.names.size(); ++driver) notes_.push_back(Note(driver));
}

void DriverModel::Learn(std::span<const Item> items, std::span<const DriverValues> values) {
  std::vector<DriverFit> chosen = FitsOf(items, values, used_, span_);
  prior_ = FitTogether(chosen);
  rivals_ = MeanEffects(chosen, prior_.means);
  std::vector<DriverFit> with_rivals = FitsOf(items, values, used_, span_, rivals_);
  if (DriverPrior prior = FitTogether(with_rivals);
      HelpfulDrivers(with_rivals, prior).size() > used_.size()) {
    prior_ = std::move(prior);
    chosen = std::move(with_rivals);
  } else {
    rivals_.clear();
  }
  const size_t width = prior_.means.size();
  lowest_.resize(width);
  highest_.resize(width);
  for (const DriverFit& fit : chosen) {
    for (size_t i = 0; i < periods_ * width; ++i) {
      if (!Known(fit.sales[i / width])) continue;
      lowest_[i % width] = std::min(lowest_[i % width], fit.values.values[i]);
      highest_[i % width] = std::max(highest_[i % width], fit.values.values[i]);
    }
  }
}

std::string DriverModel::Note(size_t driver) const {
  const std::string subject = "The driver " + Quoted(scales_.names()[driver]);
  const auto place = std::ranges::find(used_, driver);
  if (place == used_.end())
    return subject + " is dropped, since it has not helped to forecast this plant's past.";
  const size_t j = place - used_.begin();
  const bool event = scales_.IsEvent(driver);
  const bool ratio = scales_.IsRatio(driver);
  const double value = ratio ? std::log(kRiseDescribed) : highest_[j];
  return absl::StrCat(subject, " is used. ",
                      ratio   ? "A rise of 10%"
                      : event ? "At its strongest, it"
                              : "At its highest, it",
                      " changes a typical item's demand by ", ChangeText(prior_.means[j] * value),
                      ", and each item has its own figure. ", scales_.Assumption(driver));
}

DriverValues DriverModel::ValuesOf(const std::string& item) const {
  DriverValues values = Chosen(scales_.Of(item), used_, rivals_);
  for (size_t i = 0; i < values.values.size(); ++i) {
    const size_t j = i % values.width;
    values.values[i] =
        std::clamp(values.values[i], kFurthestValue * lowest_[j], kFurthestValue * highest_[j]);
  }
  return values;
}

std::string DriverModel::EffectWords(const float* values,
                                     std::span<const double> coefficients) const {
  std::vector<std::string> parts;
  for (size_t j = 0; j < coefficients.size(); ++j) {
    const double effect = coefficients[j] * values[j];
    if (std::abs(effect) < kLeastEffectNamed) continue;
    parts.push_back(
        absl::StrCat(ChangeText(effect), " for the ",
                     j < used_.size() ? scales_.names()[used_[j]] : "other items' drivers"));
  }
  return absl::StrJoin(parts, ", ");
}

DriverEffects DriverModel::EffectsOn(const std::string& item, const Sales& sales) const {
  if (used_.empty()) return {};
  DriverFit fit(sales, ValuesOf(item), span_);
  const size_t width = fit.values.width;
  fit.coefficients = prior_.means;
  // Starting from a wide doubt lets an item with strong evidence leave the others.
  fit.doubts = DriverPrior::Vague(width).variances;
  for (int step = 0; step < DriverFit::kSteps; ++step) {
    fit.Linearise();
    for (int round = 0; round < 2; ++round) fit.Step(prior_);
  }
  DriverEffects effects;
  const double most = std::log(kLargestFactor);
  for (size_t t = 0; t < fit.values.values.size() / width; ++t) {
    const double log_factor = std::clamp(fit.LogFactor(t), -most, most);
    double doubt = 0;
    for (size_t j = 0; j < width; ++j) doubt += fit.doubts[j] * std::pow(fit.values.In(t)[j], 2);
    effects.factors.push_back(static_cast<float>(std::exp(log_factor)));
    effects.doubts.push_back(static_cast<float>(std::min(doubt, kLargestDoubt)));
    if (t >= periods_) effects.words.push_back(EffectWords(fit.values.In(t), fit.coefficients));
  }
  return effects;
}

}  // namespace capstock
