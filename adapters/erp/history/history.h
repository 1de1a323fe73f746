// Reads an ERP's export of sales and returns into demand and returns by item and period.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "adapters/files/cells/dates.h"
#include "capstock/v1/plant.pb.h"
#include "offline/base/monitor.h"
#include "offline/model/faults.h"

namespace capstock {

// Checks the settings of a history, but for its file.
void CheckHistorySource(const v1::HistorySource& settings, const Checker& check);

struct HistoryRequest {
  v1::HistorySource settings;  // Without faults. Its `file` is not used.
  Span period = Span::kWeek;
  bool from_plant_file = false;  // Whether messages name keys of a plant file, or else flags.
};

struct Doubt;

// A row that cannot be read is a fault of its item alone, and is recorded there. What puts the
// whole file in doubt is InvalidArgument, with the file, the line and the setting that would help.
// Where that is columns which could change what the rows mean, `doubts` gets them, unless it is
// null.
absl::StatusOr<v1::History> ReadHistory(const Source& source, const HistoryRequest& request,
                                        const Progress& progress = nullptr,
                                        std::vector<Doubt>* doubts = nullptr);

}  // namespace capstock
