// The flags that say how to read a history.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "adapters/cli/command.h"
#include "adapters/erp/history/history.h"

namespace capstock {

struct HistoryFlags {
  void Declare(Command command);
  absl::StatusOr<HistoryRequest> Request() const;

  std::string settings_file;
  std::string period_name = "week";
  v1::HistorySource given;
  std::map<std::string, std::string> units;
  std::vector<std::string> only;
  std::vector<std::string> ignored;
  std::vector<std::string> customer_locations;
};

}  // namespace capstock
