#include "adapters/cli/flags/interview.h"

#include <unistd.h>

#include <iostream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "adapters/cli/flags/settings_file.h"
#include "adapters/cli/output/print.h"
#include "adapters/erp/history/doubts.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// One of `letters`, or 0 at the end of the input.
char AskForLetter(const std::string& question, absl::string_view letters) {
  for (std::string line; std::cerr << question << " " && std::getline(std::cin, line);) {
    const absl::string_view answer = absl::StripAsciiWhitespace(line);
    if (!answer.empty() && absl::StrContains(letters, absl::ascii_tolower(answer[0])))
      return absl::ascii_tolower(answer[0]);
  }
  return 0;
}

bool AskAboutValues(const Doubt& doubt, v1::HistorySource& settings) {
  const bool is_type = doubt.about == Doubt::About::kMovementType;
  const bool may_be_type = is_type || doubt.about == Doubt::About::kKind;
  std::string answers;
  for (const auto& [value, tally] : doubt.values) {
    answers += may_be_type
                   ? AskForLetter(Quoted(value) + ": [d]emand, [r]eturn, or [l]eave out?", "drl")
                   : AskForLetter(Quoted(value) + ": [c]ount, or [l]eave out?", "cl");
    if (answers.back() == 0) return false;
  }
  const bool typed = is_type || absl::StrContains(answers, 'r') ||
                     (doubt.HasCatchAll() && absl::StrContains(answers, 'l'));
  if (typed) (*settings.mutable_format()->mutable_columns())["movement_type"] = doubt.header;
  if (!typed && !absl::StrContains(answers, 'l')) {
    settings.add_ignore_columns(doubt.header);
    return true;
  }
  for (size_t i = 0; i < answers.size(); ++i) {
    const std::string& value = doubt.values[i].first;
    if (typed) {
      (*settings.mutable_movement_types())[value] = answers[i] == 'd'   ? "demand"
                                                    : answers[i] == 'r' ? "return"
                                                                        : "other";
    } else if (answers[i] != 'l') {
      settings.add_only(absl::StrCat(doubt.header, "=", value));
    }
  }
  return typed || answers.find_first_not_of('l') != std::string::npos;
}

// False if the answer settles nothing.
bool AskAbout(const Doubt& doubt, v1::HistorySource& settings) {
  using enum Doubt::About;
  if (!doubt.question.empty() || doubt.about == kNotTheItem) return false;
  const std::string evidence = doubt.Evidence();
  for (const absl::string_view line : absl::StrSplit(evidence, '\n')) Complain(line);
  if (doubt.about <= kPlace && !doubt.has_more_values) return AskAboutValues(doubt, settings);
  const char answer =
      doubt.about == kQuantity
          ? AskForLetter("Is it the [q]uantity, the [r]eturns, or to be [i]gnored?", "qri")
      : doubt.about == kMoney      ? AskForLetter("Is it the [q]uantity, or [m]oney?", "qm")
      : doubt.about == kAllReturns ? AskForLetter("Is it the [q]uantity sold, or [s]top?", "qs")
      : doubt.about == kReturnsMoney
          ? AskForLetter("Is it the units [r]eturned, or to be [i]gnored?", "ri")
      : doubt.about == kUnit ? AskForLetter("Is it the [u]nit, or to be [i]gnored?", "ui")
                             : AskForLetter("[I]gnore it, or [s]top?", "is");
  if (answer == 'i') settings.add_ignore_columns(doubt.header);
  const char* role = answer == 'q'   ? "quantity"
                     : answer == 'r' ? "returns"
                     : answer == 'u' ? "unit"
                                     : nullptr;
  if (role != nullptr) (*settings.mutable_format()->mutable_columns())[role] = doubt.header;
  return answer == 'i' || role != nullptr;
}

}  // namespace

absl::StatusOr<v1::History> ReadHistoryAsking(const Source& source, HistoryRequest& request,
                                              const Interview& interview) {
  const bool asks = interview.asks && isatty(STDIN_FILENO) != 0 && isatty(STDERR_FILENO) != 0;
  while (true) {
    std::vector<Doubt> doubts;
    absl::StatusOr<v1::History> history =
        ReadHistory(source, request, ProgressLine().Sink(), &doubts);
    if (doubts.empty()) return history;
    // One at a time, since an answer often settles the others.
    if (asks && AskAbout(doubts[0], request.settings)) continue;
    if (interview.settings_file.empty()) return history;
    const absl::Status written = AddToSettingsFile(interview.settings_file, doubts);
    return Invalid(history.status().message(), "\n",
                   written.ok()
                       ? absl::StrCat("the questions are also in ", interview.settings_file,
                                      "; answer them there, and run this again with --settings ",
                                      interview.settings_file)
                       : written.message());
  }
}

}  // namespace capstock
