#include "adapters/files/tables/unused_dates.h"

#include <algorithm>
#include <map>

#include "adapters/files/cells/words.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

// Whether a header such as "Last Count Date" names a day that is past. "Last Day" may be to come.
bool NamesAPastDay(absl::string_view header) {
  return MentionsStem(header, words::calendar::past_events) || Mentions(header, "count") ||
         (Mentions(header, "last") && MentionsStem(header, words::calendar::last_events));
}

}  // namespace

absl::StatusOr<int> FindLaterDates(const Table& table, int first, DateOrder order) {
  const Row header = table.header();
  std::map<int, bool> candidates;  // Whether each has had a later date.
  for (int column = 0; column < table.columns().size(); ++column) {
    if (column != first && table.columns().RoleOf(column).empty() && !NamesAPastDay(header[column]))
      candidates[column] = false;
  }
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) {
    const std::optional<Date> start = ParseDateUnder(header[first], row[first], order);
    for (auto one = candidates.begin(); start && one != candidates.end();) {
      auto& [column, later] = *one;
      // A code or a quantity may read as a year or as a workbook's day.
      const bool plain = row.Number(column, DecimalMark::kPoint) && !NamesDates(header[column]) &&
                         !NamesWeeks(header[column]);
      const std::optional<Date> date =
          plain ? std::nullopt : ParseDateUnder(header[column], row[column], order);
      later |= date && date->first_day > start->first_day;
      const bool fits = row[column].empty() || (date && date->first_day >= start->first_day);
      one = fits ? std::next(one) : candidates.erase(one);
    }
    return candidates.empty() ? Enough() : absl::OkStatus();
  }));
  const auto found = std::ranges::find_if(candidates, [](const auto& one) { return one.second; });
  return found == candidates.end() ? -1 : found->first;
}

}  // namespace capstock
