#include "adapters/files/tables/row_filter.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "adapters/files/cells/spelling.h"
#include "engine/base/text.h"

namespace capstock {

bool IsPattern(absl::string_view value) {
  return absl::StartsWith(value, "*") || absl::EndsWith(value, "*");
}

bool Matches(absl::string_view cell, absl::string_view value) {
  const bool open_end = absl::ConsumeSuffix(&value, "*");
  if (!absl::ConsumePrefix(&value, "*"))
    return open_end ? absl::StartsWithIgnoreCase(cell, value) : absl::EqualsIgnoreCase(cell, value);
  return open_end ? absl::StrContains(absl::AsciiStrToLower(cell), absl::AsciiStrToLower(value))
                  : absl::EndsWithIgnoreCase(cell, value);
}

std::pair<std::string, std::string> SplitCondition(const std::string& text) {
  return absl::StrSplit(text, absl::MaxSplits('=', 1));
}

RowFilter::RowFilter(const Header& header,
                     const google::protobuf::RepeatedPtrField<std::string>& only)
    : header_(header) {
  for (const std::string& setting : only) {
    const auto [text, value] = SplitCondition(setting);
    if (const int column = header.Headed(text); column >= 0)
      conditions_.push_back({column, std::string(Trim(value)), setting});
  }
  std::ranges::stable_sort(conditions_, {}, &Condition::column);
}

std::string RowFilter::WhyLeftOut(const Row& row) {
  for (auto one = conditions_.begin(); one != conditions_.end();) {
    const int column = one->column;
    bool any = false;
    for (; one != conditions_.end() && one->column == column; ++one) {
      // As a pattern, a lone * would filter nothing.
      if (one->value == "*" ? row[column] == "*" : Matches(row[column], one->value))
        any = one->met = true;
    }
    if (!any) return absl::StrCat("with ", header_.Text(column), " ", Quoted(row[column]));
  }
  return "";
}

bool RowFilter::ChoosesBy(int column) const {
  return std::ranges::count(conditions_, column, &Condition::column) > 0;
}

std::vector<std::string> RowFilter::Unmatched() const {
  std::vector<std::string> unmatched;
  for (const Condition& condition : conditions_) {
    if (!condition.met) unmatched.push_back(condition.setting);
  }
  return unmatched;
}

}  // namespace capstock
