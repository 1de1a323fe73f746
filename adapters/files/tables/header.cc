#include "adapters/files/tables/header.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "adapters/files/cells/words.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// "Quantity on PO" gives onpo, and whether it had a word for a quantity.
std::pair<std::string, bool> WithoutQuantityWords(absl::string_view header) {
  std::vector<std::string> own = WordsOf(WithoutRemark(header));
  // NetSuite has "Location On Hand". "Stock Location" and "Stock Units" are no quantities.
  if (own.size() > 1 && own[0] == "location") own.erase(own.begin());
  if (own.size() > 1 && own[0] == "units") own[0] = "qty";
  std::erase_if(own, [](const std::string& word) { return word == "of" || word == "de"; });
  bool had_word = std::erase_if(own, [](const std::string& word) {
                    return IsAmong(word, words::measures::quantity);
                  }) > 0;
  const std::string joined = absl::StrJoin(own, "");
  absl::string_view rest = joined;
  for (const char* word : {"quantity", "qty"})  // As in a database's QTYONHAND.
    had_word |= absl::ConsumePrefix(&rest, word) || absl::ConsumeSuffix(&rest, word);
  return {std::string(rest), had_word};
}

}  // namespace

bool NamesBaseUnits(absl::string_view header) {
  return Mentions(RemarkOf(header), words::measures::base) ||
         IsAmong(header, words::measures::base_quantity);
}

Header::Header(const Row& row, const v1::TableFormat& format) {
  for (const absl::string_view cell : row.cells)
    cells_.push_back({std::string(cell), Simplified(cell), Simplified(WithoutRemark(cell)),
                      Mentions(cell, words::measures::counted)});
  for (const auto& [role, header] : format.columns()) {
    const int column = namings_.emplace_back(Naming{role, header, Headed(header)}).column;
    if (column >= 0) cells_[column].named = true;
  }
  for (const std::string& header : format.ignore_columns()) {
    if (const int column = Headed(header); column >= 0)
      cells_[column].named = cells_[column].ignored = true;
  }
  std::ranges::sort(namings_, {}, &Naming::role);
}

int Header::Best(const Words& usual, bool among_named) const {
  int found = -1;
  std::pair best(Words::kAbsent, 0);
  for (int column = 0; column < size(); ++column) {
    const Cell& cell = cells_[column];
    const auto rank = std::min(std::pair(usual.Rank(cell.whole), 0),
                               std::pair(usual.Rank(cell.stem), cell.says_quantity ? 1 : 2));
    if (rank < best && (among_named || !cell.named)) best = rank, found = column;
  }
  return found;
}

int Header::Find(absl::string_view role, const Words& usual) const {
  const auto naming = std::ranges::find(namings_, role, &Naming::role);
  return naming != namings_.end() ? naming->column : Best(usual, /*among_named=*/false);
}

int Header::Find(absl::string_view role) const { return Find(role, Simplified(role).c_str()); }

int Header::FindItem() const {
  constexpr Words kCodes = words::common::item_code | words::common::vague_item;
  const int column = Find("item", kCodes);
  // Odoo's "Product/ID" is the number of a record in its database, and no code.
  if (IsNamed("item") || !absl::EndsWithIgnoreCase(Text(column), "/id")) return column;
  Header rest = *this;
  for (int other = 0; other < size(); ++other) {
    if (absl::EndsWithIgnoreCase(Text(other), "/id")) rest.Reserve(other);
  }
  return rest.Find("item", kCodes);
}

std::vector<int> Header::FindQuantities(absl::string_view role, const Words& usual) const {
  if (IsNamed(role)) return {Find(role)};
  std::vector<std::tuple<size_t, int, int>> ranked;
  for (int column = 0; column < size(); ++column) {
    const Cell& cell = cells_[column];
    if (cell.named || absl::StrContains(cell.text, '%')) continue;
    const auto [rest, had_word] = WithoutQuantityWords(cell.text);
    const bool counts = !rest.empty() && (had_word || cell.says_quantity);
    const size_t place = std::min({usual.Rank(cell.whole), usual.Rank(cell.stem), usual.Rank(rest),
                                   usual.Rank(counts ? rest + "qty" : "")});
    // Beside "Location On Hand", "On Hand" repeats the item's total on each row.
    const int rank = NamesBaseUnits(cell.text) || cell.whole.starts_with("location") ? 0
                     : cell.whole == cell.stem                                       ? 1
                     : Mentions(RemarkOf(cell.text), words::measures::counted)       ? 2
                                                                                     : 3;
    if (place != Words::kAbsent) ranked.emplace_back(place, rank, column);
  }
  std::ranges::sort(ranked);
  std::vector<int> columns(ranked.size());
  std::ranges::transform(ranked, columns.begin(), [](const auto& one) { return std::get<2>(one); });
  return columns;
}

int Header::FindQuantity(absl::string_view role, const Words& usual) const {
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
  return Best(Simplified(text).c_str(), /*among_named=*/true);
}

bool Header::IsOneOf(int column, const Words& usual) const {
  return column >= 0 && (usual.Has(cells_[column].whole) || usual.Has(cells_[column].stem));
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
