#include "adapters/files/tables/table_settings.h"

#include <algorithm>
#include <array>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "adapters/files/cells/spelling.h"
#include "adapters/files/tables/row_filter.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// Each table's messages use the pair that suits it, and any pair will do.
constexpr std::array<absl::string_view, 9> kMeanings = {
    "counts", "left_out", "open", "closed", "usable", "unusable", "active", "blocked", "due"};

// As it is typed in a shell.
std::string ShellWord(absl::string_view text) {
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) || c == '_' || c == '=' || c == '.';
  };
  if (std::ranges::all_of(text, is_plain)) return std::string(text);
  return absl::StrCat("'", absl::StrReplaceAll(text, {{"'", R"('\'')"}}), "'");
}

}  // namespace

void CheckTableFormat(const v1::TableFormat& format, const Checker& check) {
  check.OneOf("decimal", format.decimal(), {"point", "comma"});
  check.OneOf("date_order", format.date_order(), {"dmy", "mdy", "ymd"});
  for (const auto& [role, header] : format.columns())
    check.In("columns").Require(role, !Simplified(header).empty(), "want the text of a header");
  for (const std::string& text : format.only())
    check.Require("only", absl::StrContains(text, '='),
                  "want HEADER=VALUE, such as Plant=1000, got " + Quoted(text));
  for (const auto& [unit, size] : format.units()) check.In("units").Between(unit, size, 1e-9, 1e9);
  for (const auto& [status, means] : format.statuses())
    check.In("statuses").OneOf(status, means.empty() ? " " : means, kMeanings);
}

Standing StandingBySetting(const StatusMeanings& statuses, const Header& header, int column,
                           absl::string_view cell) {
  Standing standing = Standing::kUnknown;
  std::pair<bool, absl::string_view> closest;
  for (const auto& [status, means] : statuses) {
    const auto [text, value] = SplitCondition(status);
    const bool of_column = text != status && header.Headed(text) == column;
    const std::pair<bool, absl::string_view> closeness(of_column, status);
    if (!Matches(cell, of_column ? value : status) || closeness < closest) continue;
    closest = closeness;
    const auto place = std::ranges::find(kMeanings, means) - kMeanings.begin();
    standing = means == "due" ? Standing::kDue : static_cast<Standing>(place % 2);
  }
  return standing;
}

std::string SettingNames::Name(absl::string_view setting) const {
  if (!key.empty()) return absl::StrCat(key, ".", setting);
  absl::ConsumePrefix(&setting, "format.");
  if (setting == "statuses") return "--status";
  if (setting != "negative_is" && setting != "open_orders") absl::ConsumeSuffix(&setting, "s");
  return "--" + absl::StrReplaceAll(setting, {{"_", "-"}});
}

std::string SettingNames::Listed(absl::string_view setting, absl::string_view value) const {
  return key.empty() ? absl::StrCat(Name(setting), " ", ShellWord(value))
                     : absl::StrCat(Name(setting), ": [", Quoted(value), "]");
}

std::string SettingNames::Mapped(absl::string_view setting, absl::string_view name,
                                 absl::string_view value) const {
  return key.empty() ? absl::StrCat(Name(setting), " ", ShellWord(absl::StrCat(name, "=", value)))
                     : absl::StrCat(Name(setting), ": {", Quoted(name), ": ", Quoted(value), "}");
}

}  // namespace capstock
