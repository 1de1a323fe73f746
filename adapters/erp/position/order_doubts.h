// Accounts for the columns of a list of open orders that have no role.
#pragma once

#include <map>
#include <span>
#include <string>

#include "adapters/erp/columns/column_profile.h"
#include "adapters/erp/position/order_layout.h"
#include "adapters/files/tables/questions.h"

namespace capstock {

class OrderDoubts {
 public:
  // `unused` are the columns to account for. The first two must outlive this.
  OrderDoubts(const Table& table, const OrderLayout& layout, std::span<const int> unused,
              const Table::Conventions& conventions);

  // Takes a row that counts.
  void Add(const Row& row, absl::string_view item, double units);
  // Asks whether the list is of the other kind, and about each column that may hold the due date, a
  // part of the quantity, another plant, or something that tells open orders from others.
  void AddQuestions(Questions& questions) const;

 private:
  // How a column's numbers compare with the ordered quantity.
  struct Figures {
    bool fits = true;   // On every row it could be a part of it.
    bool part = false;  // Some row has a part, none of it, all of it, or more.
    bool none = false;
    bool all = false;
    bool some = false;  // Whether any is not 0.
    bool more = false;
    bool explained = true;  // On every row it is what has been delivered, or what is open.
  };
  struct Column {
    ColumnProfile profile;
    Figures figures;
  };

  std::string AboutFigures(int column, const Figures& figures) const;
  std::string AboutLabels(int column, const ColumnProfile& profile) const;
  std::string AboutTheDate() const;

  const Table& table_;
  const OrderLayout& at_;
  Table::Conventions conventions_;
  std::map<int, Column> columns_;
};

// The question to ask if a row's open quantity is Business Central's for the next posting, and the
// list does not show what is really open. Otherwise empty.
std::string DoubtOfQuantityToPost(const Table& table, const OrderLayout& at, const Row& row,
                                  DecimalMark mark);

}  // namespace capstock
