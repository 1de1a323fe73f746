// A table of states to decide in, and the same table with the decisions added.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "adapters/files/tables/sheet.h"
#include "adapters/files/tables/table.h"
#include "capstock/v1/plant.pb.h"
#include "capstock/v1/service.pb.h"

namespace capstock {

// The column headed policy, or else that of the item; -1 if there is neither.
int FindPolicyColumn(const Header& header);

// The columns due_1, due_2... by period, with -1 for any that is absent.
std::vector<int> FindDueColumns(const Table& table, bool& repeated);

struct StatesFile {
  struct Entry {
    std::vector<std::string> cells;  // As read, but with the inputs as plain numbers.
    int64_t line = 0;
    v1::DecideRequest request;
    std::string fault;  // Why a cell could not be read, if one could not.
  };

  // `policy` is for rows that name none, and may be empty if the table has a column for it.
  static absl::StatusOr<StatesFile> Read(const Source& source, const v1::TableFormat& format,
                                         const std::string& policy);

  // The table, with a row of `answers` added to each entry.
  Sheet WithAnswers(const v1::BatchDecideResponse& answers) const;

  std::string name;
  std::vector<std::string> header;
  std::vector<int> input_columns;
  std::vector<Entry> entries;
  std::string warning;       // Of the first optional input that could not be read.
  bool has_shelves = false;  // Whether it has a column of locations, and an item on several rows.
};

}  // namespace capstock
