// Reruns the study of Gayon and Hassoun (2024): how much more a quota costs when it is split evenly
// over the periods than when the periods share it.

#include <algorithm>
#include <array>
#include <cstdio>

#include "offline/base/parallel.h"
#include "offline/solve/newsvendor/program.h"

namespace capstock {
namespace {

constexpr std::array<double, 7> kRates = {0.1, 0.2, 0.5, 1, 2, 5, 10};
constexpr std::array<double, 7> kMeans = {1, 2, 5, 10, 20, 50, 100};
constexpr int64_t kMostPeriods = 50;
constexpr int64_t kMostQuota = 350;

struct Tally {
  int64_t instances = 0;
  double worst = 0;
  double sum = 0;  // Over the instances in which splitting can matter.
  int64_t summed = 0;
};

Tally Study(double underage, double tax, double mean) {
  v1::Distribution poisson;
  poisson.mutable_poisson()->set_mean(mean);
  const Pmf demand(poisson);
  const NewsvendorRates rates = {.overage = 1, .underage = underage, .tax = tax};
  const int64_t unlimited_order = OrderFor(demand, rates.ServiceWithinQuota());
  NewsvendorProgram program(demand, rates, kMostQuota);
  std::vector<double> one_period;
  Tally tally;
  for (int64_t periods = 1; periods <= kMostPeriods; ++periods) {
    program.AddPeriod();
    if (periods == 1) one_period.assign(program.costs().begin(), program.costs().end());
    for (int64_t quota = 0; quota < kMostQuota / periods; ++quota, ++tally.instances) {
      const double extra =
          static_cast<double>(periods) * one_period[quota] / program.costs()[periods * quota] - 1;
      tally.worst = std::max(tally.worst, extra);
      if (periods == 1 || quota == 0 || quota >= unlimited_order) continue;
      tally.sum += extra;
      ++tally.summed;
    }
  }
  return tally;
}

}  // namespace
}  // namespace capstock

int main() {
  using capstock::kRates;
  std::vector<capstock::Tally> tallies(kRates.size() * kRates.size() * capstock::kMeans.size());
  capstock::ParallelFor(tallies.size(), [&](size_t i) {
    tallies[i] = capstock::Study(kRates[i / 49], kRates[i / 7 % 7], capstock::kMeans[i % 7]);
  });
  capstock::Tally all;
  for (const capstock::Tally& tally : tallies) {
    all = {all.instances + tally.instances, std::max(all.worst, tally.worst), all.sum + tally.sum,
           all.summed + tally.summed};
  }
  std::printf("%ld newsvendors: a split quota costs up to %.1f%% more, and on average %.2f%%\n",
              all.instances, 100 * all.worst, 100 * all.sum / static_cast<double>(all.summed));
}
