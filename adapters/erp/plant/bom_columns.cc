#include "adapters/erp/plant/bom_columns.h"

#include "absl/strings/str_cat.h"
#include "adapters/erp/plant/dated_rows.h"
#include "adapters/files/tables/table.h"

namespace capstock {

BomColumns::BomColumns(Header header) {
  const auto take = [&header](int column) {
    header.Reserve(column);
    return column;
  };
  const auto find = [&](const char* role, absl::string_view usual) {
    return take(header.Find(role, usual));
  };
  component =
      find("component",
           "component componentid componentitem componentitemno componentno componentnumber "
           "componentcode "
           "componentpart componentpartno componentmaterial bomcomponent bomlinescomponent child "
           "childitem "
           "childpart childpartno childid itemcodeitems rawmaterial ingredient idnrk komponente "
           "stucklistenkomponente composant componente memberitem");
  parent =
      find("parent",
           "parent parentitem parentitemno parentitemcode parentpart parentpartno parentid "
           "parentcode parentno parentmaterial productassemblyid assembly assemblyid "
           "assemblyitem assemblyno finishedgood finishedproduct headermaterial productionbomno "
           "baugruppe kopfmaterial compose articleparent padre");
  level = find("level", "level bomlevel lvl explosionlevel stufe niveau nivel");
  // Beside a column for either of the two, the plain word for an item stands for the other.
  if (component < 0) {
    component = take(header.FindItem());
  } else if (parent < 0) {
    // In SAP's lists, "Item" numbers the lines.
    parent = find("parent", "material matnr product");
    if (parent < 0 && (level < 0 || !header.IsOneOf(header.FindItem(), "item")))
      parent = take(header.FindItem());
  }
  position = find("position",
                  "position pos posnr item itemnumber line lineno linenumber seq sequence "
                  "itemsequence findno findnumber operation operationno operationsequence "
                  "designator referencedesignator routinglinkcode");
  yield = find("yield", "componentyield yield yieldpercent");
  // NetSuite has the quantity before the yield as "BoM Quantity", beside the one after it.
  const bool has_both = yield >= 0 && find("net_quantity", "bomquantity") >= 0;
  if (has_both) yield = -1;
  conversion = find("conversion", "qtyperunitofmeasure");
  probability = find("probability", "usageprobability ewahr planningpercent planningfactor");
  variants = find("variants", "applyonvariants bomlinesapplyonvariants");
  base = find(
      "base_quantity",
      "basequantity baseqty batchsize batchquantity bomquantity bomqty parentquantity parentqty "
      "outputquantity bmeng basismenge quantitedebase");
  quantity = take(header.FindQuantity(
      "quantity",
      "qtyper quantityper perassemblyqty qtyperassembly quantityperassembly qtyperunit "
      "quantityperunit qtyperparent componentquantity componentqty bomlinesquantity stockqtyitems "
      "qtyitems "
      "memberquantity compqty quantity qty komponentenmenge menge quantite cantidad usage"));
  // Odoo and ERPNext have the bill's own quantity beside those of its lines.
  if (base < 0 && header.IsOneOf(quantity, "bomlinesquantity stockqtyitems qtyitems"))
    base = find("base_quantity", "quantity");
  scrap =
      find("scrap",
           "scrap scrappercent scrappct scraprate scrapfactor componentscrap waste wastage ausch "
           "ausschuss komponentenausschuss rebut merma");
  unit = find("unit",
              "unit uom unitofmeasure unitmeasurecode unitofmeasurecode componentunit componentuom "
              "bomlinesproductunitofmeasure meins einheit unite unidad");
  process = find("process", "process prozess verfahren procede proceso");
  from =
      find("from", absl::StrCat("effectivefrom effectivedate startingdate datuv ", kFromHeaders));
  to = find("to", absl::StrCat("effectiveto effectiveuntil endingdate expirydate expirationdate "
                               "obsoletedate datub ",
                               kToHeaders));
  phantom = find("phantom",
                 "phantom isphantom isphantomitem phantomitem blowthrough linetype "
                 "componenttype supplytype type dummybaugruppe fantome");
  kit = find("bill_type", "bomtype");
  version = find("version",
                 "alternative alternativebom altbom stlal version bomversion versioncode revision "
                 "bomrevision bom bomno bomname stucklistenalternative");
}

std::vector<std::string> BomColumns::Roles() {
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
