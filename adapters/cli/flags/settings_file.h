// A file of a history's flags, one on each line. Capstock writes its doubts into it, with every
// answer as a comment, and a person takes the # from those that are right.
#pragma once

#include <span>
#include <string>

#include "adapters/cli/flags/history_flags.h"
#include "adapters/erp/history/doubts.h"

namespace capstock {

// Adds the settings of the file at `path` to `flags`. One that does not exist has none.
absl::Status ReadSettingsFile(const std::string& path, HistoryFlags& flags);

// Adds those of `doubts` that the file does not ask about yet, and keeps all that it holds.
absl::Status AddToSettingsFile(const std::string& path, std::span<const Doubt> doubts);

}  // namespace capstock
