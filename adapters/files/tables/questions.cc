#include "adapters/files/tables/questions.h"

#include <algorithm>
#include <map>

#include "absl/strings/cord.h"
#include "absl/strings/str_join.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr absl::string_view kGuessKey = "capstock/guessed-columns";
constexpr size_t kMostQuestions = 30;

}  // namespace

void Questions::Add(absl::string_view question) {
  if (!question.empty() && std::ranges::count(all_, question) == 0) all_.emplace_back(question);
}

absl::Status Questions::Ask() const {
  if (all_.empty()) return absl::OkStatus();
  const auto shown = static_cast<ptrdiff_t>(std::min(all_.size(), kMostQuestions));
  return Invalid(absl::StrJoin(all_.begin(), all_.begin() + shown, "\n"),
                 all_.size() > kMostQuestions
                     ? absl::StrCat("\nand ", all_.size() - kMostQuestions, " more")
                     : "");
}

void AttachGuess(const v1::TableFormat& guess, absl::Status& refusal) {
  refusal.SetPayload(kGuessKey, absl::Cord(guess.SerializeAsString()));
}

std::string ApplyGuess(const absl::Status& refusal, v1::TableFormat& format) {
  v1::TableFormat guess;
  const auto payload = refusal.GetPayload(kGuessKey);
  if (!payload || !guess.ParseFromString(std::string(*payload))) return "";
  format.MergeFrom(guess);
  const std::map<std::string, std::string> columns(guess.columns().begin(), guess.columns().end());
  if (columns.empty()) return "";
  return "the guess is right that " +
         absl::StrJoin(columns, " and ", [](std::string* out, const auto& entry) {
           absl::StrAppend(out, entry.first, " is ", Quoted(entry.second));
         });
}

absl::Status WithNextQuestions(const absl::Status& refusal, absl::string_view assumption,
                               const absl::Status& next) {
  if (next.ok())
    return Invalid(refusal.message(), "\nif ", assumption, ", nothing else is in doubt");
  return Invalid(refusal.message(), "\nif ", assumption, ", this has to be settled too:\n",
                 next.message());
}

}  // namespace capstock
