#include "adapters/cli/flags/settings_file.h"

#include <filesystem>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "adapters/files/bytes/encoding.h"
#include "adapters/files/bytes/output_file.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr size_t kLargestSettings = 1 << 20;
constexpr const char* kSettingsIntroduction =
    "# Capstock could not tell how to read this export. For each question below, take the # from "
    "the\n"
    "# lines that are right, and run the command again with --settings and the name of this file.\n"
    "# A line holds one flag and its value, without quotes.\n";

absl::StatusOr<std::string> TextOfSettings(const std::string& path) {
  if (std::error_code error; !std::filesystem::exists(path, error)) return "";
  ASSIGN_OR_RETURN(Source source, Source::Open(path));
  ASSIGN_OR_RETURN(const Text decoded, Text::Open(std::move(source), "", "save it as UTF-8"));
  return decoded.ReadAll(kLargestSettings);
}

// False if there is no such flag, or it wants NAME=VALUE.
bool ApplySetting(absl::string_view flag, const std::string& value, HistoryFlags& flags) {
  v1::TableFormat& format = *flags.given.mutable_format();
  const std::map<absl::string_view, std::string*> texts = {
      {"--period", &flags.period_name},
      {"--decimal", format.mutable_decimal()},
      {"--date-order", format.mutable_date_order()},
      {"--sheet", format.mutable_sheet()},
      {"--encoding", format.mutable_encoding()},
      {"--negative-is", flags.given.mutable_negative_is()},
      {"--production-use", flags.given.mutable_production_use()}};
  const std::map<absl::string_view, std::vector<std::string>*> lists = {
      {"--only", &flags.only},
      {"--ignore-column", &flags.ignored},
      {"--customer-location", &flags.customer_locations}};
  const size_t equals = flag == "--column" ? value.find('=') : value.rfind('=');
  if (texts.contains(flag)) {
    *texts.at(flag) = value;
  } else if (lists.contains(flag)) {
    lists.at(flag)->push_back(value);
  } else if (equals == std::string::npos ||
             !IsExactly(flag, {"--column", "--movement-type", "--unit", "--status"})) {
    return false;
  } else {
    const std::string name = value.substr(0, equals);
    (flag == "--unit"     ? flags.units[name]
     : flag == "--status" ? (*format.mutable_statuses())[name]
     : flag == "--column" ? (*format.mutable_columns())[name]
                          : (*flags.given.mutable_movement_types())[name]) =
        value.substr(equals + 1);
  }
  return true;
}

// No text of the export can end the comment, and so become a setting.
std::string AsComment(absl::string_view text) {
  return absl::StrCat("# ", absl::StrReplaceAll(text, {{"\r", " "}, {"\n", "\n# "}}), "\n");
}

}  // namespace

absl::Status ReadSettingsFile(const std::string& path, HistoryFlags& flags) {
  ASSIGN_OR_RETURN(const std::string text, TextOfSettings(path));
  int number = 0;
  for (const absl::string_view whole : absl::StrSplit(text, '\n')) {
    ++number;
    const absl::string_view line = Trim(whole);
    if (line.empty() || line[0] == '#') continue;
    const absl::string_view flag = line.substr(0, line.find_first_of(" \t"));
    const std::string value(Trim(line.substr(flag.size())));
    if (value.empty() || !ApplySetting(flag, value, flags)) {
      return Invalid(path, ":", number,
                     ": want a flag of `capstock history` and its value, such as "
                     "--only Plant=1000, got ",
                     Quoted(line));
    }
  }
  return absl::OkStatus();
}

absl::Status AddToSettingsFile(const std::string& path, std::span<const Doubt> doubts) {
  ASSIGN_OR_RETURN(std::string text, TextOfSettings(path));
  if (text.empty()) text = kSettingsIntroduction;
  for (const Doubt& doubt : doubts) {
    const std::string question =
        AsComment("Question: " + (doubt.question.empty() ? doubt.Evidence() : doubt.question));
    if (absl::StrContains(text, question.substr(0, question.find('\n')))) continue;
    absl::StrAppend(&text, "\n", question);
    for (const Doubt::Choice& choice : doubt.Choices()) {
      text += AsComment(choice.meaning + ":");
      for (const std::string& flag : choice.flags) text += AsComment(flag);
    }
  }
  return WriteFile(path, text);
}

}  // namespace capstock
