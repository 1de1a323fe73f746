// Opens a history: finds its header and layout, and holds its settings against them.
#pragma once

#include <vector>

#include "adapters/erp/history/history.h"
#include "adapters/erp/history/history_layout.h"
#include "adapters/files/tables/table.h"

namespace capstock {

struct HistoryTable {
  // InvalidArgument also for a setting that can have no effect on such a table.
  static absl::StatusOr<HistoryTable> Open(const Source& source, const HistoryRequest& request);

  // The settings given, with the columns and the format that were found.
  v1::HistorySource Settings(const HistoryRequest& request) const;

  Table table;
  HistoryLayout layout;
  Table::Conventions conventions;
  std::vector<int> settled;     // The columns that settings ignore or filter by.
  absl::Status if_no_headings;  // Not OK if the layout has no column for the item.
};

// A setting as its user knows it: "history.units in the plant file", or "--unit".
std::string SettingName(const HistoryRequest& request, absl::string_view key);

}  // namespace capstock
