// What a plant knows about each period that may move its demand: prices, promotions, holidays,
// working days, or a customer's own forecast.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "offline/forecast/series/series.h"

namespace capstock {

// The table of drivers, as it was read.
struct Drivers {
  static constexpr size_t kMostColumns = 50;

  struct Rows {
    std::vector<int64_t> periods;  // Their numbers, rising.
    std::vector<float> values;     // By period and then by driver. NaN where none is given.
  };

  // Leaves out the values from the period numbered `end` on.
  void ForgetFrom(int64_t end);

  std::vector<std::string> names;
  absl::flat_hash_map<std::string, Rows> by_item;  // The empty code stands for every item.
  // By item: the parts that it has replaced, whose rows count where it has none.
  absl::flat_hash_map<std::string, std::vector<std::string>> predecessors;
};

// An item's drivers as numbers for a regression, in which 0 is an ordinary period.
struct DriverValues {
  const float* In(size_t period) const { return &values[period * width]; }

  size_t width = 0;
  std::vector<float> values;  // By period of the history and beyond, and then by driver.
};

// Finds what kind of number each driver is, and turns any item's rows into DriverValues.
class DriverScales {
 public:
  // The values are to cover the history and `ahead` periods more. `drivers` must outlive this.
  DriverScales(const Drivers& drivers, const Timeline& timeline, int ahead);

  DriverValues Of(const std::string& item) const;

  const std::vector<std::string>& names() const { return drivers_.names; }
  // Whether the driver is something that happens now and then, and not a level such as a price.
  bool IsEvent(size_t driver) const { return columns_[driver].kind == Kind::kEvent; }
  // Whether its values are logarithms of ratios to the usual one.
  bool IsRatio(size_t driver) const { return columns_[driver].kind == Kind::kRatio; }
  // Says what is assumed after the driver's last value, or where it has none.
  std::string Assumption(size_t driver) const;

 private:
  enum class Kind : uint8_t {
    kEvent,  // Mostly 0 or absent, as a promotion or a discount is.
    kRatio,  // Positive, so that what counts is its ratio to the usual value, as for a price.
    kSigned  // On both sides of 0, as a temperature is.
  };
  struct Column {
    Kind kind = Kind::kEvent;
    double scale = 1;
    int64_t last_period = -1;
  };

  Column Survey(size_t driver) const;
  void Scale(const Column& column, std::vector<float>& values) const;

  const Drivers& drivers_;
  Timeline timeline_;
  int periods_;
  std::vector<Column> columns_;
};

}  // namespace capstock
