// Recognises the columns of an item master, by the fields' own names or by the trade's headers, and
// converts each from the unit that its header or its cell names.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/tables/table.h"
#include "capstock/v1/plant.pb.h"
#include "engine/base/calendar.h"

namespace capstock {

struct ItemColumn {
  bool is_text() const { return field->type() == google::protobuf::FieldDescriptor::TYPE_STRING; }
  // Sets the field from this column's cell, unless that is blank. Returns what is wrong with it.
  std::optional<std::string> Read(const Row& row, DecimalMark mark, v1::Item& item) const;

  const google::protobuf::FieldDescriptor* field = nullptr;
  int column = -1;
  double scale = 1;
  double per_units = 1;     // The 100 of "Run Time per 100", which `scale` includes.
  bool is_percent = false;  // Whether the header says so.
  // Whether it has an ERP's header, and not the field's name. There, 0 stands for "not kept".
  bool in_trade_words = false;
  bool is_speed = false;  // Whether it has the units in a time, and the field the time for a unit.
  int unit = -1;          // The column that has a time's unit.
  int price_unit = -1;    // The column that says how many units this cost is for.
};

struct ItemColumns {
  // InvalidArgument if a header names a unit that cannot be converted. `preferred` is a column that
  // is taken already, or -1.
  static absl::StatusOr<ItemColumns> Of(const Table& table, Span period, int preferred);

  // make or buy, if the row says which.
  absl::string_view MakeOrBuy(const Row& row) const;
  // Leaves the item its supplier or its work centre, by its row's "Make/Buy". Without that, an item
  // that has both under an ERP's headers is made.
  void SettleMakeOrBuy(const Row& row, v1::Item& item) const;

  // Of two lead times, one to buy and one to make, the column that does not hold for this row's
  // item. -1 if there are not two.
  int IdleLeadTime(const Row& row, DecimalMark mark) const;

  // Of a standard cost and another, the column that does not hold for this row's item, or -1.
  int IdleCost(const Row& row, DecimalMark mark) const;

  // What is wrong if the row's cost is a purchase price for another unit than the stock's.
  std::string FaultOfPurchaseUnit(const Table& table, const Row& row) const;

  std::vector<ItemColumn> fields;  // Without the item's code.
  int make_or_buy = -1;
  // Whether that column is a flag, whose yes means made, or means bought.
  bool flags_made = false;
  bool flags_bought = false;
  int standard_cost = -1;
  int other_cost = -1;
  int costing_method = -1;
  int purchase_unit = -1;  // Only beside a purchase price.
  int stock_unit = -1;
  int time_to_buy = -1;
  int time_to_make = -1;
  std::vector<std::string> notes;  // How headers were understood, where that is not plain.
  std::vector<std::string> warnings;
};

}  // namespace capstock
