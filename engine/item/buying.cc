#include "engine/item/buying.h"

#include <array>
#include <cmath>
#include <numeric>
#include <utility>

namespace capstock {
namespace {

// The slices of the distribution that are each taken at their mean. The late tail matters most.
constexpr std::array<double, Buying::kMostDelays> kDelaySlices = {0.1,  0.2,  0.25, 0.2,
                                                                  0.12, 0.07, 0.04, 0.02};

}  // namespace

std::vector<Delay> Condensed(std::span<const Delay> measured) {
  if (measured.size() == 1 && measured[0].periods == 0) return {};
  if (measured.size() <= Buying::kMostDelays) return {measured.begin(), measured.end()};
  std::vector<Delay> points;
  size_t next = 0;
  double used = 0;  // Of that point's chance.
  for (const double slice : kDelaySlices) {
    double sum = 0;
    for (double left = slice; left > 1e-9;) {
      const bool is_last = next + 1 == measured.size();
      const double part = is_last ? left : std::min(left, measured[next].chance - used);
      sum += part * measured[next].periods;
      left -= part;
      used += part;
      if (!is_last && used >= measured[next].chance - 1e-9) ++next, used = 0;
    }
    const auto periods = static_cast<int32_t>(std::lround(sum / slice));
    if (points.empty() || points.back().periods != periods) points.push_back({periods});
    points.back().chance += static_cast<float>(slice);
  }
  return points;
}

// The n-th delivery has come by some day if at least as many later orders have come by then as
// there are missing among the first n.
std::vector<Delay> WithOvertaking(std::span<const Delay> measured, double cycle) {
  if (measured.empty()) return {};
  const int first = measured.front().periods;
  const int last = measured.back().periods;
  const auto come_by = [measured](double periods) {
    double chance = 0;
    for (const Delay& delay : measured)
      chance += delay.chance * std::clamp(periods - delay.periods + 1, 0.0, 1.0);
    return std::min(chance, 1.0);
  };
  const int reach = static_cast<int>((last - first + 1) / cycle);
  std::vector<Delay> felt;
  double before = 0;
  for (int periods = first; periods <= last; ++periods) {
    std::vector<double> counts = {1};  // The chances that so many of those orders have come.
    for (int k = -reach; k <= reach; ++k) {
      const double chance = come_by(periods - k * cycle);
      counts.push_back(0);
      for (size_t n = counts.size() - 1; n > 0; --n)
        counts[n] += chance * (counts[n - 1] - counts[n]);
      counts[0] *= 1 - chance;
    }
    const double by_now =
        periods == last ? 1 : std::accumulate(counts.begin() + reach + 1, counts.end(), 0.0);
    if (by_now - before > 1e-3)
      felt.push_back({periods, static_cast<float>(by_now - std::exchange(before, by_now))});
  }
  return felt;
}

int PeriodsToGo(std::span<const Delay> measured, int lead_time, int old) {
  double later = 0;
  for (const auto& [periods, chance] : measured) later += lead_time + periods > old ? chance : 0;
  double so_far = 0;
  for (const auto& [periods, chance] : measured) {
    if (lead_time + periods <= old) continue;
    so_far += chance;
    if (so_far >= later / 2 - 1e-6) return lead_time + periods - old;
  }
  return 1 + std::max(old - lead_time, 0) / 2;
}

}  // namespace capstock
