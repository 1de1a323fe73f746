// What `nightly` and `policies merge` share: their flags for publishing, and their report.
#pragma once

#include <string>

#include "adapters/cli/command.h"
#include "adapters/stores/publish_night.h"

namespace capstock {

struct PublishFlags : PublishTarget {
  void Declare(Command command) {
    command.Required("--store", "DB", &store, "The store to publish in; made if there is none");
    command.Flag("--dry-run", &dry_run, "Show what would change, and change nothing");
    command.Flag("--force", &force, "Go on though the export has lost most of its rows or items");
    command.Option("--keep", "N", &keep,
                   "Then delete all but the N latest versions of each policy");
    command.Flag("--json", &json, "Print one JSON object");
  }

  bool json = false;
};

// Prints the report and its failures, and gives the command's ending. `shard` is set if the
// report is of one.
absl::StatusOr<Done> ReportNight(const PublishFlags& flags, const v1::PublishReport& report,
                                 const std::string& shard = "");

}  // namespace capstock
