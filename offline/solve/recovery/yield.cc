#include "offline/solve/recovery/yield.h"

#include <algorithm>
#include <boost/math/distributions/binomial.hpp>

namespace capstock {

void ForEachYield(int64_t cores, double yield, absl::FunctionRef<bool(int64_t, double)> visit) {
  constexpr double kNegligible = 1e-14;
  if (cores == 0 || yield >= 1) {
    visit(cores, 1);
    return;
  }
  using Quick = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const auto count = static_cast<double>(cores);
  const auto mode = std::min(static_cast<int64_t>((count + 1) * yield), cores);
  const double odds = yield / (1 - yield);
  const auto ratio_to_next = [=](int64_t good) {
    return odds * static_cast<double>(cores - good) / static_cast<double>(good + 1);
  };
  double above = pdf(boost::math::binomial_distribution<double, Quick>(count, yield), mode);
  double below = above;
  if (!visit(mode, above)) return;
  for (int64_t away = 1; std::max(above, below) > kNegligible; ++away) {
    above = mode + away <= cores ? above * ratio_to_next(mode + away - 1) : 0;
    below = mode - away >= 0 ? below / ratio_to_next(mode - away) : 0;
    if (above > kNegligible && !visit(mode + away, above)) return;
    if (below > kNegligible && !visit(mode - away, below)) return;
  }
}

int64_t GoodCores(int64_t cores, double yield, double uniform) {
  int64_t drawn = 0;
  ForEachYield(cores, yield, [&](int64_t good, double chance) {
    drawn = good;
    return (uniform -= chance) >= 0;
  });
  return drawn;
}

}  // namespace capstock
