#include "offline/plant/item_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "absl/time/civil_time.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/fixed.h"
#include "offline/model/fit.h"
#include "offline/model/season.h"
#include "offline/model/validate.h"

namespace capstock {
namespace {

constexpr size_t kLeastPeriods = 3;
// One or two first sales say little about a rate, so a launch leaves at least this many periods.
constexpr size_t kLeastSinceLaunch = 6;
constexpr double kSurplusPeriods = 26;
constexpr auto kUnlimited = static_cast<int32_t>(kMaxQuantity);

// The model of `item` but for its demand and returns. A value that it lacks is left unset.
v1::RecoveryModel CostsOf(const v1::Item& item, bool remanufactured) {
  v1::RecoveryModel model;
  if (item.has_lead_time()) model.set_lead_time(item.lead_time());

  v1::Process& make = *model.mutable_manufacture();
  if (item.has_manufacture_cost()) make.set_unit_cost(item.manufacture_cost());
  make.set_setup_cost(item.manufacture_setup_cost());
  make.set_capacity(item.has_manufacture_capacity() ? item.manufacture_capacity() : kUnlimited);
  make.set_emissions_per_unit(item.manufacture_emissions());
  make.set_min_lot(item.manufacture_min_lot());
  if (item.manufacture_lot_multiple() != 0) make.set_lot_multiple(item.manufacture_lot_multiple());

  v1::ServiceableStock& stock = *model.mutable_serviceable();
  stock.set_capacity(item.has_serviceable_capacity() ? item.serviceable_capacity() : kUnlimited);
  stock.set_holding_cost(item.holding_cost());
  stock.set_max_backlog(item.max_backlog());
  stock.set_backlog_cost(item.backlog_cost());
  if (item.has_lost_sale_cost()) stock.set_lost_sale_cost(item.lost_sale_cost());
  if (!remanufactured) return model;

  v1::Process& remake = *model.mutable_remanufacture();
  remake.set_unit_cost(item.remanufacture_cost());
  remake.set_setup_cost(item.remanufacture_setup_cost());
  remake.set_capacity(item.has_remanufacture_capacity() ? item.remanufacture_capacity()
                                                        : kUnlimited);
  remake.set_emissions_per_unit(item.remanufacture_emissions());
  remake.set_min_share(item.min_share());
  remake.set_min_lot(item.remanufacture_min_lot());
  if (item.remanufacture_lot_multiple() != 0)
    remake.set_lot_multiple(item.remanufacture_lot_multiple());

  v1::ReturnedStock& returned = *model.mutable_returned();
  returned.set_capacity(item.has_returned_capacity() ? item.returned_capacity() : kUnlimited);
  returned.set_holding_cost(item.returned_holding_cost());
  returned.set_disposal_cost(item.disposal_cost());
  return model;
}

// The item column behind a field of CostsOf's model.
std::string ColumnOf(absl::string_view path) {
  std::string column =
      absl::StrReplaceAll(path, {{".", "_"}, {"unit_cost", "cost"}, {"_per_unit", ""}});
  if (v1::Item::descriptor()->FindFieldByName(column) != nullptr) return column;
  return std::string(path.substr(path.find('.') + 1));
}

struct Series {
  std::vector<double> demand;
  std::vector<double> returns;
  std::vector<int> periods;  // The index of each in the history.
};

// Takes out each order that came straight back whole and is large for this item: it was cancelled,
// and neither needed making nor can be remade.
void NetCancellations(const v1::History& history, const v1::ItemHistory& past, Series& series,
                      std::vector<std::string>& warnings) {
  const auto periods = static_cast<double>(series.demand.size());
  double total = std::accumulate(series.demand.begin(), series.demand.end(), 0.0);
  std::vector<v1::ItemHistory::Reversal> reversals(past.reversals().begin(),
                                                   past.reversals().end());
  std::ranges::stable_sort(reversals, std::greater(), &v1::ItemHistory::Reversal::quantity);
  for (const v1::ItemHistory::Reversal& reversal : reversals) {
    double& ordered = series.demand[reversal.order_period()];
    double& returned = series.returns[reversal.return_period()];
    const double quantity = std::min({reversal.quantity(), ordered, returned});
    const double usual = (total - quantity) / periods;
    if (quantity < std::max(2 * usual, 10.0)) break;
    ordered -= quantity;
    returned -= quantity;
    total -= quantity;
    warnings.push_back(absl::StrCat("an order of ", NumberText(quantity), " in the ",
                                    history.period(), " of ",
                                    history.periods(static_cast<int>(reversal.order_period())),
                                    " came straight back, and is taken as cancelled"));
  }
}

// How many of the first periods come before the item was launched: a run of zeros there that would
// be less likely than 1 in 100 at the rate of zeros since.
size_t PeriodsBeforeLaunch(std::span<const double> demand) {
  const auto first = std::ranges::find_if(demand, [](double quantity) { return quantity > 0; });
  const auto zeros = static_cast<double>(std::count(first, demand.end(), 0.0));
  const double chance = (zeros + 1) / (static_cast<double>(demand.end() - first) + 1);
  const auto run = static_cast<size_t>(first - demand.begin());
  if (std::pow(chance, run) >= 0.01 || demand.size() < kLeastSinceLaunch) return 0;
  return std::min(run, demand.size() - kLeastSinceLaunch);
}

// The periods to fit: those that are whole and known, from the item's launch on.
Series UsablePeriods(const v1::History& history, const v1::ItemHistory& past,
                     std::vector<std::string>& warnings) {
  Series all = {{past.demand().begin(), past.demand().end()},
                {past.returns().begin(), past.returns().end()}};
  NetCancellations(history, past, all, warnings);
  std::vector<bool> skipped(all.demand.size());
  for (const uint32_t period : past.unknown_periods()) skipped[period] = true;
  if (skipped.size() >= kLeastPeriods + 2) {
    if (history.first_period_partial()) skipped.front() = true;
    if (history.last_period_partial()) skipped.back() = true;
  }
  Series usable;
  for (size_t i = 0; i < skipped.size(); ++i) {
    if (skipped[i]) continue;
    usable.demand.push_back(all.demand[i]);
    usable.returns.push_back(all.returns[i]);
    usable.periods.push_back(static_cast<int>(i));
  }
  const auto launch = static_cast<ptrdiff_t>(PeriodsBeforeLaunch(usable.demand));
  usable.demand.erase(usable.demand.begin(), usable.demand.begin() + launch);
  usable.returns.erase(usable.returns.begin(), usable.returns.begin() + launch);
  usable.periods.erase(usable.periods.begin(), usable.periods.begin() + launch);
  return usable;
}

// Returns that all but match the demand would pile up for ever in an unlimited stock.
void LimitSurplusReturns(const Series& series, ItemModel& built) {
  const double demand = std::accumulate(series.demand.begin(), series.demand.end(), 0.0);
  const double returns = std::accumulate(series.returns.begin(), series.returns.end(), 0.0);
  if (returns <= 0.8 * demand) return;
  const double capacity = std::min<double>(
      std::ceil(kSurplusPeriods * demand / static_cast<double>(series.demand.size())),
      kMaxQuantity - 1);
  built.model.mutable_recovery()->mutable_returned()->set_capacity(static_cast<int32_t>(capacity));
  built.warnings.push_back(absl::StrCat(
      "its returns, ", NumberText(returns), " in all, come near or above its demand, ",
      NumberText(demand), ", so those beyond ", NumberText(capacity),
      " in stock are taken as disposed of; check the history, or give a returned_capacity"));
}

// The season that periods of one length repeat in.
struct Calendar {
  int length;
  const char* numbering;
  // Of the period that starts on a day, from 0.
  int (*position)(absl::CivilDay);
};

Calendar CalendarOf(absl::string_view period) {
  if (period == "month")
    return {12, "1 is January", [](absl::CivilDay day) { return day.month() - 1; }};
  if (period == "day") {
    return {7, "1 is Monday",
            [](absl::CivilDay day) { return static_cast<int>(absl::GetWeekday(day)); }};
  }
  // A week belongs to the year of its Thursday, and a 53rd wraps round to the first.
  return {52, "1 is the first ISO week",
          [](absl::CivilDay day) { return (absl::GetYearDay(day + 3) - 1) / 7 % 52; }};
}

// Sets demand_by_period and describes it, if the demand has a season.
std::string FitDemandSeason(const v1::History& history, const Series& series,
                            v1::RecoveryModel& model) {
  const Calendar calendar = CalendarOf(history.period());
  if (std::ssize(series.demand) < 3 * int64_t{calendar.length}) return "";
  std::vector<int> positions;
  for (const int period : series.periods) {
    absl::CivilDay day;
    if (!absl::ParseCivilTime(history.periods(period), &day)) return "";
    positions.push_back(calendar.position(day));
  }
  const std::vector<v1::Distribution> season = FitSeason(series.demand, positions, calendar.length);
  if (season.empty()) return "";
  model.mutable_demand_by_period()->Add(season.begin(), season.end());
  const auto mean = [](const v1::Distribution& one) {
    return one.poisson().mean() + one.negative_binomial().mean() + one.normal().mean();
  };
  const auto [low, high] = std::ranges::minmax_element(season, {}, mean);
  return absl::StrFormat(
      "demand repeats every %d %ss, from %.4g in period %d to %.4g in period %d; a request "
      "gives its period, where %s",
      calendar.length, history.period(), mean(*low), low - season.begin() + 1, mean(*high),
      high - season.begin() + 1, calendar.numbering);
}

}  // namespace

void CheckItem(const v1::Item& item, bool whole, const Checker& check) {
  v1::RecoveryModel model = CostsOf(item, /*remanufactured=*/true);
  model.mutable_demand()->mutable_poisson()->set_mean(1);
  if (!whole) {
    model.mutable_manufacture()->set_unit_cost(item.manufacture_cost());
    model.mutable_serviceable()->set_lost_sale_cost(item.lost_sale_cost());
  }
  std::vector<Fault> faults;
  CheckRecovery(model, Checker(faults));
  for (const Fault& fault : faults) check.Fail(ColumnOf(fault.path), fault.message);
  check.Require("holding_cost",
                !whole || item.holding_cost() != 0 || item.has_serviceable_capacity(),
                "free and unlimited stock has no best level; give a holding_cost above 0, or a "
                "serviceable_capacity");
}

absl::StatusOr<ItemModel> BuildItemModel(const v1::Plant& plant, const v1::Item& item,
                                         const v1::History& history, const v1::ItemHistory& past) {
  std::vector<Fault> faults;
  CheckName(item.item(), Checker(faults, "item"));
  CheckItem(item, /*whole=*/true, Checker(faults));
  RETURN_IF_ERROR(ToStatus(faults));

  ItemModel built;
  const Series series = UsablePeriods(history, past, built.warnings);
  if (series.demand.size() < kLeastPeriods) {
    return Invalid("has ", series.demand.size(), " whole ", history.period(),
                   "(s) of history, and ", "needs ", kLeastPeriods,
                   "; wait for more, or give it a model file");
  }
  built.model.set_name(item.item());
  v1::RecoveryModel& model = *built.model.mutable_recovery() =
      CostsOf(item, item.has_remanufacture_cost());
  if (plant.seasons() != "off") built.season = FitDemandSeason(history, series, model);
  if (built.season.empty()) *model.mutable_demand() = Fit(series.demand);
  if (item.has_remanufacture_cost()) *model.mutable_returns() = Fit(series.returns);
  if (item.has_remanufacture_cost() && !item.has_returned_capacity())
    LimitSurplusReturns(series, built);
  return built;
}

}  // namespace capstock
