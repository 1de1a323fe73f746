#include "adapters/files/documents/price_history.h"

#include <algorithm>
#include <map>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/row_filter.h"
#include "adapters/files/tables/table.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/model/prices.h"

namespace capstock {
namespace {

using View = absl::string_view;

// Prices of one day that differ by more than this factor are not of the same thing.
constexpr double kWidestInADay = 1.5;
constexpr std::array<View, 5> kPeriods = {"day", "week", "month", "quarter", "year"};

// The column that has `role`, or else is alone in holding the first of the `usual` words that any
// header holds.
int FindLoosely(const Header& columns, const Row& header, View role, const Words& usual) {
  if (const int exact = columns.Find(role, usual); exact >= 0 || columns.IsNamed(role))
    return exact;
  for (const View word : usual.All()) {
    const auto holds = [word](View cell) { return absl::StrContains(Simplified(cell), word); };
    const auto count = std::ranges::count_if(header.cells, holds);
    if (count == 1)
      return static_cast<int>(std::ranges::find_if(header.cells, holds) - header.cells.begin());
    if (count > 1) break;
  }
  return -1;
}

std::pair<int, int> DateAndPrice(const Header& columns, const Row& header) {
  const int date = FindLoosely(columns, header, "date", words::planning::quote_date);
  const int price = FindLoosely(columns, header, "price", words::planning::quote_price);
  return {date, price == date ? -1 : price};
}

}  // namespace

absl::StatusOr<std::vector<Quote>> ReadQuotes(const Source& source, const std::string& path,
                                              const v1::PriceHistory& settings) {
  TableRequest request = {.format = settings.format(),
                          .format_key = path + ".format",
                          .roles = {"date", "price"},
                          .lacking = [](const Header& columns, const Row& row) {
                            const auto [date, price] = DateAndPrice(columns, row);
                            return Lacking({{"date", date}, {"price", price}});
                          }};
  auto& named = *request.format.mutable_columns();
  if (!settings.date_column().empty()) named["date"] = settings.date_column();
  if (!settings.price_column().empty()) named["price"] = settings.price_column();
  ASSIGN_OR_RETURN(const Table table, Table::Open(source, std::move(request)));
  const std::pair<int, int> columns = DateAndPrice(table.columns(), table.header());
  const int date_column = columns.first;
  const int price_column = columns.second;
  RETURN_IF_ERROR(table.CheckDistinct(std::array{date_column, price_column}));
  ASSIGN_OR_RETURN(const Table::Conventions conventions,
                   table.Survey(std::array{price_column}, date_column));
  std::map<absl::CivilDay, std::pair<double, double>> sums;  // Of the prices, and their count.
  RowFilter filter(table.columns(), table.format().only());
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) {
    if (row[price_column].empty() || !filter.WhyLeftOut(row).empty() ||
        IsTotalRow(row, {date_column}))
      return absl::OkStatus();
    const std::optional<Date> date = ParseDate(row[date_column], conventions.date_order);
    if (!date)
      return Invalid(table.Where(row, date_column), ": want a date, such as 2025-01-31, got ",
                     Quoted(row[date_column]));
    const std::optional<double> price = row.Number(price_column, conventions.decimal);
    if (!price || *price < 0 || *price > 1e9) {
      return Invalid(table.Where(row, price_column), ": want a price from 0, got ",
                     Quoted(row[price_column]));
    }
    auto& [sum, count] = sums[date->first_day];
    if (std::max(*price * count, sum) > kWidestInADay * std::min(*price * count, sum)) {
      return Invalid(table.Where(row, price_column), ": ", Quoted(row[price_column]),
                     " is far from another price of that day; export the prices of one product");
    }
    sum += *price;
    ++count;
    return absl::OkStatus();
  }));
  if (sums.size() < 2) return Invalid(table.name(), ": needs prices on at least two dates");
  std::vector<Quote> quotes;
  quotes.reserve(sums.size());
  for (const auto& [day, sum] : sums)
    quotes.push_back({static_cast<double>(PeriodOf(day, Span::kDay)), sum.first / sum.second});
  return quotes;
}

absl::StatusOr<PastPrices> ReadPriceHistory(const Document& document, const std::string& path,
                                            v1::Carbon& carbon) {
  const v1::PriceHistory settings = carbon.price_history();
  carbon.clear_price_history();
  const std::string own_path = path + ".price_history";
  std::vector<Fault> faults;
  const Checker check(faults, own_path);
  check.Require("",
                carbon.buy_price() == 0 && carbon.sell_price() == 0 &&
                    carbon.price_levels().empty() && carbon.price_transitions().empty(),
                "stands in place of the prices, levels and transitions; remove those, and give any "
                "difference between buying and selling as its spread");
  check.Present("file", !settings.file().empty(), "a table of dates and prices");
  check.Present("period", !settings.period().empty(),
                "the length of the model's period: day, week, month, quarter or year");
  check.OneOf("period", settings.period(), kPeriods);
  const int levels = settings.has_levels() ? settings.levels() : 3;
  check.Between("levels", levels, 1, 100);
  check.Between("spread", settings.spread(), 0, 1);
  CheckTableFormat(settings.format(), check.In("format"));
  RETURN_IF_ERROR(document.Report(faults));

  ASSIGN_OR_RETURN(const Source source, document.OpenBeside(own_path + ".file", settings.file()));
  ASSIGN_OR_RETURN(std::vector<Quote> quotes, ReadQuotes(source, own_path, settings));
  const double days = MeanDays(
      static_cast<Span>(std::ranges::find(kPeriods, settings.period()) - kPeriods.begin()));
  return PastPrices{std::move(quotes), levels, days, settings.spread()};
}

}  // namespace capstock
