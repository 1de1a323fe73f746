#include "adapters/erp/columns/column_profile.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "adapters/files/cells/dates.h"
#include "adapters/files/cells/numbers.h"
#include "adapters/files/cells/words.h"

namespace capstock {
namespace {

// False if there is no room for another value.
bool Count(ColumnProfile::Tallies& tallies, absl::string_view value, double units) {
  auto found = tallies.find(std::string_view(value.data(), value.size()));
  if (found == tallies.end()) {
    if (tallies.size() == ColumnProfile::kFew) return false;
    found = tallies.emplace(value, ColumnProfile::Tally()).first;
  }
  found->second.Add(units);
  return true;
}

bool IsLetter(char c) { return absl::ascii_isalpha(c) || !absl::ascii_isascii(c); }

// The first text between the digits of `cell` that has a letter, with * for what is around it.
std::string SeriesOf(absl::string_view cell) {
  const char* begin = std::ranges::find_if(cell, IsLetter);
  if (begin == cell.end()) return "*";
  const char* const end = std::find_if(begin, cell.end(), absl::ascii_isdigit);
  while (begin > cell.begin() && !absl::ascii_isdigit(begin[-1])) --begin;
  return absl::StrCat(begin > cell.begin() ? "*" : "", absl::string_view(begin, end - begin),
                      end < cell.end() ? "*" : "");
}

const char* SignMarkOf(absl::string_view number) {
  return absl::StrContains(number, '-') ? "*-*" : absl::StrContains(number, '(') ? "*(*" : "*";
}

// By the first word, or by the first two, as of "Credit note 17".
std::string WordMarkOf(absl::string_view cell) {
  const char* end = cell.begin();
  for (int words = 0; words < 2 && end != cell.end() && (words == 0 || *end == ' '); ++words) {
    end = std::find_if_not(end + words, cell.end(), IsLetter);
    const absl::string_view start(cell.data(), end - cell.begin());
    if (IsWordForAnotherKind(Simplified(start))) return absl::StrCat(start, "*");
  }
  return "*";
}

}  // namespace

bool IsWordForAnotherKind(absl::string_view word) {
  constexpr Words kOthers = words::history::other_kinds | words::history::cancelled |
                            words::history::return_types | words::history::other_types;
  return kOthers.Has(word) && !absl::ascii_isdigit(word[0]) &&
         !words::history::also_names.Has(word);
}

void ColumnProfile::Dependence::Add(size_t key, size_t value) {
  if (!holds) return;
  const auto [entry, fresh] = values.try_emplace(key, value);
  repeats += fresh ? 0 : 1;
  holds = entry->second == value;
  if (!holds) values = {};
}

void ColumnProfile::Add(absl::string_view cell, double units, size_t item, size_t kind) {
  ++rows_;
  if (!many_) many_ = !Count(values_, cell, units);
  if (by_item_.holds || by_kind_.holds) {
    const size_t value = absl::Hash<absl::string_view>()(cell);
    by_item_.Add(item, value);
    by_kind_.Add(kind, value);
  }
  if (cell.empty()) ++blanks_;
  if (!cell.empty() && rows_ - blanks_ <= kRowsForShape) AddShape(cell, units);
  if (units > 0) AddMark(cell, units, item);
  if (cell.empty()) return;
  digits_ = digits_ && std::ranges::any_of(cell, absl::ascii_isdigit);
  if (units > 0 && series_.size() < kFew) Count(series_, SeriesOf(cell), units);
}

void ColumnProfile::AddMark(absl::string_view cell, double units, size_t item) {
  const bool nonzero = std::ranges::any_of(cell, [](char c) { return '1' <= c && c <= '9'; });
  (nonzero ? has_nonzero_ : has_zero_) = true;
  const std::string mark = numbers_ ? (nonzero ? SignMarkOf(cell) : "*") : WordMarkOf(cell);
  marks_by_item_.Add(item, mark.size() > 1 ? 1 : 0);
  Count(marks_, mark, units);
}

void ColumnProfile::AddShape(absl::string_view cell, double units) {
  shortest_ = std::min(shortest_, cell.size());
  longest_ = std::max(longest_, cell.size());
  if (numbers_) {
    const std::optional<double> point = ParseNumber(cell, DecimalMark::kPoint);
    const std::optional<double> comma = ParseNumber(cell, DecimalMark::kComma);
    const auto either = [&](const auto& holds) {
      return (point && holds(*point)) || (comma && holds(*comma));
    };
    numbers_ = point || comma;
    const double value = point.value_or(-1);
    rising_ &= value > previous_;
    steps_of_one_ += value == std::exchange(previous_, value) + 1 ? 1 : 0;
    currency_ |= HasCurrencySign(cell);
    whole_ &= either([](double number) { return number == std::floor(number); });
    repeats_quantity_ &=
        either([units](double number) { return std::abs(number) == std::abs(units); });
  }
  dates_ = dates_ && cell.size() >= 6 &&
           (ParseDate(cell, DateOrder::kDayFirst) || ParseDate(cell, DateOrder::kMonthFirst));
}

}  // namespace capstock
