// Gathers all that stands in the way of reading a table, so that one round of answers is enough.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"

namespace capstock {

class Questions {
 public:
  // Each passes over what is empty, ok or there already.
  void Add(absl::string_view question);
  void Add(const absl::Status& status) { Add(status.message()); }
  bool empty() const { return all_.empty(); }
  // InvalidArgument with a paragraph for each, if there are any.
  absl::Status Ask() const;

 private:
  std::vector<std::string> all_;
};

// Notes on a `refusal` for lack of a header which columns the rows suggest for those roles.
void AttachGuess(const v1::TableFormat& guess, absl::Status& refusal);
// Adds that guess to `format`, and describes it. Empty if the refusal has none.
std::string ApplyGuess(const absl::Status& refusal, v1::TableFormat& format);
// The `refusal`, followed by what would be asked `next` on that `assumption`.
absl::Status WithNextQuestions(const absl::Status& refusal, absl::string_view assumption,
                               const absl::Status& next);

// Calls `read` with `format`. If the table lacks a header, it is read again with the likeliest
// columns, only to tell the user what else there is to settle.
template <typename Read>
auto ReadInOneRound(v1::TableFormat format, const Read& read) -> decltype(read(format)) {
  auto result = read(format);
  const std::string guess = ApplyGuess(result.status(), format);
  if (guess.empty()) return result;
  return WithNextQuestions(result.status(), guess, read(format).status());
}

}  // namespace capstock
