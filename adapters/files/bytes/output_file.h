// Writes a result so that no reader ever sees half of it.
#pragma once

#include <string>

#include "adapters/files/bytes/source.h"

namespace capstock {

// Replaces the file at `path` with `content`, or on failure leaves it as it was. "" and "-" are
// standard output; that, like any device or pipe, is simply written to.
absl::Status WriteFile(const std::string& path, absl::string_view content);

// The same, for the pieces that `produce` gives to its Sink.
absl::Status StreamFile(const std::string& path, absl::FunctionRef<absl::Status(Sink)> produce);

}  // namespace capstock
