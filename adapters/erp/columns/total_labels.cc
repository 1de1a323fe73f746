#include "adapters/erp/columns/total_labels.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "adapters/erp/columns/column_profile.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

bool SumsAgree(double one, double other) {
  return std::abs(one - other) <= 1e-6 + 1e-9 * std::abs(one);
}

}  // namespace

absl::StatusOr<std::map<TotalLabels::Label, TotalLabels::Evidence>> TotalLabels::Weigh() const {
  using Tally = ColumnProfile::Tally;
  struct Sums {
    Tally all;
    std::map<Label, Tally> labelled;
  };
  std::map<Label, Evidence> evidence;
  absl::flat_hash_map<std::string, Sums> items;
  std::pair<std::string, std::string> run_key;
  Tally run;
  RETURN_IF_ERROR(table_.ForEachRow([&](const Row& row) {
    const auto lacks = [&row](int column) { return column >= 0 && row[column].empty(); };
    if (lacks(item_) || lacks(date_)) return absl::OkStatus();
    const double units = units_(row);
    if (run_key.first != row[item_] || run_key.second != row[date_]) {
      run_key = {std::string(row[item_]), std::string(row[date_])};
      run = {};
    }
    Sums& sums = items[row[item_]];
    sums.all.Add(units);
    bool ends_run = false;
    for (size_t column = 0; column < row.cells.size(); ++column) {
      if (!IsTotalLabel(row.cells[column])) continue;
      const Label label(column, row.cells[column]);
      sums.labelled[label].Add(units);
      const bool sums_run = date_ >= 0 && run.rows > 0 && SumsAgree(run.units, units);
      evidence[label].by_run += sums_run ? 1 : -1;
      ends_run |= sums_run;
    }
    run.Add(units);
    if (ends_run) run = {};
    return absl::OkStatus();
  }));
  for (const auto& entry : items) {
    const Sums& sums = entry.second;
    for (const auto& [label, own] : sums.labelled) {
      // Each level of subtotals repeats the item's rows once more.
      const auto levels = std::ranges::count_if(sums.labelled, [&, units = own.units](auto& other) {
        return other.second.rows < sums.all.rows && SumsAgree(other.second.units, units);
      });
      const bool repeats = own.rows < sums.all.rows &&
                           SumsAgree(sums.all.units, static_cast<double>(levels + 1) * own.units);
      evidence[label].by_item += repeats ? 1 : -1;
    }
  }
  return evidence;
}

absl::StatusOr<bool> TotalLabels::MarkATotal(const Row& row, double units) {
  for (size_t column = 0; column < row.cells.size(); ++column) {
    if (!IsTotalLabel(row.cells[column])) continue;
    if (!std::exchange(weighed_, true)) {
      ASSIGN_OR_RETURN(evidence_, Weigh());
    }
    const auto found = evidence_.find(Label(column, row.cells[column]));
    if (found == evidence_.end() || found->second.by_item > 0 || found->second.by_run > 0)
      return true;
  }
  return unlabelled_.IsTotal(row, units);
}

}  // namespace capstock
