#include "offline/serve/insight/carbon_position.h"

#include <algorithm>
#include <boost/random/normal_distribution.hpp>
#include <cmath>
#include <random>

#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/model/prices.h"
#include "offline/serve/insight/account_reasons.h"
#include "offline/solve/account/compliance_year.h"

namespace capstock {
namespace {

constexpr int kPaths = 2000;
constexpr int kBandTail = kPaths / 20;

// One way that the emissions may go, with the account trading once a period.
class AccountPath {
 public:
  // Without `random`, they are as expected.
  AccountPath(const ComplianceRule& rule, const v1::AccountModel& model,
              const ComplianceRule::Books& start, bool may_sell, std::mt19937_64* random)
      : books(start),
        rule_(rule),
        model_(model),
        may_sell_(may_sell),
        random_(random),
        first_(start.today) {
    level_ = 1 + model.outlook().level_error() * Draw();
    timing_ =
        model.outlook().timing_error() * Draw() / std::max(rule.RestOfYear(first_).mean, 1e-9);
  }

  // Returns what the day's deadline collects and what is there for it, if it has one.
  std::optional<std::pair<double, double>> LiveThrough(absl::CivilDay day) {
    books.today = day;
    if (day != first_ && absl::GetYearDay(day) == 1) {
      books.owed += std::exchange(books.emitted, 0);
      timing_ = known_ = 0;
      books.surrendered.reset();
    }
    if (day != first_ && day == rule_.allocation_date.In(day.year()))
      books.held += rule_.allocation;
    if (day == first_ || PeriodOf(day, rule_.span) != PeriodOf(day - 1, rule_.span)) {
      const double trade = std::max(rule_.Assess(books).trade, may_sell_ ? -HUGE_VAL : 0);
      books.held += trade;
      (trade > 0 ? bought : sold) += std::abs(trade);
      period_ = 1 + model_.outlook().period_error() * Draw();
    }
    const double later = (day + 1).year() == day.year() ? rule_.RestOfYear(day + 1).mean : 0;
    books.emitted = std::max(
        books.emitted + (rule_.RestOfYear(day).mean - later) * (level_ * period_ + timing_),
        known_);
    if (day != rule_.deadline.In(day.year())) return std::nullopt;
    const double due = rule_.allowance_share * rule_.SurrenderShare(day.year()) * books.owed;
    const double usable = std::max(rule_.ForDeadline(rule_.Usable(books.held, day)), 0.0);
    const double surrendered = std::min(due, usable);
    books.held -= surrendered;
    books.owed = std::max(books.owed - surrendered / std::max(rule_.allowance_share, 1e-9), 0.0);
    return std::pair(due, usable);
  }

  double Liability() const { return rule_.allowance_share * (books.owed + books.emitted); }

  ComplianceRule::Books books;
  double bought = 0;
  double sold = 0;

 private:
  double Draw() {
    return random_ != nullptr ? boost::random::normal_distribution<>()(*random_) : 0;
  }

  const ComplianceRule& rule_;
  const v1::AccountModel& model_;
  bool may_sell_;
  std::mt19937_64* random_;
  absl::CivilDay first_;
  double level_ = 1;
  double period_ = 1;
  double timing_ = 0;
  double known_ = books.emitted;  // Of the year's emissions, what is past.
};

double Tenths(double tonnes) { return std::round(tonnes * 10) / 10; }

// Whether the deadlines of `position` are covered, and what the calendar year costs.
void AddVerdict(const ComplianceRule& rule, const ComplianceRule::Books& books, double penalty,
                v1::CarbonPosition& position) {
  constexpr double kAcceptedChance = 0.05;
  const ComplianceRule::Assessment found = rule.Assess(books);
  if (books.today > rule.deadline.In(books.today.year())) {
    position.set_overdue(Tenths(found.due));
    position.set_overdue_penalty(penalty * found.due);
    if (const double share = rule.SurrenderShare(books.today.year());
        share < 1 && books.owed > 0 && !books.surrendered) {
      position.set_assumption(
          absl::StrCat("the ", Pretty(100 * share), "% that was due on ",
                       absl::FormatCivilTime(rule.deadline.In(books.today.year())),
                       " was surrendered; give --surrendered to check that"));
    }
  }
  *position.mutable_worst_deadline() = *std::ranges::max_element(
      position.deadlines(), {}, &v1::CarbonPosition::Deadline::shortfall_probability);
  position.set_covered(position.overdue() == 0 &&
                       position.worst_deadline().shortfall_probability() < kAcceptedChance);
  const double net = rule.allowance_share * (books.emitted + found.rest.mean) - rule.allocation;
  position.set_year_cost(net * (net > 0 ? books.price : position.sell_price()));
}

// Of a store that is old, and of a plant that cannot buy as fast as it emits.
void AddWarnings(const ComplianceRule& rule, const v1::AccountModel& model, absl::CivilDay today,
                 v1::CarbonPosition& position) {
  const absl::CivilDay night = ParseIsoDay(model.outlook().first_day()).value_or(today);
  if (static_cast<double>(today - night) > MeanDays(Span::kMonth) + MeanDays(rule.span)) {
    position.add_warnings(
        absl::StrCat("the forecast of emissions is from ", absl::FormatCivilTime(night), ", ",
                     today - night, " days ago; export the latest sales, and run the night again"));
  }
  const double yearly_limit = rule.buy_limit * MeanDays(Span::kYear) / MeanDays(rule.span);
  if (const double short_by =
          rule.allowance_share * rule.rest[0].mean - rule.allocation - yearly_limit;
      short_by >= 1) {
    position.add_warnings(
        absl::StrCat("a year emits about ", Pretty(std::round(short_by)),
                     " t more than is allocated and may be bought, so a later deadline than those "
                     "shown will fall short; raise the buy_limit"));
  }
}

}  // namespace

absl::StatusOr<v1::CarbonPosition> ProjectAccount(const Policy& policy,
                                                  const v1::AccountModel& model, const State& state,
                                                  std::optional<double> surrendered,
                                                  bool emitted_is_right) {
  if (policy.compliance() == nullptr)
    return Invalid(Quoted(policy.name()),
                   " has no compliance year; give the plant a carbon.compliance");
  const ComplianceRule& rule = *policy.compliance();
  ASSIGN_OR_RETURN(ComplianceRule::Books books, BooksOf(policy, state));
  if (const absl::CivilDay deadline = rule.deadline.In(books.today.year());
      surrendered && books.today <= deadline)
    return Invalid("--surrendered: this year's deadline, ", absl::FormatCivilTime(deadline),
                   ", has not passed; leave it out");
  books.surrendered = surrendered;
  ASSIGN_OR_RETURN(const Decision decision, policy.Decide(state));
  v1::CarbonPosition position;
  position.set_account(std::string(policy.name()));
  position.set_price(books.price);
  position.set_sell_price(rule.price > 0 ? books.price * MeanPrice(model.carbon()).sell / rule.price
                                         : 0);
  const double trade = rule.Assess(books).trade;
  position.set_buy(std::max(trade, 0.0));
  position.set_sell(std::max(0 - trade, 0.0));
  for (std::string& reason : TradeReasons(rule, books)) position.add_reasons(std::move(reason));
  const bool may_sell =
      emitted_is_right || ExpectedIfDoubtful(rule, books).value_or(0) <= books.emitted;
  if (!may_sell && position.sell() > 0) {
    position.set_sale_withheld(position.sell());
    position.set_sell(0);
    *position.mutable_reasons()->rbegin() =
        absl::StrCat("Sell nothing yet. If the figure is right, give --emitted-is-right, and ",
                     Pretty(position.sale_withheld()), " t will be sold.");
  }
  if (decision.clamped.any()) {
    position.add_warnings(
        absl::StrCat("the items were solved for a price near ", Money(rule.price),
                     "; put today's into the plant file, and run the night again"));
  }

  AddWarnings(rule, model, books.today, position);

  std::mt19937_64 random(1);
  AccountPath expected(rule, model, books, may_sell, nullptr);
  std::vector<AccountPath> paths;
  paths.reserve(kPaths);
  for (int i = 0; i < kPaths; ++i) paths.emplace_back(rule, model, books, may_sell, &random);
  const double penalty = PenaltyOf(model.compliance(), books.price);
  std::vector<double> liabilities(kPaths);
  for (absl::CivilDay day = books.today; day <= rule.deadline.In(books.today.year() + 1); ++day) {
    int short_paths = 0;
    double lacking = 0;
    for (int i = 0; i < kPaths; ++i) {
      const auto [due, usable] = paths[i].LiveThrough(day).value_or(std::pair(0.0, 0.0));
      short_paths += due > usable + 1e-6 ? 1 : 0;
      lacking += std::max(due - usable, 0.0);
      liabilities[i] = paths[i].Liability();
    }
    if (const auto collected = expected.LiveThrough(day)) {
      v1::CarbonPosition::Deadline& deadline = *position.add_deadlines();
      deadline.set_date(absl::FormatCivilTime(day));
      deadline.set_due(Tenths(collected->first));
      deadline.set_held(Tenths(collected->second));
      deadline.set_shortfall_probability(static_cast<double>(short_paths) / kPaths);
      deadline.set_expected_penalty(penalty * lacking / kPaths);
    }
    std::ranges::sort(liabilities);
    v1::CarbonPosition::Day& point = *position.add_days();
    point.set_date(absl::FormatCivilTime(day));
    point.set_held(Tenths(expected.books.held));
    point.set_owed(Tenths(expected.Liability()));
    point.set_low(Tenths(liabilities[kBandTail]));
    point.set_high(Tenths(liabilities[kPaths - 1 - kBandTail]));
    point.set_bought(expected.bought);
    point.set_sold(expected.sold);
  }
  AddVerdict(rule, books, penalty, position);
  position.set_cost(books.price * expected.bought - position.sell_price() * expected.sold);
  return position;
}

}  // namespace capstock
