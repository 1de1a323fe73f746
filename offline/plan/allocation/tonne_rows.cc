#include "offline/plan/allocation/tonne_rows.h"

#include <algorithm>

#include "engine/base/figures.h"
#include "offline/plan/allocation/stock_curve.h"

namespace capstock {
namespace {

// No saving of under this share of a new unit's tonnes is worth paying the whole unit for.
constexpr double kLeastShareSaved = 0.1;

// A price at which every way to emit less has been used.
double HighestPrice(std::span<const YearFamily> families) {
  double highest = 1;
  for (const YearFamily& family : families) {
    for (const YearItem& item : family.items) {
      const ItemPlan& plan = *item.plan;
      if (const double tonnes = std::max(CountedTonnes(plan, plan.manufacture),
                                         CountedTonnes(plan, plan.remanufacture));
          tonnes > 0)
        highest =
            std::max(highest, ShortageCost(plan, item.fill_rate) / (kLeastShareSaved * tonnes));
    }
  }
  return highest;
}

}  // namespace

double UsualTonnes(const YearFamily& family, int first, int count) {
  double tonnes = 0;
  for (const YearItem& item : family.items) {
    const ItemPlan& plan = *item.plan;
    tonnes +=
        std::max(CountedTonnes(plan, plan.manufacture), CountedTonnes(plan, plan.remanufacture)) *
        plan.TotalDemand(first + plan.LeadTime(), count);
  }
  return tonnes;
}

TonneRows::TonneRows(std::span<const TonneLimit> limits, std::span<const YearFamily> families,
                     const Buckets& buckets, LinearProgram& program)
    : limits_(limits), program_(program) {
  const Span span = families[0].items[0].plan->span;
  const int year = PeriodsPerYear(span);
  for (const TonneLimit& limit : limits) {
    const int periods = limit.end.value_or(buckets.starts.back()) - limit.first;
    double own = 0;
    double whole = 0;
    for (const YearFamily& family : families) {
      own += family.weight * UsualTonnes(family, limit.first, periods);
      whole += family.weight * UsualTonnes(family, 0, year);
    }
    const double years =
        (whole > 0 ? year * own / whole : periods) * MeanDays(span) / MeanDays(Span::kYear);
    const int row = program.AddLimit(limit.tonnes + years * limit.yearly);
    const auto add = [&](const TonneLimit::Trade& trade, double sign) {
      program.AddColumn(sign * trade.price,
                        std::isinf(trade.yearly) ? LinearProgram::kUnbounded : years * trade.yearly,
                        {{row, -sign}});
    };
    for (const TonneLimit::Trade& purchase : limit.purchases) add(purchase, 1);
    if (limit.sale) add(*limit.sale, -1);
    double highest = HighestPrice(families);
    for (const TonneLimit::Trade& purchase : limit.purchases)
      highest = std::max(highest, 2 * purchase.price);
    if (limit.sale) highest = std::max(highest, 2 * limit.sale->price);
    rows_.push_back(
        {row, program.AddColumn(highest, LinearProgram::kUnbounded, {{row, -1}}), years});
  }
}

void TonneRows::AddTerms(int period, double tonnes, std::vector<LinearProgram::Term>& terms) const {
  for (size_t i = 0; i < rows_.size(); ++i) {
    if (limits_[i].Covers(period)) terms.push_back({rows_[i].index, tonnes});
  }
}

void TonneRows::AddFixed(int period, double tonnes) {
  for (size_t i = 0; i < rows_.size(); ++i) {
    if (!limits_[i].Covers(period)) continue;
    program_.AddToRight(rows_[i].index, -tonnes);
  }
}

std::vector<TonneUse> TonneRows::Read(const LinearProgram::Solution& solution) const {
  std::vector<TonneUse> uses;
  for (size_t i = 0; i < rows_.size(); ++i) {
    const double dual = std::max(-solution.duals[rows_[i].index], 0.0);
    // A market's price stays exact. Any other is rounded, so that a trifle makes no new policies.
    double price = dual < 1e-6 ? 0 : ThreeDigits(dual);
    bool binds = price > 0;
    const auto snap = [&](const TonneLimit::Trade& trade) {
      if (std::abs(dual - trade.price) <= 1e-6 * trade.price) price = trade.price, binds = false;
    };
    std::ranges::for_each(limits_[i].purchases, snap);
    if (const auto& sale = limits_[i].sale) snap(*sale);
    uses.push_back({.price = price,
                    .binds = binds,
                    .lacking = solution.values[rows_[i].lacking],
                    .years = rows_[i].years});
  }
  return uses;
}

}  // namespace capstock
