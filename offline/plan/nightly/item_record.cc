#include "offline/plan/nightly/item_record.h"

#include <algorithm>
#include <numeric>

#include "absl/container/flat_hash_map.h"

namespace capstock {
namespace {

constexpr int kRemembered = 8;
constexpr int kCompared = 4;
constexpr float kNotKnown = -1;

// `gained` is how many periods the history has gained since.
void Carry(const v1::ItemRecord& before, int gained, v1::ItemRecord& now) {
  std::vector<float> forecasts(before.forecasts().begin(), before.forecasts().end());
  forecasts.resize(forecasts.size() + gained, kNotKnown);
  forecasts.back() = now.ahead(0);
  // A shard that was not shown the earlier nights has none of their stock-outs.
  if (now.shelf().empty_periods().empty() && !before.shelf().empty_periods().empty())
    *now.mutable_shelf()->mutable_empty_periods() = before.shelf().empty_periods();
  now.mutable_forecasts()->Assign(
      forecasts.end() - std::min<ptrdiff_t>(std::ssize(forecasts), kRemembered + 1),
      forecasts.end());
  if (gained == 0) {
    if (before.has_earlier_rate()) now.set_earlier_rate(before.earlier_rate());
  } else if (gained + kCompared <= before.ahead_size()) {
    const auto* first = before.ahead().data() + gained;
    now.set_earlier_rate(std::accumulate(first, first + kCompared, 0.0F) / kCompared);
  }
}

}  // namespace

v1::ItemRecord RecordOf(const v1::History& history, const ItemFacts& facts,
                        const ItemForecast& forecast) {
  v1::ItemRecord record;
  record.set_manufacture_hours(static_cast<float>(facts.item.manufacture_hours()));
  record.set_remanufacture_hours(static_cast<float>(facts.item.remanufacture_hours()));
  record.set_manufacture_setup_hours(static_cast<float>(facts.item.manufacture_setup_hours()));
  record.set_remanufacture_setup_hours(static_cast<float>(facts.item.remanufacture_setup_hours()));
  record.set_core(facts.item.core());
  record.set_supplier(facts.item.supplier());
  record.set_core_supplier(facts.item.core_supplier());
  record.set_bought(facts.item.make_or_buy() == "buy");
  record.set_description(facts.item.description());
  record.set_price(facts.item.price());
  record.set_unit_cost(facts.item.manufacture_cost() /
                       (facts.item.has_manufacture_yield() ? facts.item.manufacture_yield() : 1));
  record.set_was_out_of_stock(forecast.was_out_of_stock);
  record.mutable_adjustments()->Add(forecast.adjustments.begin(), forecast.adjustments.end());
  // As far as the orders of the next few periods can reach.
  std::span<const std::string> effects = forecast.effects;
  effects = effects.first(std::min<size_t>(effects.size(), LeadTimeOf(facts.item) + kCompared));
  while (!effects.empty() && effects.back().empty()) effects = effects.first(effects.size() - 1);
  record.mutable_effects()->Add(effects.begin(), effects.end());
  record.mutable_findings()->Add(forecast.findings.begin(), forecast.findings.end());
  const std::vector<double>& means = forecast.demand.means;
  record.mutable_ahead()->Add(means.begin(), means.begin() + kRemembered);
  record.add_forecasts(record.ahead(0));
  record.set_rate(
      std::accumulate(record.ahead().begin(), record.ahead().begin() + kCompared, 0.0F) /
      kCompared);
  if (facts.past == nullptr) return record;
  const Timeline timeline(history);
  const int first =
      std::clamp(timeline.whole - PeriodsPerYear(timeline.span),
                 std::min(history.first_period_partial() ? 1 : 0, timeline.whole), timeline.whole);
  // Without the orders that were cancelled.
  std::vector<std::string> warnings;
  const Series usable = UsablePeriods(history, *facts.past, warnings);
  record.mutable_sales()->Resize(timeline.whole - first, 0);
  for (size_t i = 0; i < usable.periods.size(); ++i) {
    if (usable.periods[i] >= first)
      record.set_sales(usable.periods[i] - first, static_cast<float>(usable.demand[i]));
  }
  for (const int period : facts.past->unknown_periods()) {
    if (period >= first && period < timeline.whole) record.set_sales(period - first, kNotKnown);
  }
  if (timeline.whole < facts.past->demand_size() &&
      std::ranges::count(facts.past->unknown_periods(), timeline.whole) == 0)
    record.set_sold_so_far(static_cast<float>(facts.past->demand(timeline.whole)));
  return record;
}

std::optional<int> PeriodsGained(const v1::NightRecord& before, const v1::NightRecord& night) {
  const std::optional<Span> span = PeriodNamed(night.period());
  const std::optional<absl::CivilDay> then = ParseIsoDay(before.next_period());
  const std::optional<absl::CivilDay> now = ParseIsoDay(night.next_period());
  if (!span || !then || !now || before.period() != night.period()) return std::nullopt;
  return static_cast<int>(PeriodOf(*now, *span) - PeriodOf(*then, *span));
}

void RememberForecasts(const v1::NightRecord& before, v1::NightRecord& night) {
  const int gained = PeriodsGained(before, night).value_or(-1);
  if (gained < 0 || gained > kRemembered) return;
  absl::flat_hash_map<absl::string_view, const v1::ItemRecord*> earlier;
  for (const v1::ItemRecord& record : before.item_records()) {
    if (!record.forecasts().empty()) earlier.emplace(record.item(), &record);
  }
  for (v1::ItemRecord& record : *night.mutable_item_records()) {
    if (const auto found = earlier.find(record.item());
        found != earlier.end() && !record.ahead().empty())
      Carry(*found->second, gained, record);
  }
}

}  // namespace capstock
