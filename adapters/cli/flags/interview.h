// Settles a history's doubts with the person who runs the command.
#pragma once

#include <string>

#include "adapters/erp/history/history.h"

namespace capstock {

struct Interview {
  // Whether to ask about each doubt, if standard input and error are a terminal. The answers are
  // added to the request's settings.
  bool asks = false;
  // Where the doubts that remain are written, to be answered there. Empty for nowhere.
  std::string settings_file;
};

absl::StatusOr<v1::History> ReadHistoryAsking(const Source& source, HistoryRequest& request,
                                              const Interview& interview);

}  // namespace capstock
