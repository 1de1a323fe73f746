// The flags that settle what a table leaves open.
#pragma once

#include "adapters/cli/command.h"
#include "adapters/files/tables/table.h"

namespace capstock {

inline void DeclareTableFlags(Command command, v1::TableFormat& format, bool has_dates) {
  command.Pairs(
      "--column", "ROLE=HEADER",
      [&format](const std::string& role, const std::string& header) {
        (*format.mutable_columns())[role] = header;
      },
      "The header of the column with that role, such as item=Nr, if it is not recognised");
  command.Option("--decimal", "point|comma", format.mutable_decimal(),
                 "The decimal mark, if the file does not show it");
  if (has_dates) {
    command.Option("--date-order", "dmy|mdy|ymd", format.mutable_date_order(),
                   "The order within dates, if the file does not show it");
  }
  command.Option("--sheet", "NAME", format.mutable_sheet(),
                 "A workbook's sheet, if more than one would do");
  command.Option("--encoding", "NAME", format.mutable_encoding(),
                 "The code page, if it is not a Western one");
}

inline void DeclareStatusFlag(Command command, v1::TableFormat& format) {
  command.Pairs(
      "--status", "VALUE=MEANING",
      [&format](const std::string& status, const std::string& meaning) {
        (*format.mutable_statuses())[status] = meaning;
      },
      "Whether rows with a status, type or flag count: open or closed, usable, unusable or due");
}

}  // namespace capstock
