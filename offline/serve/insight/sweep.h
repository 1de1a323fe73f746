// Solves one model for many values of some of its numbers.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/insight.pb.h"
#include "capstock/v1/model.pb.h"
#include "offline/base/monitor.h"

namespace capstock {

inline constexpr size_t kMaxSweepRows = 100'000;

// Some fields that change together, and the values that they take.
struct Variation {
  // From "FIELD=1,2,5" or "FIELD=FROM:TO:STEP", or "A+B=1/2,3/4" for two fields together. A field
  // is named from the model's kind down, as in carbon.buy_price or abatement[0].spend. A list
  // without an index gets that one value.
  static absl::StatusOr<Variation> Parse(absl::string_view text);

  std::vector<std::string> fields;
  std::vector<std::vector<double>> values;  // By step, then field.
};

// A row for every combination, the last variation changing fastest, solved in parallel. A row that
// fails has an error, and does not stop the others. With `explain`, each also gets its tree and its
// best simple rule.
absl::StatusOr<v1::SweepResult> Sweep(const v1::Model& model, std::span<const Variation> variations,
                                      const v1::SolveOptions& options, bool explain,
                                      const Progress& progress = nullptr);

// A recovery or strategy model with `price` as the mean price of an allowance. Its other prices
// keep their proportions.
v1::Model WithAllowancePrice(v1::Model model, double price);
// That mean as it stands; 0 if there is none.
double AllowancePriceOf(const v1::Model& model);

// Sets the three prices of `result`, each to within 0.5%, by bisection.
absl::Status FindThresholds(const v1::Model& model, const v1::SolveOptions& options,
                            v1::SweepResult& result, const Progress& progress = nullptr);

// A sentence for each of those prices that is set.
std::vector<std::string> ThresholdWords(const v1::SweepResult& result);

// Whether it is an item whose terms would all change with the price of carbon.
bool IsPricedWithItsPlant(const v1::Model& model);

}  // namespace capstock
