#include "offline/serve/backtest/earlier_night.h"

#include <algorithm>

namespace capstock {

int DriversKnownAhead(const PlantInputs& inputs) {
  const v1::ForecastSettings& settings = inputs.plant.forecast();
  return settings.has_drivers_known_ahead() ? settings.drivers_known_ahead()
                                            : PeriodsPerYear(Timeline(inputs.history).span) / 4;
}

PlantInputs AsOf(PlantInputs inputs, int periods) {
  v1::History& history = inputs.history;
  history.mutable_periods()->DeleteSubrange(periods, history.periods_size() - periods);
  history.set_last_period_partial(false);
  const auto drop = [](auto& list, const auto& late) {
    list.erase(std::remove_if(list.begin(), list.end(), late), list.end());
  };
  for (v1::ItemHistory& item : *history.mutable_items()) {
    item.mutable_demand()->Truncate(periods);
    item.mutable_returns()->Truncate(periods);
    drop(*item.mutable_unknown_periods(), [periods](int period) { return period >= periods; });
    drop(*item.mutable_reversals(), [periods](const auto& reversal) {
      return static_cast<int>(reversal.return_period()) >= periods;
    });
  }
  // Today's bill of materials stands for the earlier ones.
  std::erase_if(inputs.bill.lines,
                [](const BillLine& line) { return line.from != absl::CivilDay::min(); });
  for (BillLine& line : inputs.bill.lines) line.until = absl::CivilDay::max();
  inputs.models.clear();
  inputs.planned.clear();
  inputs.shelves.clear();
  inputs.known.drivers.ForgetFrom(Timeline(history).Next() + DriversKnownAhead(inputs));
  inputs.position.Clear();
  if (inputs.plant.carbon().has_budget()) inputs.plant.mutable_carbon()->clear_budget();
  inputs.plant.mutable_defaults()->clear_end_date();
  inputs.plant.mutable_defaults()->clear_core_price();
  inputs.suppliers.clear();
  for (PlantItem& listed : inputs.items) {
    listed.item.clear_end_date();
    listed.adjustments.clear();
    listed.item.clear_core_price();
    listed.buying.Clear();
  }
  if (inputs.prices) {
    const Timeline timeline(history);
    const int64_t today = PeriodOf(FirstDayOf(timeline.Next(), timeline.span), Span::kDay);
    std::vector<Quote>& quotes = inputs.prices->quotes;
    // The first stays, however late it is: there has to be a price.
    quotes.erase(std::ranges::lower_bound(quotes.begin() + 1, quotes.end(),
                                          static_cast<double>(today), {}, &Quote::day),
                 quotes.end());
    FitPriceLevels(inputs);
  }
  return inputs;
}

std::map<std::string, Series> UsageOfComponents(const PlantInputs& inputs) {
  const int periods = Timeline(inputs.history).whole;
  std::map<std::string, Series> usage;
  for (const v1::ItemHistory& past : inputs.history.items()) {
    if (inputs.bill.Has(past.item()) && past.fault().empty())
      usage[past.item()] = ActualsOf(inputs.history, &past);
  }
  const auto whole = [&](const std::string& item) -> Series& {
    Series& own = usage[item];
    own.demand.resize(periods);
    own.returns.resize(periods);
    for (auto t = static_cast<int>(own.periods.size()); t < periods; ++t) {
      own.periods.push_back(t);
      if (std::isnan(own.demand[t])) own.demand[t] = 0;
    }
    return own;
  };
  for (const BillLine& line : inputs.bill.lines) {
    const Series& parent = whole(line.parent);
    Series& component = whole(line.component);
    for (int t = 0; t < periods; ++t) {
      component.demand[t] += std::max(line.made * parent.demand[t],
                                      line.remade * std::min(parent.returns[t], parent.demand[t]));
    }
  }
  std::erase_if(usage,
                [&](const auto& entry) { return !inputs.bill.components.contains(entry.first); });
  return usage;
}

Series ActualsOf(const v1::History& history, const v1::ItemHistory* past) {
  Series actuals = {std::vector<double>(history.periods_size()),
                    std::vector<double>(history.periods_size())};
  if (past == nullptr) return actuals;
  for (const uint32_t period : past->unknown_periods()) actuals.demand[period] = NAN;
  actuals.returns.assign(past->returns().begin(), past->returns().end());
  std::vector<std::string> warnings;
  const Series usable = UsablePeriods(history, *past, warnings);
  for (size_t i = 0; i < usable.periods.size(); ++i) {
    actuals.demand[usable.periods[i]] = usable.demand[i];
    actuals.returns[usable.periods[i]] = usable.returns[i];
  }
  return actuals;
}

}  // namespace capstock
