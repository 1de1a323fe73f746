#include "offline/forecast/drivers/drivers.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "offline/forecast/series/panel.h"

namespace capstock {
namespace {

// A driver is a level if it has a value other than 0 in this share of the periods that it spans.
constexpr double kLevelShare = 0.7;
// Over fewer periods, a run of values may be one long event.
constexpr double kFewestPeriodsOfALevel = 8;
// A level of 0, such as the working days of a closed week, counts as this share of the usual one.
constexpr float kLeastRatio = 0.05F;

// Of the last `count` of `values` that are known, or NaN if none is.
float LatestMedian(std::span<const float> values, size_t count) {
  std::vector<float> known;
  for (size_t t = values.size(); t-- > 0 && known.size() < count;) {
    if (Known(values[t])) known.push_back(values[t]);
  }
  if (known.empty()) return NAN;
  const auto middle = known.begin() + std::ssize(known) / 2;
  std::ranges::nth_element(known, middle);
  return *middle;
}

}  // namespace

void Drivers::ForgetFrom(int64_t end) {
  for (auto& [item, rows] : by_item) {
    rows.periods.erase(std::ranges::lower_bound(rows.periods, end), rows.periods.end());
    rows.values.resize(rows.periods.size() * names.size());
  }
}

DriverScales::DriverScales(const Drivers& drivers, const Timeline& timeline, int ahead)
    : drivers_(drivers), timeline_(timeline), periods_(timeline.whole + ahead) {
  for (size_t driver = 0; driver < drivers.names.size(); ++driver)
    columns_.push_back(Survey(driver));
}

// It goes by counts and by the largest value, which do not depend on the order of the items.
DriverScales::Column DriverScales::Survey(size_t driver) const {
  Column column;
  double spanned = 0;
  double others = 0;  // Values other than 0.
  double lists = 0;
  float least = 0;
  float largest = 0;
  bool only_ones = true;
  for (const auto& [item, rows] : drivers_.by_item) {
    std::optional<int64_t> first;
    int64_t last = 0;
    for (size_t i = 0; i < rows.periods.size(); ++i) {
      const float value = rows.values[i * drivers_.names.size() + driver];
      if (!Known(value)) continue;
      last = rows.periods[i];
      first = first.value_or(last);
      others += value != 0 ? 1 : 0;
      only_ones &= value == 0 || value == 1;
      least = std::min(least, value);
      largest = std::max(largest, std::abs(value));
    }
    if (!first) continue;
    ++lists;
    spanned += static_cast<double>(last - *first + 1);
    column.last_period = std::max(column.last_period, last);
  }
  if (!only_ones && others >= std::max(kLevelShare * spanned, kFewestPeriodsOfALevel * lists))
    column.kind = least < 0 ? Kind::kSigned : Kind::kRatio;
  if (largest > 0) column.scale = largest;
  return column;
}

// A level that is missing is the median of the quarter's worth of values before it.
void DriverScales::Scale(const Column& column, std::vector<float>& values) const {
  if (column.kind == Kind::kEvent) {
    for (float& value : values)
      value = Known(value) ? static_cast<float>(value / column.scale) : 0.0F;
    return;
  }
  const size_t quarter = PeriodsPerYear(timeline_.span) / 4;
  const std::vector<float> given = values;
  float usual = LatestMedian(std::span(given).first(timeline_.whole), quarter);
  if (!Known(usual)) usual = LatestMedian(given, given.size());
  if (!Known(usual) || (column.kind == Kind::kRatio && usual <= 0)) {
    std::ranges::fill(values, 0);
    return;
  }
  float stand_in = *std::ranges::find_if(given, Known);
  for (size_t t = 0; t < values.size(); ++t) {
    if (!Known(given[t]) && t > 0 && Known(given[t - 1]))
      stand_in = LatestMedian(std::span(given).first(t), quarter);
    const float value = Known(given[t]) ? given[t] : stand_in;
    values[t] = column.kind == Kind::kRatio ? std::log(std::max(value / usual, kLeastRatio))
                                            : static_cast<float>((value - usual) / column.scale);
  }
}

DriverValues DriverScales::Of(const std::string& item) const {
  const size_t width = columns_.size();
  DriverValues all = {width, std::vector<float>(periods_ * width)};
  std::vector<std::string> codes = {""};  // The rows of each stand in place of those before it.
  if (const auto old = drivers_.predecessors.find(item); old != drivers_.predecessors.end())
    codes.insert(codes.end(), old->second.begin(), old->second.end());
  codes.push_back(item);
  std::vector<float> values(periods_);
  for (size_t driver = 0; driver < width; ++driver) {
    std::ranges::fill(values, NAN);
    for (const std::string& code : codes) {
      const auto found = drivers_.by_item.find(code);
      if (found == drivers_.by_item.end()) continue;
      const Drivers::Rows& rows = found->second;
      for (size_t i = 0; i < rows.periods.size(); ++i) {
        const int64_t t = rows.periods[i] - timeline_.first;
        const float value = rows.values[i * width + driver];
        if (t >= 0 && t < periods_ && Known(value)) values[t] = value;
      }
    }
    Scale(columns_[driver], values);
    for (int t = 0; t < periods_; ++t) all.values[t * width + driver] = values[t];
  }
  return all;
}

std::string DriverScales::Assumption(size_t driver) const {
  const Column& column = columns_[driver];
  return absl::StrCat(
      "Its last value is for ",
      absl::FormatCivilTime(FirstDayOf(column.last_period, timeline_.span)),
      "; after that, and wherever it has none, it is taken to be ",
      column.kind == Kind::kEvent ? "0." : "the item's usual value of the quarter before.");
}

}  // namespace capstock
