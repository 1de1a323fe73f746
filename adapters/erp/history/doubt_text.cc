// A doubt in words, with the settings that would settle it.

#include <algorithm>

#include "absl/strings/str_replace.h"
#include "adapters/erp/history/doubts.h"
#include "engine/base/text.h"
#include "offline/base/figures.h"

namespace capstock {
namespace {

constexpr size_t kMostNumbersShown = 4;

// As it is typed in a shell.
std::string ShellWord(const std::string& text) {
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) || c == '_' || c == '=' || c == '.';
  };
  if (std::ranges::all_of(text, is_plain)) return text;
  return absl::StrCat("'", absl::StrReplaceAll(text, {{"'", R"('\'')"}}), "'");
}

// Spells one setting, as a flag or as a key of the plant file.
struct Spelling {
  std::string Listed(const char* flag, const char* key, const std::string& value) const {
    return in_plant_file ? absl::StrCat("history.", key, ": [", Quoted(value), "]")
                         : absl::StrCat(flag, " ", ShellWord(value));
  }
  std::string Mapped(const char* flag, const char* key, const std::string& name,
                     const std::string& value) const {
    return in_plant_file
               ? absl::StrCat("history.", key, ": {", Quoted(name), ": ", Quoted(value), "}")
               : absl::StrCat(flag, " ", ShellWord(absl::StrCat(name, "=", value)));
  }
  std::string Column(const std::string& role, const std::string& header) const {
    return Mapped("--column", "format.columns", role, header);
  }

  bool in_plant_file;
};

}  // namespace

bool Doubt::HasCatchAll() const {
  return by_series &&
         std::ranges::any_of(values, [](const auto& entry) { return entry.first == "*"; });
}

std::string Doubt::Evidence() const {
  // In the order of About.
  static constexpr std::array kSuspicions = {
      "may say which rows are demand",
      "has types that are not known",
      "may mix the rows of several plants or stores",
      "may hold units of measure",
      "may be the quantity, or the returns",
      "may be money, and not a quantity",
      "may be the money refunded, and not the units returned",
      "may hold returns and no demand, since every row has a ",
      "may be the item, for which the headings were taken",
      "belongs to a layout that also has a column for ",
      "may mix stock that should not be summed"};
  std::string text = absl::StrCat("the column ", Quoted(header), " ",
                                  kSuspicions[static_cast<size_t>(about)], role);
  const size_t shown = about == About::kQuantity || about == About::kReturnsMoney
                           ? kMostNumbersShown
                           : values.size();
  for (const auto& [value, tally] : std::span(values).first(std::min(shown, values.size()))) {
    absl::StrAppend(&text, "\n    ", by_series && value == "*" ? "all others, as " : "",
                    Quoted(value), ": ", Counted(static_cast<double>(tally.rows), "row"));
    if (about != About::kReturnsMoney)
      absl::StrAppend(&text, ", with a quantity of ", Pretty(tally.units));
  }
  return has_more_values || shown < values.size() ? text + "\n    and more" : text;
}

std::string Doubt::Remedies(bool in_plant_file) const {
  const Spelling spell = {in_plant_file};
  // Only the reader knows which value is demand, so none is offered to be pasted as that.
  const auto only = [&](const std::string& value) {
    return spell.Listed("--only", "only", absl::StrCat(header, "=", value));
  };
  const std::string type = spell.Mapped("--movement-type", "movement_types", "VALUE", "demand");
  std::string text;
  const auto offer = [&text](const auto&... words) { absl::StrAppend(&text, "\n  ", words...); };
  switch (about) {
    case About::kKind:
    case About::kStock:
      if (!HasCatchAll()) offer("to count only some values, give for each: ", only("VALUE"));
      if (about == About::kKind)
        offer("if it tells demand from returns or other rows: ",
              spell.Column("movement_type", header), " and, for each, ", type, ", return or other",
              has_more_values ? ", with * for all the rest" : "");
      break;
    case About::kMovementType:
      offer("give for each: ", type, ", return or other");
      break;
    case About::kPlace:
      offer("to plan for one: ", only(values[0].first));
      break;
    case About::kUnit:
      offer("if it does: ", spell.Column("unit", header));
      break;
    case About::kQuantity:
      offer("if it is: ", spell.Column("quantity", header), " or ",
            spell.Column("returns", header));
      break;
    case About::kMoney:
      offer("name the column of units, even if it is this one: ", spell.Column("quantity", header));
      return text;
    case About::kReturnsMoney:
      offer("if it counts units: ", spell.Column("returns", header));
      offer("if it is money: ", spell.Listed("--ignore-column", "ignore_columns", header));
      return text;
    case About::kAllReturns:
      offer("if it does: add these rows to the export of sales, with negative quantities");
      offer("if it is demand: ", spell.Column("quantity", header));
      return text;
    case About::kItem:
      offer("if it is: ", spell.Column("item", header));
      break;
    case About::kHalfLayout:
      offer("export that column too, or name it: ", spell.Column(role, "HEADER"));
      break;
  }
  offer(about == About::kPlace || about == About::kStock ? "to sum them all: "
                                                         : "if it makes no difference: ",
        spell.Listed("--ignore-column", "ignore_columns", header));
  return text;
}

}  // namespace capstock
