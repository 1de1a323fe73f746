// Reads a history from text, with settings in protobuf's text format.
#pragma once

#include <google/protobuf/text_format.h>

#include "absl/strings/str_join.h"
#include "adapters/erp/history/history.h"
#include "tests/support/fixtures.h"

namespace capstock {

inline absl::StatusOr<v1::History> ReadHistoryText(const std::string& text,
                                                   const std::string& settings = "",
                                                   Span period = Span::kMonth) {
  HistoryRequest request = {.period = period};
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(settings, &request.settings));
  return ReadHistory(Source::FromBytes("h.csv", text), request);
}

// Such as "A 5,7 / 0,2", or what went wrong.
inline std::string Summary(const std::string& text, const std::string& settings = "") {
  const absl::StatusOr<v1::History> history = ReadHistoryText(text, settings);
  if (!history.ok()) return std::string(history.status().message());
  return absl::StrJoin(history->items(), "; ", [](std::string* out, const v1::ItemHistory& item) {
    absl::StrAppend(out, item.item(), " ", absl::StrJoin(item.demand(), ","), " / ",
                    absl::StrJoin(item.returns(), ","), item.fault().empty() ? "" : " ",
                    item.fault());
  });
}

}  // namespace capstock
