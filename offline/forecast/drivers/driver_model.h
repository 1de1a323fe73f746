// Learns what each driver does to demand.
//
// A driver multiplies demand by exp(coefficient * value). The coefficients are learnt across all
// items, and an item departs from the common ones as far as its own history gives evidence.
//
// A driver is kept only if it helps in cross-validation. Past effects are taken out of the level
// and the season. Where it helps, the model also learns how an item loses sales to the others'
// offers. A coming value counts as at most a quarter beyond the furthest past one, so that a
// mistyped price cannot make an absurd order.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "offline/forecast/drivers/driver_fit.h"
#include "offline/forecast/series/outlook.h"
#include "offline/forecast/series/panel.h"

namespace capstock {

// What the drivers do to one item.
struct DriverEffects {
  // The factor on its demand in a period of the history, or of those after it.
  double Factor(size_t period) const { return factors.empty() ? 1 : factors[period]; }
  // Turns `sales` into what they would have been in ordinary periods.
  void TakeOut(Sales& sales) const;
  // Turns a forecast for ordinary periods into one for those from `first` on.
  void PutIn(size_t first, Outlook& outlook) const;

  // By period. They are empty if no driver is used.
  std::vector<float> factors;
  std::vector<float> doubts;       // The variance of the factor's logarithm.
  std::vector<std::string> words;  // From the first coming period, as in "+85% for the promotion".
};

// Immutable once built. The same items in the same order give the same model.
class DriverModel {
 public:
  struct Item {
    std::string code;
    Sales sales;
  };

  // The arguments are as for DriverScales.
  DriverModel(const Drivers& drivers, const Timeline& timeline, int ahead,
              std::span<const Item> items);

  // `sales` need not be among those that were learnt from.
  DriverEffects EffectsOn(const std::string& item, const Sales& sales) const;
  // Sentences on each driver: what it does, or that it is dropped.
  const std::vector<std::string>& notes() const { return notes_; }

 private:
  void Learn(std::span<const Item> items, std::span<const DriverValues> values);
  DriverValues ValuesOf(const std::string& item) const;
  std::string EffectWords(const float* values, std::span<const double> coefficients) const;
  std::string Note(size_t driver) const;

  DriverScales scales_;
  Span span_;
  size_t periods_;
  std::vector<size_t> used_;  // The drivers that have earned their place. The rest is by these.
  DriverPrior prior_;
  std::vector<float> lowest_;  // Of the values in periods with known sales.
  std::vector<float> highest_;
  // Items take sales from each other. So if it helps, there is one more value after those of the
  // drivers used: by period, what those drivers do to the plant's items on average.
  std::vector<float> rivals_;
  std::vector<std::string> notes_;
};

}  // namespace capstock
