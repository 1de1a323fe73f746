// An account's position, as part of a page.
#pragma once

#include <string>
#include <vector>

#include "adapters/files/tables/sheet.h"
#include "adapters/report/html.h"
#include "capstock/v1/insight.pb.h"

namespace capstock {

// Today's trade, whether every deadline is covered, any penalty, and the calendar year's cost.
std::vector<Page::Headline> CarbonHeadlines(const v1::CarbonPosition& position);

// The days, the deadlines and a summary.
std::vector<Sheet> PositionSheets(const v1::CarbonPosition& position);

void AddPosition(const v1::CarbonPosition& position, Page& page);

// A header, and a row for each deadline.
std::vector<std::vector<std::string>> DeadlineTable(const v1::CarbonPosition& position);

}  // namespace capstock
