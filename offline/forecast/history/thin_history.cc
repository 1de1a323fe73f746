#include "offline/forecast/history/thin_history.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "engine/base/figures.h"

namespace capstock {
namespace {

constexpr size_t kMostSellingPeriods = 4;
// With a largest sale below so many steps it is simply a slow item, which the model knows well.
constexpr double kSizeableSale = 20;
// A single sale is spread over twice the time since, and over at least this share of a year.
constexpr double kLeastSpread = 0.25;

}  // namespace

std::optional<ThinHistory> ThinHistory::Of(const Sales& sales, Span span) {
  std::vector<double> sizes;
  double periods = 0;  // Since the first sale.
  for (const float units : sales) {
    if (units > 0) sizes.push_back(units);
    if (Known(units) && !sizes.empty()) ++periods;
  }
  std::ranges::sort(sizes, std::greater());
  if (sizes.empty() || sizes.size() > kMostSellingPeriods || sizes[0] < kSizeableSale)
    return std::nullopt;
  ThinHistory thin = {static_cast<int>(sizes.size()),
                      std::accumulate(sizes.begin(), sizes.end(), 0.0)};
  // The largest sale counts as the next largest, as a bulk order would.
  thin.rate = sizes.size() > 1
                  ? (thin.sold - sizes[0] + sizes[1]) / periods
                  : thin.sold / std::max(2 * periods, kLeastSpread * PeriodsPerYear(span));
  return thin;
}

void ThinHistory::Restrain(std::span<const float> index, Outlook& outlook) const {
  for (size_t k = 0; k < outlook.means.size(); ++k) {
    const double mean = std::min(outlook.means[k], rate * index[k]);
    // A spread as large as the mean is the most that is planned for.
    outlook.variances[k] = std::min(outlook.variances[k], mean + mean * mean);
    outlook.means[k] = mean;
  }
}

std::string ThinHistory::Words(double unit, Span span) const {
  return absl::StrCat("its history is thin, with ", Pretty(sold * unit), " sold in just ",
                      Counted(selling, Name(span)), ", so it is planned for at most ",
                      Pretty(ThreeDigits(rate * unit)), " a ", Name(span),
                      "; if you know more, give it a `like` item or figures in a forecast file");
}

}  // namespace capstock
