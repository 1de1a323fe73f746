#include "adapters/files/tables/header.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "adapters/files/cells/words.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// "Quantity on PO" gives onpo, and whether it had a word for a quantity.
std::pair<std::string, bool> WithoutQuantityWords(absl::string_view header) {
  std::vector<std::string> words = WordsOf(WithoutRemark(header));
  // NetSuite has "Location On Hand". "Stock Location" and "Stock Units" are no quantities.
  if (words.size() > 1 && words[0] == "location") words.erase(words.begin());
  if (words.size() > 1 && words[0] == "units") words[0] = "qty";
  std::erase_if(words, [](const std::string& word) { return word == "of" || word == "de"; });
  bool had_word =
      std::erase_if(words, [](const std::string& word) {
        return IsAmong(word, "quantity quantities qty menge quantite qte cantidad cant");
      }) > 0;
  const std::string joined = absl::StrJoin(words, "");
  absl::string_view rest = joined;
  for (const char* word : {"quantity", "qty"})  // As in a database's QTYONHAND.
    had_word |= absl::ConsumePrefix(&rest, word) || absl::ConsumeSuffix(&rest, word);
  return {std::string(rest), had_word};
}

}  // namespace

bool NamesBaseUnits(absl::string_view header) { return Mentions(RemarkOf(header), "base basis"); }

Header::Header(const Row& row, const v1::TableFormat& format) {
  for (const absl::string_view cell : row.cells)
    cells_.push_back({std::string(cell), Simplified(cell), Simplified(WithoutRemark(cell)),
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
              "stockitem itemnbr partnum itemnum partnbr " +
                  std::string(kVagueItemHeaders));
}

std::vector<int> Header::FindQuantities(absl::string_view role, absl::string_view usual) const {
  if (IsNamed(role)) return {Find(role)};
  std::vector<std::tuple<size_t, int, int>> ranked;
  for (int column = 0; column < size(); ++column) {
    const Cell& cell = cells_[column];
    if (cell.named) continue;
    const auto [rest, had_word] = WithoutQuantityWords(cell.text);
    const bool counts = !rest.empty() && (had_word || cell.says_quantity);
    const size_t place =
        std::min({PlaceAmong(cell.whole, usual), PlaceAmong(cell.stem, usual),
                  PlaceAmong(rest, usual), PlaceAmong(counts ? rest + "qty" : "", usual)});
    // Beside "Location On Hand", "On Hand" repeats the item's total on each row.
    const int rank = NamesBaseUnits(cell.text) || cell.whole.starts_with("location") ? 0
                     : cell.whole == cell.stem                                       ? 1
                     : Mentions(RemarkOf(cell.text), "quantity qty units menge")     ? 2
                                                                                     : 3;
    if (place != absl::string_view::npos) ranked.emplace_back(place, rank, column);
  }
  std::ranges::sort(ranked);
  std::vector<int> columns(ranked.size());
  std::ranges::transform(ranked, columns.begin(), [](const auto& one) { return std::get<2>(one); });
  return columns;
}

int Header::FindQuantity(absl::string_view role, absl::string_view usual) const {
  const std::vector<int> columns = FindQuantities(role, usual);
  return columns.empty() ? -1 : columns[0];
}

int Header::FindIf(absl::FunctionRef<bool(absl::string_view)> fits) const {
  for (int column = 0; column < size(); ++column) {
    if (!cells_[column].named && fits(cells_[column].text)) return column;
  }
  return -1;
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
