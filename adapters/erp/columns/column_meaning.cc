#include "adapters/erp/columns/column_meaning.h"

#include <algorithm>
#include <array>

#include "adapters/files/cells/words.h"
#include "engine/base/figures.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;

}  // namespace

bool HasMarks(const ColumnProfile& profile) {
  std::array<int64_t, 2> rows{};
  for (const auto& [mark, tally] : profile.Marks()) rows[mark == "*" ? 0 : 1] += tally.rows;
  return 100 * std::ranges::min(rows) >= std::max<int64_t>(rows[0] + rows[1], 1);
}

bool SaysKind(View header) {
  return MentionsStem(header, words::common::event) ||
         (Mentions(header, words::common::type) && !Mentions(header, words::common::item));
}

bool IsIncidental(const Table& table, int column, const ColumnProfile& profile) {
  const View header = table.header()[column];
  const auto any_value = [&profile](const auto& holds) {
    return std::ranges::any_of(profile.values(),
                               [&](const auto& entry) { return holds(entry.first); });
  };
  if (column == table.columns().line_numbers()) return true;
  if (profile.IsWholeNumbers() && !Mentions(header, words::common::quantity) &&
      (profile.CountsRows() || header == "#" ||
       table.columns().IsOneOf(column, words::common::row_number)))
    return true;
  if (MentionsStem(header, words::common::event) || MentionsStem(header, words::common::vendor) ||
      Mentions(header, words::common::returns) || Mentions(header, words::common::quantity) ||
      any_value([](View cell) {
        return Mentions(cell, words::common::refunds) || Mentions(cell, words::common::void_status);
      }))
    return false;
  if (Mentions(header, "state") || Mentions(header, "estado")) {
    const auto is_status = [](View cell) {
      const std::string word = Simplified(cell);
      return IsAmong(word, words::history::done) || IsWordForAnotherKind(word) ||
             IsAmong(word, words::history::unfinished);
    };
    return !profile.IsNumbers() && !any_value(is_status) &&
           MentionsOnly(header, words::history::of_a_province);
  }
  // An amount of tax is negative on a credit note, which its rate is not.
  if (profile.IsNumbers() && HasMarks(profile) && !MentionsStem(header, words::common::phones))
    return false;
  return MentionsStem(header, words::common::incidental) ||
         (Mentions(header, words::common::address) && !Mentions(header, words::common::store));
}

bool IsHarmless(const Table& table, int column, const ColumnProfile& profile) {
  const View header = table.header()[column];
  const auto is_address = [](View cell) { return MentionsStem(cell, words::common::address); };
  if (table.columns().IsOneOf(column, words::history::state_or_province))
    return std::ranges::any_of(table.header().cells, is_address);
  if (MentionsStem(header, words::common::event) || MentionsStem(header, words::common::vendor) ||
      Mentions(header, words::common::returns))
    return false;
  if (MentionsStem(header, words::common::party)) return true;
  if (Mentions(header, words::common::quantity)) return false;
  if (MentionsStem(header, words::common::customer) || Mentions(header, "payment")) return true;
  if (Mentions(header, words::common::type) || Mentions(header, words::common::store) ||
      Mentions(header, words::common::site))
    return false;
  if (is_address(header) || IsAmong(header, words::history::date)) return true;
  if (profile.IsNumbers() && Mentions(header, words::common::money)) return true;
  // One harmless word is not enough: "Descrizione causale" describes the kind of movement.
  constexpr Words kHarmless = words::common::harmless | words::common::money;
  return Mentions(header, kHarmless) &&
         MentionsOnly(header, kHarmless | words::common::item | words::common::filler);
}

bool TicksSomeRows(View header, const ColumnProfile& profile) {
  std::array<bool, 2> seen{};
  for (const auto& [value, tally] : profile.values()) {
    if (!value.empty() && !IsYes(value) && !IsNo(value)) return false;
    seen[IsYes(value) ? 1 : 0] = true;
  }
  return seen[0] && seen[1] && !Mentions(header, words::common::remarks) &&
         (!profile.IsNumbers() || Mentions(header, words::common::after_a_flag | "is"));
}

std::string Evidence(const Table& table, int column, View suspicion, const ColumnProfile& profile) {
  std::string text = absl::StrCat(table.Where(table.header()), ": the column ",
                                  Quoted(table.header()[column]), " ", suspicion);
  for (const auto& [value, tally] : profile.values()) {
    absl::StrAppend(&text, "\n    ", Quoted(value), ": ",
                    Counted(static_cast<double>(tally.rows), "row"),
                    tally.units != 0 ? ", with a quantity of " + Pretty(tally.units) : "");
  }
  return profile.IsFew() ? text : text + "\n    and more";
}

std::string AskWhichPlant(const Table& table, int column, const ColumnProfile& profile) {
  const View header = table.header()[column];
  const std::string& first =
      std::next(profile.values().begin(), profile.HasBlanks() ? 1 : 0)->first;
  return absl::StrCat(
      Evidence(table, column, "may mix the rows of several plants", profile),
      "\n  to plan for one: ", table.settings().Listed("only", absl::StrCat(header, "=", first)),
      "\n  to sum them all: ", table.settings().Listed("ignore_columns", header));
}

std::string AskWhichRows(const Table& table, int column, View suspicion,
                         const ColumnProfile& profile) {
  const View header = table.header()[column];
  return absl::StrCat(Evidence(table, column, suspicion, profile),
                      "\n  to count only some values, give for each: ",
                      table.settings().Listed("only", absl::StrCat(header, "=VALUE")),
                      "\n  to count them all: ", table.settings().Listed("ignore_columns", header));
}

}  // namespace capstock
