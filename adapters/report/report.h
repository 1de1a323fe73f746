// Reports as single HTML pages.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/insight.pb.h"
#include "capstock/v1/plant.pb.h"
#include "offline/compile/compiler/compile.h"

namespace capstock {

// Solves and explains `model`, at its own allowance price and at others.
absl::StatusOr<std::string> ModelReport(const v1::Model& model, const v1::SolveOptions& options,
                                        const Progress& progress);

std::string SweepReport(const std::string& name, const v1::SweepResult& sweep);

// `night` is the last one, or is empty. `left_out` has a sentence for each failed item.
absl::StatusOr<std::string> PlantReport(const std::string& name, std::span<const Policy> policies,
                                        const v1::NightRecord& night,
                                        std::vector<std::string> left_out);

// A header, and a row for each of the sweep's, with each number as `format` writes it.
std::vector<std::vector<std::string>> SweepTable(const v1::SweepResult& sweep,
                                                 std::string (*format)(double));

}  // namespace capstock
