#include "adapters/files/tables/header.h"

#include <algorithm>

#include "adapters/files/cells/words.h"
#include "engine/base/text.h"

namespace capstock {

Header::Header(const Row& row, const v1::TableFormat& format) {
  for (const absl::string_view cell : row.cells)
    cells_.push_back({Simplified(cell), Simplified(cell.substr(0, cell.find_first_of("(["))),
                      Mentions(cell, "quantity qty units menge")});
  for (const auto& [role, header] : format.columns()) {
    const int column = namings_.emplace_back(Naming{role, header, Headed(header)}).column;
    if (column >= 0) cells_[column].named = true;
  }
  std::ranges::sort(namings_, {}, &Naming::role);
}

int Header::Best(absl::string_view usual, bool among_named) const {
  int found = -1;
  std::pair best(absl::string_view::npos, 0);
  for (int column = 0; column < size(); ++column) {
    const Cell& cell = cells_[column];
    const auto rank = std::min(std::pair(PlaceAmong(cell.whole, usual), 0),
                               std::pair(PlaceAmong(cell.stem, usual), cell.says_quantity ? 1 : 2));
    if (rank < best && (among_named || !cell.named)) best = rank, found = column;
  }
  return found;
}

int Header::Find(absl::string_view role, absl::string_view usual) const {
  const auto naming = std::ranges::find(namings_, role, &Naming::role);
  return naming != namings_.end() ? naming->column : Best(usual, /*among_named=*/false);
}

int Header::Find(absl::string_view role) const { return Find(role, Simplified(role)); }

int Header::FindItem() const {
  return Find("item",
              "item itemcode itemno itemnumber itemid sku stockcode materialnumber materialnummer "
              "materialnr matnr material partnumber partno part productcode productid "
              "internalreference lineitemsku variantsku artikelnummer artikelnr artnr teilenummer "
              "codearticle codeproduit referencearticle narticle noarticle codigoarticulo "
              "codigodearticulo codigoproducto codigodeproducto nproducto noproducto "
              "codicearticolo artikel article articulo articolo artigo materiale product "
              "productservice produkt produit producto produto prodotto partcode partid "
              "stockitem itemnbr " +
                  std::string(kVagueItemHeaders));
}

int Header::Headed(absl::string_view text) const {
  return Best(Simplified(text), /*among_named=*/true);
}

bool Header::IsOneOf(int column, absl::string_view usual) const {
  return column >= 0 &&
         (IsAmong(cells_[column].whole, usual) || IsAmong(cells_[column].stem, usual));
}

bool Header::IsNamed(absl::string_view role) const {
  return std::ranges::find(namings_, role, &Naming::role) != namings_.end();
}

std::string Header::RoleOf(int column) const {
  const auto naming = std::ranges::find(namings_, column, &Naming::column);
  return naming == namings_.end() ? "" : naming->role;
}

std::vector<std::string> Header::NamedButAbsent() const {
  std::vector<std::string> absent;
  for (const Naming& naming : namings_) {
    if (naming.column < 0)
      absent.push_back(absl::StrCat(naming.role, " (", Quoted(naming.header), ")"));
  }
  return absent;
}

}  // namespace capstock
