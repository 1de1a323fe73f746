#include "offline/serve/insight/account_reasons.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/model/prices.h"

namespace capstock {
namespace {

using absl::StrCat;

std::string Tonnes(double amount) {
  return Pretty(std::abs(amount) >= 100 ? std::round(amount) : std::round(amount * 10) / 10) + " t";
}

std::string TradeWords(double trade) {
  return trade == 0 ? "Trade nothing"
                    : StrCat(trade > 0 ? "Buy " : "Sell ", Pretty(std::abs(trade)), " t");
}

// What the deadline lacks, and how that comes about.
std::string DeadlineWords(const ComplianceRule& rule, const ComplianceRule::Assessment& found) {
  const double set_aside = found.lacking - found.due;
  std::string words = StrCat(found.due > 0 ? "this year's deadline lacks " : "the account lacks ",
                             Tonnes(found.lacking));
  if (set_aside > rule.lot / 2) {
    absl::StrAppend(
        &words,
        found.due > 0
            ? StrCat(", which is the ", Tonnes(found.due), " that are due, and ", Tonnes(set_aside))
            : "",
        " to make up the later allocations that you should hold and that no deadline accepts yet");
  }
  return found.trade < std::min(found.lacking, rule.buy_limit)
             ? words + ", and that is spread over the trades before it"
             : words;
}

std::string MotiveWords(const ComplianceRule& rule, const ComplianceRule::Assessment& found) {
  using enum ComplianceRule::Assessment::Motive;
  switch (found.motive) {
    case kSpread:
      return StrCat("that spreads the gap of ", Tonnes(found.gap), " over the ", Name(rule.span),
                    "s left in the year");
    case kDeadline:
      return DeadlineWords(rule, found);
    case kLimit:
      return StrCat("a high year would lack ", Tonnes(found.high_gap),
                    ", and because of the buy limit, later trades could not make up all of that by "
                    "next year's deadline");
    case kCheap:
      return StrCat("with interest, today's price is below the ", Money(rule.expected_price),
                    " expected, so the whole gap is bought");
    case kSurplus:
      return "that is not needed even if emissions are high";
    case kNone:
      break;
  }
  return found.gap <= 0 ? "nothing is lacking, and what is left over is kept for now"
         : rule.expected_price > 0
             ? "the price is not expected to rise, and there is time to buy later"
             : "this period's share of the gap is under half a lot";
}

std::vector<std::string> RuleWords(const ComplianceRule& rule) {
  return {
      StrCat("A year's emissions are expected to be ", Tonnes(rule.rest[0].mean), ", give or take ",
             Tonnes(rule.rest[0].deviation), ", and ", Tonnes(rule.allocation), " are allocated."),
      rule.expected_price == 0
          ? StrCat("Each ", Name(rule.span), " it buys an even share of what the year lacks.")
          : StrCat("It buys what the year lacks at once while the price, with interest, is below ",
                   Money(rule.expected_price), ", and otherwise as late as is safe."),
      "It buys sooner where a deadline or the buy limit calls for that.",
      "It sells only what is left over even if the rest of the year's emissions are high.",
      "Give --date, --allowances, --emitted and --owed for the reasons behind one trade."};
}

absl::StatusOr<std::vector<std::string>> GrantWords(const Policy& policy,
                                                    const v1::AccountModel& model,
                                                    const std::optional<State>& state) {
  const auto& emissions = model.emissions();
  std::vector<std::string> words = {StrCat(
      "A period emits ",
      Tonnes(std::accumulate(emissions.begin(), emissions.end(), 0.0) / emissions.size()),
      " on average and ", Tonnes(std::ranges::max(emissions)), " at most, and is granted ",
      Tonnes(model.carbon().grant()), ". A tonne lacking costs ", Money(model.shortfall_cost()),
      ", and one held ", Money(model.holding_cost()), " a period.")};
  const Axis& bank = policy.axes().back();
  for (const Price& price : PricesOf(model.carbon())) {
    State asked;
    asked[Input::kAllowancePrice] = price.buy;
    std::string buying = "never buys";
    std::string selling = "never sells";
    for (uint32_t point = 0; point < bank.count; ++point) {
      const double held = ToDouble(point * bank.step);
      asked[Input::kAllowances] = held;
      ASSIGN_OR_RETURN(const Decision decision, policy.Decide(asked));
      if (decision[Output::kBuy] > 0) buying = StrCat("buys while it holds up to ", Tonnes(held));
      if (decision[Output::kSell] > 0 && selling == "never sells")
        selling = StrCat("sells once it holds ", Tonnes(held));
    }
    words.push_back(
        StrCat("At a price of ", Money(price.buy), " it ", buying, ", and ", selling, "."));
  }
  if (state) {
    ASSIGN_OR_RETURN(const Decision decision, policy.Decide(*state));
    words.push_back(StrCat(TradeWords(decision[Output::kBuy] - decision[Output::kSell]), ", with ",
                           Tonnes((*state)[Input::kAllowances].value_or(0)), " held."));
  }
  return words;
}

}  // namespace

std::optional<double> ExpectedIfDoubtful(const ComplianceRule& rule,
                                         const ComplianceRule::Books& books) {
  constexpr double kDoubtfulFactor = 2;
  constexpr double kDoubtfulShareOfAYear = 0.15;
  const double year = rule.rest[0].mean;
  const double expected = year - rule.RestOfYear(books.today).mean;
  const auto [low, high] = std::minmax(expected, books.emitted);
  return high > kDoubtfulFactor * low && high - low > kDoubtfulShareOfAYear * year
             ? std::optional(expected)
             : std::nullopt;
}

std::vector<std::string> TradeReasons(const ComplianceRule& rule,
                                      const ComplianceRule::Books& books) {
  const ComplianceRule::Assessment found = rule.Assess(books);
  const absl::CivilDay deadline = rule.deadline.In(books.today.year());
  std::vector<std::string> words = {
      StrCat("You owe ", Tonnes(books.owed), " for earlier years, have emitted ",
             Tonnes(books.emitted), " in this one, and are expected to emit ",
             Tonnes(found.rest.mean), " more (in a high year, ",
             Tonnes(found.rest.mean + ComplianceRule::kHighEstimate * found.rest.deviation), ")."),
      StrCat("You hold ", Tonnes(books.held),
             found.usable < books.held ? StrCat(", and ", Tonnes(books.held - found.usable),
                                                " are set aside as next year's")
             : found.to_come > 0
                 ? StrCat(", and ", Tonnes(found.to_come), " are still to be allocated")
                 : "",
             ", so the year ends ", Tonnes(std::abs(found.gap)),
             found.gap > 0 ? " short." : " over.")};
  if (rule.allowance_share < 1)
    words.push_back(
        StrCat("That counts on offsets for ", Percent(1 - rule.allowance_share), " of it."));
  if (found.due > 0) {
    words.push_back(
        StrCat(Tonnes(found.due), books.today <= deadline ? " are due on " : " were due on ",
               absl::FormatCivilTime(deadline),
               books.today <= deadline ? "." : ". Surrender them first, before any sale."));
    if (rule.allocation_in_advance && rule.allocation > 0) {
      words.push_back(StrCat("That deadline does not accept this year's allocation, so ",
                             Tonnes(std::max(rule.ForDeadline(found.usable), 0.0)),
                             " count towards it."));
    }
  }
  if (const std::optional<double> expected = ExpectedIfDoubtful(rule, books)) {
    words.push_back(
        StrCat("Check what you have emitted: about ", Tonnes(*expected), " were expected by now."));
  }
  words.push_back(StrCat(
      TradeWords(found.trade), ": ", MotiveWords(rule, found),
      found.motive != ComplianceRule::Assessment::Motive::kNone && found.trade == rule.buy_limit
          ? ". The buy limit allows no more today."
          : "."));
  return words;
}

absl::StatusOr<std::vector<std::string>> AccountReasons(const Policy& policy,
                                                        const v1::AccountModel& model,
                                                        const std::optional<State>& state) {
  if (policy.compliance() == nullptr) return GrantWords(policy, model, state);
  if (!state) return RuleWords(*policy.compliance());
  ASSIGN_OR_RETURN(const ComplianceRule::Books books, BooksOf(policy, *state));
  return TradeReasons(*policy.compliance(), books);
}

}  // namespace capstock
