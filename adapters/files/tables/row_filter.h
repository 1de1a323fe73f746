// Chooses a table's rows by its setting `only`.
#pragma once

#include <set>
#include <string>
#include <utility>
#include <vector>

#include "adapters/files/tables/header.h"

namespace capstock {

// Whether a setting's value starts or ends with * for any text, and whether a cell fits one.
bool IsPattern(absl::string_view value);
bool Matches(absl::string_view cell, absl::string_view value);

// The column and the value of a setting written as HEADER=VALUE.
std::pair<std::string, std::string> SplitCondition(const std::string& text);

class RowFilter {
 public:
  // A condition on a column that is not there is passed over. `header` must outlive this.
  RowFilter(const Header& header, const google::protobuf::RepeatedPtrField<std::string>& only);

  // Such as: with Plant "2000". Empty for a row that counts.
  std::string WhyLeftOut(const Row& row);
  bool ChoosesBy(int column) const;
  // The conditions that no row so far has met.
  std::vector<std::string> Unmatched() const;

 private:
  struct Condition {
    int column;
    std::string value;
    std::string setting;
    bool met = false;
  };

  const Header& header_;
  std::vector<Condition> conditions_;  // By column.
};

}  // namespace capstock
