// Guesses from their cells which columns have the roles that no header was found for.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "adapters/files/tables/row.h"
#include "capstock/v1/model.pb.h"

namespace capstock {

class LikelyColumns {
 public:
  static constexpr int kRows = 200;

  explicit LikelyColumns(std::span<const std::string> headers)
      : headers_(headers), columns_(headers.size()) {}

  // Takes a row below the header. False once it has enough.
  bool Add(const Row& row);
  // A format that names a column for each of `roles`, or none if one has no likely column.
  v1::TableFormat For(std::span<const std::string> roles) const;

 private:
  struct Cells {
    int dates = 0;
    int numbers = 0;
    int texts = 0;
    int fractions = 0;
    std::vector<std::string> values;  // Each once.
  };

  std::span<const std::string> headers_;
  std::vector<Cells> columns_;
  int rows_ = 0;
};

}  // namespace capstock
