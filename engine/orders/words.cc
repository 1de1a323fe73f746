#include "engine/orders/words.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "engine/base/figures.h"

namespace capstock {

double Rounded(double value, double step) { return std::round(value / step) / (1 / step); }

std::string Roughly(double value) {
  const double size = std::abs(value);
  return Pretty(Rounded(value, size >= 20 ? 1 : size >= 0.95 ? 0.1 : size >= 0.095 ? 0.01 : 0.001));
}

std::string About(double cost) {
  const double size = std::max(std::abs(cost), 0.01);
  return Pretty(Rounded(size, std::max(std::pow(10, std::floor(std::log10(size)) - 1), 0.01)));
}

std::string Amount(double cost, absl::string_view currency) {
  return absl::StrCat(About(cost), " ", currency.empty() ? "in money" : currency);
}

std::string MoreOrLess(double extra, absl::string_view currency) {
  const char* way = extra > 0 ? " more" : " less";
  return currency.empty() ? absl::StrCat(About(extra), way, " in money")
                          : Amount(extra, currency) + way;
}

std::string PriceText(double price, absl::string_view currency) {
  return absl::StrCat(Money(price), currency.empty() ? "" : " ", currency);
}

std::string UnitsText(double units) {
  const std::string figure = Roughly(units);
  return absl::StrCat(figure, figure == "1" ? " unit" : " units");
}

std::string PeriodsText(double count, Span span) {
  const std::string figure = Roughly(Rounded(count, 0.1));
  return absl::StrCat(figure, " ", Name(span), figure == "1" ? "" : "s");
}

std::string PeriodText(absl::CivilDay first_day, Span span) {
  const std::string date = absl::FormatCivilTime(first_day);
  return span == Span::kDay ? date : absl::StrCat("the ", Name(span), " of ", date);
}

std::string ChanceText(double probability) {
  return probability < 0.01   ? "under 1%"
         : probability > 0.99 ? "over 99%"
                              : absl::StrCat(std::lround(100 * probability), "%");
}

std::string BudgetText(const v1::BudgetReport& budget) {
  return absl::StrCat("Of the carbon budget of ", Pretty(budget.tonnes()), " t up to ",
                      budget.year_end(), ", ", Roughly(budget.emitted()), " t are gone",
                      budget.from_production() ? " or in open orders" : "",
                      ". The chance to keep it and still meet the demand is ",
                      ChanceText(budget.keep_probability()), ".");
}

}  // namespace capstock
