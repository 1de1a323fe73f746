#include "offline/plant/item_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/match.h"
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
#include "offline/plant/series.h"

namespace capstock {
namespace {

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
  positions.reserve(series.periods.size());
  for (const int period : series.periods) positions.push_back(SeasonPosition(history, period));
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

int PeriodsPerYear(const v1::Plant& plant) {
  return absl::EqualsIgnoreCase(plant.period(), "day")    ? 365
         : absl::EqualsIgnoreCase(plant.period(), "week") ? 52
                                                          : 12;
}

int SeasonPosition(const v1::History& history, int period) {
  absl::CivilDay day;
  return absl::ParseCivilTime(history.periods(period), &day)
             ? CalendarOf(history.period()).position(day)
             : 0;
}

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
  if (check.Units("min", item.min()) && item.has_max())
    check.Between("max", item.max(), item.min(), kMaxQuantity);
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
  WarnOfOutliers(history, series, built.warnings);
  built.model.set_name(item.item());
  v1::RecoveryModel& model = *built.model.mutable_recovery() =
      CostsOf(item, item.has_remanufacture_cost());
  if (plant.seasons() != "off") built.season = FitDemandSeason(history, series, model);
  if (built.season.empty()) *model.mutable_demand() = Fit(series.demand, PeriodsPerYear(plant));
  if (item.has_remanufacture_cost()) *model.mutable_returns() = Fit(series.returns);
  if (item.has_remanufacture_cost() && !item.has_returned_capacity())
    LimitSurplusReturns(series, built);
  built.fit =
      absl::StrCat("from ", series.demand.size(), " ", history.period(),
                   "s; demand: ", model.has_demand() ? Described(model.demand()) : "seasonal",
                   model.has_returns() ? "; returns: " + Described(model.returns()) : "");
  return built;
}

}  // namespace capstock
