#include "offline/forecast/drivers/driver_model.h"

#include <algorithm>
#include <cmath>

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
  std::vector<DriverFit> fits;
  for (const Item& item : items) fits.emplace_back(item.sales, scales_.Of(item.code), span_);
  if (!fits.empty()) used_ = HelpfulDrivers(fits, FitTogether(fits));
  if (!used_.empty()) Learn(fits);
  for (size_t driver = 0; driver < drivers.names.size(); ++driver) notes_.push_back(Note(driver));
}

void DriverModel::Learn(std::span<const DriverFit> fits) {
  const auto choose = [&](std::span<const float> rivals) {
    std::vector<DriverFit> chosen;
    for (const DriverFit& fit : fits)
      chosen.emplace_back(fit.sales, Chosen(fit.values, used_, rivals), span_);
    return chosen;
  };
  std::vector<DriverFit> chosen = choose({});
  prior_ = FitTogether(chosen);
  rivals_ = MeanEffects(chosen, prior_.means);
  std::vector<DriverFit> with_rivals = choose(rivals_);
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
