// Tells from its statuses, types and flags whether a row of a list counts. A value that is not
// known never counts unasked, since no list of words can be complete.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "adapters/erp/columns/column_profile.h"
#include "adapters/files/tables/questions.h"
#include "adapters/files/tables/row_filter.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// Says what a cell that is not blank means.
using Judge = std::function<Standing(absl::string_view cell)>;
// For a flag whose tick leaves a row out, and for one that has to be ticked.
Standing OutIfTicked(absl::string_view cell);
Standing OutIfCleared(absl::string_view cell);
// For a status that only the plant can explain.
inline Standing NotKnown(absl::string_view /*cell*/) { return Standing::kUnknown; }

class RowLabels {
 public:
  // `counts` and `left_out` are the table's words for those, such as open and closed. `table` must
  // outlive this.
  RowLabels(const Table& table, std::string counts, std::string left_out);

  // Has no effect for -1, nor as a rule for a column that `only` chooses rows by. In one that is
  // ignored, values that are not known count.
  void Watch(int column, Judge judge, bool even_if_chosen = false);
  // Whether a column is watched, is ignored, or is one that `only` chooses rows by.
  bool Accounts(int column) const;
  RowFilter& filter() { return filter_; }

  struct Verdict {
    Standing standing = Standing::kCounts;
    int column = -1;  // The one that decided.
  };
  // A value that is not known is asked about, unless another column leaves its row out.
  Verdict Of(const Row& row, double units);
  // Such as: with Status "Closed".
  std::string Reason(const Row& row, const Verdict& verdict) const;

  void AddQuestions(Questions& questions) const;

 private:
  struct Watched {
    Judge judge;
    absl::flat_hash_map<std::string, Standing> known;
    ColumnProfile unknown;
  };

  Standing StandingOf(int column, Watched& watched, absl::string_view cell) const;

  const Table& table_;
  std::string counts_, left_out_;
  RowFilter filter_{table_.columns(), table_.format().only()};
  std::map<int, Watched> columns_;
};

}  // namespace capstock
