#include "offline/model/faults.h"

#include "absl/strings/str_join.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

constexpr double kMaxMoney = 1e15;

}  // namespace

absl::Status ToStatus(const std::vector<Fault>& faults) {
  if (faults.empty()) return absl::OkStatus();
  return Invalid(absl::StrJoin(faults, "\n", [](std::string* out, const Fault& fault) {
    absl::StrAppend(out, fault.path, fault.path.empty() ? "" : ": ", fault.message);
  }));
}

std::string Checker::PathOf(absl::string_view field) const {
  return absl::StrCat(path_, path_.empty() || field.empty() ? "" : ".", field);
}

Checker Checker::In(absl::string_view field) const { return Checker(*faults_, PathOf(field)); }

Checker Checker::In(absl::string_view field, int index) const {
  return Checker(*faults_, absl::StrCat(PathOf(field), "[", index, "]"));
}

void Checker::Fail(absl::string_view field, absl::string_view message) const {
  faults_->push_back({PathOf(field), std::string(message)});
}

bool Checker::Require(absl::string_view field, bool holds, absl::string_view message) const {
  if (!holds) Fail(field, message);
  return holds;
}

bool Checker::Present(absl::string_view field, bool present, absl::string_view hint) const {
  if (!present) Fail(field, absl::StrCat("missing; give ", hint));
  return present;
}

bool Checker::Between(absl::string_view field, double value, double low, double high) const {
  if (value >= low && value <= high) return true;
  Fail(field, absl::StrCat("want a number from ", NumberText(low), " to ", NumberText(high),
                           ", got ", NumberText(value)));
  return false;
}

bool Checker::OneOf(absl::string_view field, absl::string_view value,
                    absl::Span<const absl::string_view> words) const {
  if (value.empty() || std::ranges::find(words, value) != words.end()) return true;
  Fail(field, absl::StrCat("want one of ", absl::StrJoin(words, ", "), "; got ", Quoted(value)));
  return false;
}

bool Checker::Money(absl::string_view field, double value) const {
  return Between(field, value, 0, kMaxMoney);
}

bool Checker::Units(absl::string_view field, double value) const {
  return Between(field, value, 0, kMaxQuantity);
}

bool Checker::Tonnes(absl::string_view field, double value) const {
  if (!Units(field, value)) return false;
  if (value == 0 || ToFixed(value) > 0) return true;
  Fail(field, absl::StrCat("tonnes are counted to nine decimals, so ", NumberText(value),
                           " would be nothing; count in larger units, such as boxes"));
  return false;
}

}  // namespace capstock
