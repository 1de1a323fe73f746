#include "offline/allocation/capped_year.h"

#include <algorithm>

namespace capstock {
namespace {

// Where a limit cannot be kept, the plan emits this share more than the least, since the last
// tonnes would cost out of all proportion.
constexpr double kAboveLeastTonnes = 0.01;
// An item without a service target counts as served at this fill rate.
constexpr double kUsualService = 0.99;
constexpr int kBucketsForLeastTonnes = 8;

bool Lacks(const TonneUse& use) { return use.lacking > 1e-6 * use.emitted; }

}  // namespace

YearSolution SolveCappedYear(std::span<const YearFamily> families, const Buckets& buckets,
                             std::span<const TonneLimit> limits,
                             absl::FunctionRef<double(const YearSolution&)> usual_tonnes) {
  std::vector<TonneLimit> own(limits.begin(), limits.end());
  const auto solve = [&] { return SolveYear(families, buckets, /*limit_hours=*/true, own); };
  YearSolution solution = solve();
  double unseen = 0;  // The tonnes of the last limit that the program does not see.
  if (const TonneUse& use = solution.tonnes.back(); own.back().first == 0 && !own.back().end &&
                                                    use.binds &&
                                                    std::ranges::none_of(solution.tonnes, Lacks)) {
    const double periods =
        use.years * MeanDays(Span::kYear) / MeanDays(families[0].items[0].plan->span);
    unseen = usual_tonnes(solution) * periods - use.emitted;
    own.back().tonnes -= unseen;
    solution = solve();
  }
  std::vector<TonneUse> strict = solution.tonnes;
  for (size_t i = 0; i < own.size(); ++i)
    own[i].tonnes +=
        Lacks(strict[i]) ? strict[i].lacking + kAboveLeastTonnes * strict[i].emitted : 0;
  if (std::ranges::any_of(strict, Lacks)) solution = solve();
  for (size_t i = 0; i < own.size(); ++i) {
    solution.tonnes[i].lacking = Lacks(strict[i]) ? strict[i].lacking : 0;
    if (Lacks(strict[i])) solution.tonnes[i].emitted = strict[i].emitted;
  }
  solution.tonnes.back().emitted += unseen;
  return solution;
}

// No tonnes at all are allowed, and every item that pays has a service target.
double LeastTonnes(std::span<const YearFamily> families, int periods) {
  std::vector<YearFamily> served(families.begin(), families.end());
  for (YearFamily& family : served) {
    for (YearItem& item : family.items) {
      if (item.fill_rate == 0 && item.plan->lost_sale_cost > item.plan->NewUnitCost())
        item.fill_rate = kUsualService;
    }
  }
  const Buckets buckets(served, kBucketsForLeastTonnes, {periods});
  const std::array none = {TonneLimit{.end = periods}};
  return SolveYear(served, buckets, /*limit_hours=*/true, none).tonnes[0].emitted;
}

}  // namespace capstock
