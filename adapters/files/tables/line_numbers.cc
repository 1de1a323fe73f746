#include "adapters/files/tables/line_numbers.h"

#include <algorithm>
#include <map>

#include "absl/strings/numbers.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// "Sales Document" and "Order No" do, and "On Order" and "Min Order Qty" do not.
bool NamesADocument(absl::string_view header) {
  return Mentions(header, words::common::documents_with_lines) &&
         MentionsOnly(header, words::common::documents_with_lines | words::common::of_a_document);
}

}  // namespace

int FindLineNumbers(const Table& table) {
  constexpr int kRowsToLookAt = 2000;
  constexpr int kUsualStep = 10;  // SAP numbers its lines 10, 20, 30.
  constexpr int kLongestDocument = 100 * kUsualStep;
  Header header = table.columns();
  const int lines = header.Find("", words::common::item_or_line);
  header.Reserve(lines);
  const int item = header.FindItem();
  if (lines < 0 || item < 0 || header.IsOneOf(item, words::common::vague_item)) return -1;
  if (std::ranges::none_of(table.header().cells, NamesADocument)) return -1;

  std::map<int, std::string> last_codes;  // By number.
  int rows = 0;
  int changes = 0;
  bool numbers = true;
  // A row that cannot be read is for the table's reader to report.
  table
      .ForEachRow([&](const Row& row) {
        if (row[lines].empty() || row[item].empty()) return absl::OkStatus();
        int number = 0;
        numbers = absl::SimpleAtoi(row[lines], &number);
        std::string& last = last_codes.try_emplace(number, row[item]).first->second;
        changes += last != row[item] ? 1 : 0;
        last = std::string(row[item]);
        return numbers && ++rows < kRowsToLookAt ? absl::OkStatus() : Enough();
      })
      .IgnoreError();
  if (!numbers || rows == 0) return -1;
  const int lowest = last_codes.begin()->first;
  if (lowest >= kLongestDocument) return -1;
  const bool from_first_line = lowest == 1 || lowest == kUsualStep;
  // A code keeps to one material or product name, unless it is renamed. A line's number does not.
  if (10 * changes >= rows && (from_first_line || changes > std::ssize(last_codes))) return lines;
  // A short list may not show that, but its numbers are those of first lines.
  const bool in_steps =
      last_codes.size() == 1 || std::ranges::all_of(last_codes, [](const auto& entry) {
        return entry.first % kUsualStep == 0;
      });
  return from_first_line && in_steps ? lines : -1;
}

std::vector<std::string> NotesOnLineNumbers(const Table& table) {
  const Header& columns = table.columns();
  const int lines = columns.line_numbers();
  if (lines < 0 || columns.IsNamed("item")) return {};
  return {absl::StrCat(
      Quoted(columns.Text(lines)), " is taken for the numbers of a document's lines, and ",
      Quoted(columns.Text(columns.FindItem())), " for the item's code. If that is wrong, give ",
      table.Naming("item", lines), ".")};
}

}  // namespace capstock
