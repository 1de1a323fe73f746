#include "offline/serve/orders/exceptions.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "engine/base/figures.h"
#include "engine/orders/coverage.h"
#include "engine/orders/words.h"

namespace capstock {
namespace {

// A forecast that is off corrects itself, so the units in question are held for only part of a
// year.
constexpr double kWrongForAQuarter = 0.25;
constexpr double kPossibleStockout = 0.05;
// Before a new order can arrive, and then with that order.
constexpr double kLikelyStockout = 0.25;
constexpr double kProbableStockout = 0.5;
// As factors.
constexpr double kJump = 1.5;
constexpr double kMiss = 1.25;
constexpr int kPeriodsCompared = 4;
// A run of periods without sales needs a cause if its chance was below this.
constexpr double kChanceOfAQuietRun = 0.01;

// So many units of a slow item may last for years, and are still no large order.
constexpr double kFewUnits = 5;

// A run of errors on one side is picked out after the event, so it must be this many standard
// deviations from the forecast.
constexpr double kMissedBy = 3;

// Whether two totals of units differ by `factor`, and by more than chance would make them.
bool AreFarApart(double one, double other, double factor, double unit) {
  const auto [low, high] = std::minmax(one, other);
  return high > factor * low && high - low > 2 * std::sqrt(high * unit) + unit;
}

class ExceptionFinder {
 public:
  ExceptionFinder(const ScheduledItem& scheduled, const v1::ItemRecord& record)
      : item_(scheduled.item),
        plan_(item_.plan()),
        position_(scheduled.position),
        dated_(scheduled.Dated()),
        record_(record),
        half_year_(PeriodsPerYear(item_.span) / 2) {}

  // It has the figures of the item's `order` in the list.
  Shortage CheckShortage(const v1::Order& order, double margin) const {
    const double unmet = dated_.position().promised;
    // What a component's parents go without is `component_short`.
    const bool is_sold = !plan_.IsComponent() || dated_.Forecast(item_.now + 1).mean > 0;
    const double risk = is_sold ? order.stockout_probability() : 0;
    if (risk < kPossibleStockout && unmet == 0) return {};
    const int periods = dated_.FrozenPeriods();
    const double early =
        Project(dated_, {order.manufacture(), order.remanufacture()}, item_.now + periods).risk();
    const bool too_soon = std::min(early, risk) >= kLikelyStockout;
    std::vector<std::string> sentences;
    if (unmet > 0)
      sentences.push_back(absl::StrCat(Pretty(unmet), " promised units are not covered."));
    if (risk >= kPossibleStockout) {
      sentences.push_back(absl::StrCat("Its chance of running out within ", RiskHorizon(dated_),
                                       " is ", ChanceText(risk), ", by about ",
                                       UnitsText(order.expected_shortage() / risk), "."));
    }
    if (too_soon) {
      sentences.push_back(absl::StrCat(
          "It may well be short in the ",
          periods == 1 ? std::string(Name(item_.span)) : PeriodsText(periods, item_.span),
          " before a new order can arrive."));
    }
    // Customer orders that will be late are among the expected shortage too.
    const double units =
        (is_sold ? order.expected_shortage() : 0) + std::min(unmet, position_.promised);
    return {ExceptionOf(order.item(), ExceptionKind::kRunsOut, margin * units,
                        absl::StrJoin(sentences, " ")),
            too_soon || unmet > 0 || risk >= kProbableStockout};
  }

  // The first customer order that the schedule misses. CheckShortage covers those that are due
  // before any order could arrive.
  void CheckCustomerOrders(const v1::Schedule& schedule, double margin) {
    for (int ahead = dated_.FrozenPeriods(); ahead < schedule.shortage_size(); ++ahead) {
      const double ordered = dated_.CustomerOrders(item_.now + ahead);
      const double late = std::min(ordered + schedule.shortage(ahead) - OwnDemand(schedule, ahead),
                                   dated_.Uncovered(item_.now + ahead));
      if (late < plan_.unit / 2) continue;
      return Add(ExceptionKind::kLateOrder, margin * late, "Customers have ordered ",
                 Pretty(ordered), " for ", PeriodText(item_.FirstDay(ahead), item_.span),
                 ", and the schedule is ", Roughly(late),
                 " short of that. Order more in time, or agree a later date.");
    }
  }

  void CheckOwnOrder(const FixedOrder& fixed) {
    for (const auto& [process, units] :
         {std::pair(&plan_.manufacture, fixed.manufacture.value_or(0)),
          {&plan_.remanufacture, fixed.remanufacture.value_or(0)}}) {
      // Where the order takes hours, the resource's own exception says so.
      if (units > 0 && process->Load(units) == 0 && process->HoursIn(item_.now).regular == 0)
        Add(ExceptionKind::kOverLimit, 0, "Your own order cannot start, since ", process->resource,
            " is closed.");
      if (process->AtMost(units) == units) continue;
      Add(ExceptionKind::kOverLimit, 0, "Your own order of ", Pretty(units),
          units > process->capacity
              ? " is above its capacity of " + Pretty(process->capacity)
              : " is not a valid lot; the next one up is " + Pretty(process->AtLeast(units)),
          ".");
    }
    if (plan_.cores.code.empty() && fixed.remanufacture.value_or(0) > position_.cores) {
      Add(ExceptionKind::kOverLimit, 0, "Your own order takes ",
          Counted(*fixed.remanufacture, "core"), ", and there are only ", Pretty(position_.cores),
          ".");
    }
  }

  void AddFindings() {
    for (const v1::ItemRecord::Finding& finding : record_.findings()) {
      std::string sentence = finding.message() + ".";
      sentence[0] = absl::ascii_toupper(sentence[0]);
      Add(ExceptionKindNamed(finding.kind()), item_.YearlyHolding(finding.units()), sentence);
    }
  }

  void CheckExcess() {
    const double free = position_.on_hand - position_.promised;
    const auto& sales = record_.sales();
    const bool unsold =
        !plan_.IsComponent() && sales.size() >= half_year_ &&
        std::all_of(sales.end() - half_year_, sales.end(), [](float units) { return units == 0; });
    double coming = 0;
    for (int period = item_.now; period < item_.now + 2 * half_year_; ++period)
      coming += dated_.ScheduledDemand(period);
    if (free > 0 && (coming == 0 || (unsold && coming < free))) {
      return Add(ExceptionKind::kDeadStock, item_.YearlyHolding(free), "It has ", Pretty(free),
                 " in stock, and ",
                 unsold ? "has not sold for half a year or more." : "no demand is forecast.");
    }
    const double net = position_.Net();
    const std::optional<double> cover = dated_.Cover(net, item_.now);
    const double needed = cover ? item_.UsualPeak() : coming;
    if (net <= (cover ? 2 * needed + plan_.unit : needed) || cover.value_or(HUGE_VAL) <= half_year_)
      return;
    Add(ExceptionKind::kExcess, item_.YearlyHolding(net - needed), "Its ", Pretty(net),
        " in stock and on order ",
        cover ? "last " + PeriodsText(*cover, item_.span) : "outlast its demand", ", and about ",
        Roughly(needed), " would do.");
  }

  // An order that brings over a year of cover is worth a second look, whatever led to it.
  void CheckLongCover(const Order& order) {
    const double year = 2.0 * half_year_;
    const double net = position_.Net() + plan_.Output(order);
    const std::optional<double> cover = dated_.Cover(net, item_.now + plan_.LeadTime());
    const double beyond =
        std::min(net - item_.TotalDemand(2 * half_year_ + plan_.LeadTime()), plan_.Output(order));
    if (!cover || *cover <= year + plan_.LeadTime() || beyond <= kFewUnits * plan_.unit) return;
    const bool smallest = order.manufacture == plan_.manufacture.AtLeast(plan_.unit);
    Add(ExceptionKind::kLongCover, item_.YearlyHolding(beyond), "This order of ",
        Pretty(order.manufacture + order.remanufacture), " brings its cover to ",
        PeriodsText(*cover, item_.span), ". ",
        smallest ? "That is its smallest lot."
                 : "Check its forecast, its set-up cost and its service target.");
  }

  // Sales that have stopped may have been held back by the empty shelf, and not by the customers.
  void CheckEmptyShelf(double margin) {
    const bool has_ended =
        plan_.SalesIn(item_.now).mean == 0 && (plan_.ends || plan_.IsComponent());
    if (position_.on_hand > 0 || record_.was_out_of_stock() || has_ended) return;
    const auto& sales = record_.sales();
    const auto last =
        std::find_if(sales.rbegin(), sales.rend(), [](float one) { return one != 0; });
    const auto idle = static_cast<double>(last - sales.rbegin());
    const auto first = last + std::min<ptrdiff_t>(sales.rend() - last, half_year_);
    const auto known =
        static_cast<double>(std::count_if(last, first, [](float one) { return one >= 0; }));
    const auto zeros = static_cast<double>(std::count(last, first, 0.0F));
    if (known == 0 || std::pow((zeros + 1) / (known + 2), idle) >= kChanceOfAQuietRun) return;
    const double rate =
        std::accumulate(last, first, 0.0,
                        [](double sum, float one) { return sum + std::max(one, 0.0F); }) /
        known;
    Add(ExceptionKind::kMaybeOutOfStock, rate * idle * margin, "It sold about ", Roughly(rate),
        " a ", Name(item_.span), ", has sold nothing for ", PeriodsText(idle, item_.span),
        ", and has no stock. If the empty shelf is why, list those days under `stockouts` in the "
        "plant file, or its forecast will stay too low.");
  }

  void CheckForecast() {
    if (record_.has_earlier_rate() &&
        AreFarApart(kPeriodsCompared * record_.rate(), kPeriodsCompared * record_.earlier_rate(),
                    kJump, plan_.unit)) {
      Add(ExceptionKind::kForecastJumped,
          kWrongForAQuarter *
              item_.YearlyHolding(kPeriodsCompared *
                                  std::abs(record_.rate() - record_.earlier_rate())),
          "Its forecast went from ", Roughly(record_.earlier_rate()), " to ",
          Roughly(record_.rate()), " a ", Name(item_.span), " with the latest sales.");
    }
    // The latest run of errors on one side.
    double sold = 0;
    double forecast = 0;
    int run = 0;
    for (; run < std::min(record_.sales_size(), record_.forecasts_size() - 1); ++run) {
      const float actual = record_.sales().rbegin()[run];
      const float expected = record_.forecasts().rbegin()[run + 1];
      if (std::min(actual, expected) < 0 || (run > 0 && (actual > expected) != (sold > forecast)))
        break;
      sold += actual;
      forecast += expected;
    }
    if (run < kPeriodsCompared || !AreFarApart(sold, forecast, kMiss, plan_.unit) ||
        std::abs(sold - forecast) < kMissedBy * std::sqrt(run * VarianceOfSalesBefore(run)))
      return;
    Add(ExceptionKind::kForecastMisses,
        kWrongForAQuarter * item_.YearlyHolding(std::abs(sold - forecast)), "It has sold ",
        sold > forecast ? "more" : "less", " than forecast for ", PeriodsText(run, item_.span),
        " in a row: ", Roughly(sold), " against ", Roughly(forecast), ".");
  }

  std::vector<Exception> found;

 private:
  // Of one period's, leaving out the `latest`. It is taken from the changes between periods, which
  // a season or a trend hardly widens.
  double VarianceOfSalesBefore(int latest) const {
    const auto& sales = record_.sales();
    double squares = 0;
    int pairs = 0;
    for (int t = 1; t < sales.size() - latest; ++t) {
      if (std::min(sales[t - 1], sales[t]) < 0) continue;
      squares += std::pow(sales[t] - sales[t - 1], 2);
      ++pairs;
    }
    return squares / (2 * std::max(pairs, 1));
  }

  template <typename... Words>
  void Add(ExceptionKind kind, double money, const Words&... words) {
    found.push_back(ExceptionOf(item_.policy.name(), kind, money, absl::StrCat(words...)));
  }

  const PlannedItem& item_;
  const ItemPlan& plan_;
  const Position& position_;
  DatedItem dated_;
  const v1::ItemRecord& record_;
  int half_year_;
};

}  // namespace

Exception ExceptionOf(absl::string_view item, ExceptionKind kind, double money,
                      std::string message) {
  Exception exception;
  exception.set_item(std::string(item));
  exception.set_kind(std::string(Name(kind)));
  exception.set_money(std::round(money * 100) / 100);
  exception.set_message(std::move(message));
  return exception;
}

Shortage FindShortage(const ScheduledItem& scheduled, const v1::Order& order, double margin) {
  return ExceptionFinder(scheduled, v1::ItemRecord::default_instance())
      .CheckShortage(order, margin);
}

void AddShortages(std::vector<Shortage> shortages, v1::OrderList& list) {
  std::vector<double> money;
  for (const Shortage& one : shortages) {
    if (one.is_likely) money.push_back(one.exception.money());
  }
  if (money.empty()) return;
  std::ranges::sort(money);
  for (Shortage& one : shortages) {
    if (one.is_likely || one.exception.money() > money[money.size() / 4])
      *list.add_exceptions() = std::move(one.exception);
  }
}

std::vector<Exception> FindExceptions(const ScheduledItem& scheduled, const v1::ItemRecord& record,
                                      double margin) {
  ExceptionFinder finder(scheduled, record);
  finder.CheckCustomerOrders(scheduled.schedule, margin);
  finder.CheckOwnOrder(scheduled.fixed);
  finder.AddFindings();
  finder.CheckExcess();
  finder.CheckLongCover(scheduled.Today());
  finder.CheckEmptyShelf(margin);
  finder.CheckForecast();
  return std::move(finder.found);
}

}  // namespace capstock
