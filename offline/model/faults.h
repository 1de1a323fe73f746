// Collects what is wrong with a message, field by field.
#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"

namespace capstock {

struct Fault {
  std::string path;     // Such as recovery.demand_by_period[2].poisson.mean
  std::string message;  // The rule, the value received and the fix.
};

// InvalidArgument with a line for each fault, or OK if there are none.
absl::Status ToStatus(const std::vector<Fault>& faults);

// Checks the fields under one path, and adds to a list that outlives it.
// The checks that return a bool say whether the field passed.
class Checker {
 public:
  explicit Checker(std::vector<Fault>& faults, std::string path = "")
      : faults_(&faults), path_(std::move(path)) {}

  Checker In(absl::string_view field) const;
  Checker In(absl::string_view field, int index) const;

  // An empty `field` stands for the checker's own path.
  void Fail(absl::string_view field, absl::string_view message) const;
  bool Require(absl::string_view field, bool holds, absl::string_view message) const;
  // `hint` says what to give.
  bool Present(absl::string_view field, bool present, absl::string_view hint) const;
  bool Between(absl::string_view field, double value, double low, double high) const;
  // An empty `value` passes.
  bool OneOf(absl::string_view field, absl::string_view value,
             absl::Span<const absl::string_view> words) const;
  bool Money(absl::string_view field, double value) const;
  bool Units(absl::string_view field, double value) const;
  bool Tonnes(absl::string_view field, double value) const;

 private:
  std::string PathOf(absl::string_view field) const;

  std::vector<Fault>* faults_;
  std::string path_;
};

}  // namespace capstock
