// The rows of an .xlsx workbook (ECMA-376), streamed. Only its distinct texts are held in memory.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "adapters/files/bytes/zipped_xml.h"
#include "adapters/files/cells/number_format.h"
#include "adapters/files/tables/row.h"

namespace capstock {

// A date cell is shown as YYYY-MM-DD, and a number with the zeros that its format pads it with, so
// that a code stays 000410 or 2.3010. A formula gives the value that was saved with it.
class Workbook {
 public:
  struct Sheet {
    std::string name;
    std::string part;
    bool hidden = false;
  };

  // Null if `source` is not a zip archive at all.
  static absl::StatusOr<std::shared_ptr<const Workbook>> Open(const Source& source);

  const std::vector<Sheet>& sheets() const { return sheets_; }
  absl::Status Scan(const Sheet& sheet, RowVisitor visit) const;

 private:
  friend class WorkbookIndex;
  friend class SheetReader;

  Workbook(std::string name, ZippedXml parts) : name_(std::move(name)), parts_(std::move(parts)) {}

  std::string name_;
  ZippedXml parts_;
  std::vector<Sheet> sheets_;
  std::vector<std::string> texts_;
  std::vector<NumberFormat> styles_;
  bool uncalculated_ = false;  // Its writer saved 0 for each formula.
  bool from_1904_ = false;     // Older Macs count their days from that year.
};

}  // namespace capstock
