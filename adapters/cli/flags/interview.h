// Settles a history's doubtful columns by asking the person at the terminal.
#pragma once

#include "adapters/erp/history/history.h"

namespace capstock {

// As ReadHistory, but if standard input and error are a terminal, it asks about each doubt and adds
// the answers to the request's settings.
absl::StatusOr<v1::History> ReadHistoryAsking(const Source& source, HistoryRequest& request);

}  // namespace capstock
