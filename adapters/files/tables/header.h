// Finds a table's columns by their roles, such as item or date.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "adapters/files/cells/words.h"
#include "adapters/files/tables/row.h"
#include "capstock/v1/model.pb.h"

namespace capstock {

// Whether a header says that its quantity is in the item's base unit, as "Quantity (Base)" does.
bool NamesBaseUnits(absl::string_view header);

// Columns are numbered from 0, and -1 is one that the table does not have.
class Header {
 public:
  Header() = default;
  Header(const Row& row, const v1::TableFormat& format);

  // The column that the format names for `role`. If it names none, the one with the best of the
  // `usual` headers. A header may also end in a unit or remark in brackets. A column that is named
  // for one role, or is ignored, has no other.
  int Find(absl::string_view role, const Words& usual) const;
  // The same, where the usual header is the role itself.
  int Find(absl::string_view role) const;
  // By the usual headers of an item's code, in several languages.
  int FindItem() const;
  // As Find, but gives every column that would do, the best first. A word for a quantity may stand
  // anywhere in the header: "Quantity on PO" is both onpo and onpoqty. Of columns with the same
  // header, one in base units comes first.
  std::vector<int> FindQuantities(absl::string_view role, const Words& usual) const;
  // The first of those.
  int FindQuantity(absl::string_view role, const Words& usual) const;
  // The first column that is neither named nor reserved, and whose header `fits`.
  int FindIf(absl::FunctionRef<bool(absl::string_view)> fits) const;

  // Keeps `column` from being found by a usual header.
  void Reserve(int column) {
    if (column >= 0) cells_[column].named = true;
  }
  // Reserves a column such as SAP's "Item", whose rows have shown that it numbers a document's
  // lines.
  void ReserveLineNumbers(int column) { Reserve(line_numbers_ = column); }
  int line_numbers() const { return line_numbers_; }
  // As it is written; empty for -1.
  absl::string_view Text(int column) const {
    return column >= 0 ? absl::string_view(cells_[column].text) : absl::string_view();
  }

  // The column with this header, whatever its role.
  int Headed(absl::string_view text) const;
  // Whether the header of `column` is one of `usual`.
  bool IsOneOf(int column, const Words& usual) const;
  bool IsIgnored(int column) const { return column >= 0 && cells_[column].ignored; }
  bool IsNamed(absl::string_view role) const;
  // The role that the format names `column` for, or "".
  std::string RoleOf(int column) const;
  // Those of the format's headers that are not here, each as: item ("Nr").
  std::vector<std::string> NamedButAbsent() const;
  int size() const { return static_cast<int>(cells_.size()); }

 private:
  struct Cell {
    std::string text;
    std::string whole;
    std::string stem;            // Without what is in brackets.
    bool says_quantity = false;  // As "Stock (Quantity)" does, beside "Stock (Value)".
    bool named = false;
    bool ignored = false;
  };
  struct Naming {
    std::string role;
    std::string header;
    int column = -1;
  };

  int Best(const Words& usual, bool among_named) const;

  std::vector<Cell> cells_;
  std::vector<Naming> namings_;
  int line_numbers_ = -1;
};

}  // namespace capstock
