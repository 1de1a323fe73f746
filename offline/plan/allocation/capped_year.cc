#include "offline/plan/allocation/capped_year.h"

#include <algorithm>

namespace capstock {
namespace {

// Where a limit cannot be kept, the plan emits this share more than the least, since the last
// tonnes would cost out of all proportion.
constexpr double kAboveLeastTonnes = 0.01;
// An item without a service target counts as served at this fill rate.
constexpr double kUsualService = 0.99;
// A correction is made at one price, and says little about one that is far from it.
constexpr double kMostCorrection = 0.1;
constexpr int kBucketsForLeastTonnes = 8;

bool Lacks(const TonneUse& use) { return use.lacking > 1e-6 * use.emitted; }

}  // namespace

YearSolution SolveCappedYear(std::span<const YearFamily> families, const Buckets& buckets,
                             std::span<const TonneLimit> limits,
                             absl::FunctionRef<double(const YearSolution&)> usual_tonnes) {
  std::vector<TonneLimit> own(limits.begin(), limits.end());
  const auto solve = [&] { return SolveYear(families, buckets, /*limit_hours=*/true, own); };
  YearSolution solution = solve();
  // What the items would emit beyond the program's figure, under a limit for all time.
  const auto unseen_in = [&](const YearSolution& found) {
    const TonneUse& use = found.tonnes.back();
    if (own.back().first > 0 || own.back().end || !use.binds) return 0.0;
    const Span span = families[0].items[0].plan->span;
    return usual_tonnes(found) * use.years * MeanDays(Span::kYear) / MeanDays(span) - use.emitted;
  };
  if (std::ranges::none_of(solution.tonnes, Lacks)) {
    const double most = kMostCorrection * solution.tonnes.back().emitted;
    if (const double unseen = std::clamp(unseen_in(solution), -most, most); unseen != 0) {
      own.back().tonnes -= unseen;
      // Without a price the items would emit more than the limit, whatever this one did.
      if (YearSolution corrected = solve(); corrected.tonnes.back().price > 0) {
        solution = std::move(corrected);
        solution.tonnes.back().emitted += unseen;
      }
    }
  }
  std::vector<TonneUse> strict = solution.tonnes;
  for (size_t i = 0; i < own.size(); ++i)
    own[i].tonnes +=
        Lacks(strict[i]) ? strict[i].lacking + kAboveLeastTonnes * strict[i].emitted : 0;
  if (std::ranges::any_of(strict, Lacks)) solution = solve();
  for (size_t i = 0; i < own.size(); ++i)
    solution.tonnes[i].lacking = Lacks(strict[i]) ? strict[i].lacking : 0;
  if (Lacks(strict.back())) solution.tonnes.back().emitted += unseen_in(solution);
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
