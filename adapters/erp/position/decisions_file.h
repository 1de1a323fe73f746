// Reads back the table that `plan` or `decide --states` wrote, which a person may since have
// edited.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/civil_time.h"
#include "adapters/files/bytes/source.h"
#include "capstock/v1/plant.pb.h"
#include "engine/base/calendar.h"

namespace capstock {

struct DecisionsFile {
  struct Entry {
    std::string item;
    double manufacture = 0;
    double remanufacture = 0;
    uint32_t version = 0;
    std::array<int, 2> lead_times = {1, 1};  // In periods, to make and to remake.
    std::string supplier;                    // Only of an item that is bought.
    double rush = 0;
    std::string rush_supplier;
    double buy_cores = 0;
    std::string fault;  // Why the row has no decision, if it has none.
  };

  // `date` is for a table without that column. Rows of policies that produce nothing are left out.
  static absl::StatusOr<DecisionsFile> Read(const Source& source, const v1::TableFormat& format,
                                            std::optional<absl::CivilDay> date, Span period);

  absl::CivilDay date;  // The first day of the period that the decisions are for.
  Span period = Span::kWeek;
  std::vector<Entry> entries;
};

}  // namespace capstock
