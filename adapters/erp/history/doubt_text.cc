// A doubt in words, with the settings that would settle it.

#include <algorithm>

#include "adapters/erp/history/doubts.h"
#include "engine/base/figures.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr size_t kMostNumbersShown = 4;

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
      "was taken for the item, but may number documents, since its codes hardly ever come on two "
      "dates",
      "shows that these are orders, of which some have not been shipped",
      "",
      "",
      ""};
  std::string text = absl::StrCat("the column ", Quoted(header), " ",
                                  kSuspicions[static_cast<size_t>(about)], role);
  const size_t shown =
      about == About::kQuantity || about == About::kReturnsMoney || about == About::kOpenOrders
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
  const SettingNames spell = {in_plant_file ? "history" : ""};
  const auto column = [&spell](const std::string& as, const std::string& text) {
    return spell.Mapped("format.columns", as, text);
  };
  // Only the reader knows which value is demand, so none is offered to be pasted as that.
  const auto only = [&](const std::string& value) {
    return spell.Listed("only", absl::StrCat(header, "=", value));
  };
  const std::string type = spell.Mapped("movement_types", "VALUE", "demand");
  std::string text;
  const auto offer = [&text](const auto&... words) { absl::StrAppend(&text, "\n  ", words...); };
  switch (about) {
    case About::kKind:
      if (!HasCatchAll()) offer("to count only some values, give for each: ", only("VALUE"));
      offer("if it tells demand from returns or other rows: ", column("movement_type", header),
            " and, for each, ", type, ", return or other",
            has_more_values ? ", with * for all the rest" : "");
      break;
    case About::kMovementType:
      offer("give for each: ", type, ", return or other");
      break;
    case About::kPlace:
      offer("to plan for one: ", only(values[0].first));
      break;
    case About::kUnit:
      offer("if it does: ", column("unit", header), ", and for an item that has two of them, ",
            spell.Mapped("units", "NAME", "SIZE"));
      break;
    case About::kQuantity:
      offer("if it is: ", column("quantity", header), " or ", column("returns", header));
      break;
    case About::kMoney:
      offer("name the column of units, even if it is this one: ", column("quantity", header));
      return text;
    case About::kReturnsMoney:
      offer("if it counts units: ", column("returns", header));
      offer("if it is money: ", spell.Listed("ignore_columns", header));
      return text;
    case About::kAllReturns:
      offer("if it does: add these rows to the export of sales, with negative quantities");
      offer("if it is demand: ", column("quantity", header));
      return text;
    case About::kItem:
      offer("if it is: ", column("item", header));
      break;
    case About::kNotTheItem:
      for (const std::string& other : others)
        offer("if the item is in ", Quoted(other), ": ", column("item", other));
      offer("if it is the item: ", column("item", header));
      return text;
    case About::kOpenOrders:
      offer("export what was shipped instead, and give the open orders to `capstock plan`");
      break;
    case About::kDateOrder:
    case About::kDecimalMark:
    case About::kSigns:
      return text;
    case About::kHalfLayout:
      offer("export that column too, or name it: ", column(role, "HEADER"));
      break;
  }
  offer(about == About::kPlace ? "to sum them all: " : "if it makes no difference: ",
        spell.Listed("ignore_columns", header));
  return text;
}

std::vector<Doubt::Choice> Doubt::Choices() const {
  const auto column = [this](const char* as) { return absl::StrCat("--column ", as, "=", header); };
  const auto for_each_value = [this](const std::string& before, const char* after) {
    std::vector<std::string> flags;
    flags.reserve(values.size());
    for (const auto& [value, tally] : values) flags.push_back(absl::StrCat(before, value, after));
    return flags;
  };
  const Choice ignore = {"If it makes no difference", {"--ignore-column " + header}};
  const Choice only = {"To count only some of its values",
                       for_each_value("--only " + header + "=", "")};
  Choice types = {"To say what each value is, with demand, return or other in place of the ?",
                  for_each_value("--movement-type ", "=?")};
  switch (about) {
    case About::kKind:
      types.flags.insert(types.flags.begin(), column("movement_type"));
      return HasCatchAll() ? std::vector{types, ignore} : std::vector{only, types, ignore};
    case About::kMovementType:
      return {types};
    case About::kPlace:
      return {only, {"To sum them all", ignore.flags}};
    case About::kUnit:
      return {{"If it holds units", {column("unit")}}, ignore};
    case About::kQuantity:
      return {{"If it is the quantity", {column("quantity")}},
              {"If it is the returns", {column("returns")}},
              ignore};
    case About::kMoney:
    case About::kAllReturns:
      return {{"If it counts the units sold", {column("quantity")}}};
    case About::kReturnsMoney:
      return {{"If it counts the units returned", {column("returns")}},
              {"If it is money", ignore.flags}};
    case About::kItem:
      return {{"If it is the item", {column("item")}}, ignore};
    case About::kNotTheItem: {
      Choice items = {"The column that holds the item", {column("item")}};
      for (const std::string& other : others) items.flags.push_back("--column item=" + other);
      return {items};
    }
    case About::kHalfLayout:
    case About::kOpenOrders:
      return {ignore};
    case About::kDateOrder:
      return {{"The order of day, month and year",
               {"--date-order dmy", "--date-order mdy", "--date-order ymd"}}};
    case About::kDecimalMark:
      return {{"The decimal mark", {"--decimal point", "--decimal comma"}}};
    case About::kSigns:
      return {{"What a negative quantity is", {"--negative-is demand", "--negative-is returns"}}};
  }
  return {};
}

}  // namespace capstock
