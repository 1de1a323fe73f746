#include "adapters/files/tables/line_numbers.h"

#include <algorithm>
#include <map>

#include "absl/strings/numbers.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"

namespace capstock {

int FindLineNumbers(const Table& table) {
  constexpr int kRowsToLookAt = 2000;
  constexpr int kUsualStep = 10;  // SAP numbers its lines 10, 20, 30.
  constexpr int kLongestDocument = 100 * kUsualStep;
  Header header = table.columns();
  const int lines = header.Find("", "item itemno itemnumber");
  header.Reserve(lines);
  const int item = header.FindItem();
  if (lines < 0 || item < 0 || header.IsOneOf(item, kVagueItemHeaders)) return -1;

  std::map<int, std::string> first_codes;  // By number.
  int rows = 0;
  int with_another_code = 0;
  bool numbers = true;
  // A row that cannot be read is for the table's reader to report.
  table
      .ForEachRow([&](const Row& row) {
        if (row[lines].empty() || row[item].empty()) return absl::OkStatus();
        int number = 0;
        numbers = absl::SimpleAtoi(row[lines], &number);
        with_another_code += first_codes.try_emplace(number, row[item]).first->second != row[item];
        return numbers && ++rows < kRowsToLookAt ? absl::OkStatus() : Enough();
      })
      .IgnoreError();
  if (!numbers || rows == 0 || first_codes.begin()->first >= kLongestDocument) return -1;
  // A code keeps to one material or product name, and a line's number does not.
  if (10 * with_another_code >= rows) return lines;
  // A short list may not show that, but its numbers are those of first lines.
  const bool in_steps = std::ranges::all_of(first_codes, [&](const auto& entry) {
    return entry.first % kUsualStep == 0 || (entry.first == 1 && first_codes.size() == 1);
  });
  const bool of_documents = std::ranges::any_of(table.header().cells, [](absl::string_view cell) {
    return Mentions(cell, "document doc order po delivery invoice");
  });
  return in_steps && of_documents ? lines : -1;
}

}  // namespace capstock
