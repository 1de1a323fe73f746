#include "adapters/erp/plant/bom_columns.h"

#include "adapters/files/cells/words.h"

namespace capstock {

BomColumns::BomColumns(Header header) {
  const auto take = [&header](int column) {
    header.Reserve(column);
    return column;
  };
  const auto find = [&](const char* role, const Words& usual) {
    return take(header.Find(role, usual));
  };
  component = find("component", words::bom::component);
  parent = find("parent", words::bom::parent);
  level = find("level", words::bom::level);
  // Beside a column for either of the two, the plain word for an item stands for the other.
  if (component < 0) {
    component = take(header.FindItem());
  } else if (parent < 0) {
    // In SAP's lists, "Item" numbers the lines.
    parent = find("parent", words::bom::vague_parent);
    if (parent < 0 && (level < 0 || !header.IsOneOf(header.FindItem(), "item")))
      parent = take(header.FindItem());
  }
  position = find("position", words::bom::position);
  yield = find("yield", words::bom::yield);
  // NetSuite has the quantity before the yield as "BoM Quantity", beside the one after it.
  const bool has_both = yield >= 0 && find("net_quantity", "bomquantity") >= 0;
  if (has_both) yield = -1;
  conversion = find("conversion", "qtyperunitofmeasure");
  probability = find("probability", words::bom::probability);
  variants = find("variants", words::bom::variants);
  base = find("base_quantity", words::bom::base_quantity);
  quantity = take(header.FindQuantity("quantity", words::bom::quantity));
  // Odoo and ERPNext have the bill's own quantity beside those of its lines.
  if (base < 0 && header.IsOneOf(quantity, words::bom::quantity_of_line))
    base = find("base_quantity", "quantity");
  scrap = find("scrap", words::bom::scrap);
  unit = find("unit", words::bom::unit);
  process = find("process", words::bom::process);
  from = find("from", words::bom::from | words::planning::from);
  to = find("to", words::bom::to | words::planning::to);
  phantom = find("phantom", words::bom::phantom);
  kit = find("bill_type", "bomtype");
  version = find("version", words::bom::version);
}

std::vector<Role> BomColumns::Roles() {
  return {"parent",     "component",  "level",   "base_quantity", "quantity",
          "scrap",      "unit",       "process", "from",          "to",
          "phantom",    "bill_type",  "version", "position",      "yield",
          "conversion", "probability"};
}

std::vector<std::string> BomColumns::Lacking() const {
  return capstock::Lacking(
      {{"parent", level >= 0 ? level : parent}, {"component", component}, {"quantity", quantity}});
}

std::vector<int> BomColumns::All() const {
  return {parent, component, level, base,    quantity, scrap, unit,       process,     from,
          to,     phantom,   kit,   version, position, yield, conversion, probability, variants};
}

}  // namespace capstock
