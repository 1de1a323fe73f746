#include "adapters/erp/history/row_meaning.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "adapters/files/cells/words.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;

constexpr size_t kMostRemembered = 10'000;
// Odoo starts the path of each of a warehouse's locations with its code, of at most five letters.
constexpr size_t kLongestWarehouseCode = 5;

// Types such as + and - have no letters to compare.
bool IsSameType(View cell, View type) {
  return cell == type || (!Simplified(type).empty() && Simplified(cell) == Simplified(type));
}

View RootOf(View location) {
  const size_t slash = location.find('/');
  return slash == View::npos ? "" : location.substr(0, slash);
}

}  // namespace

std::optional<Effect> KnownEffect(absl::string_view type) {
  const std::string word = Simplified(type);
  constexpr std::array kTypes = {
      // By Effect.
      words::history::demand_types, words::history::demand_reversal_types,
      words::history::return_types, words::history::return_reversal_types,
      words::history::other_types};
  for (size_t effect = 0; effect < kTypes.size(); ++effect) {
    if (kTypes[effect].Has(word)) return static_cast<Effect>(effect);
  }
  const bool of_sap = word.size() == 3 && std::ranges::all_of(word, absl::ascii_isdigit) &&
                      word >= "101" && word < "900";
  return of_sap ? std::optional(Effect::kOther) : std::nullopt;
}

RowMeaning::RowMeaning(const Table& table, const HistoryLayout& layout,
                       const v1::HistorySource& settings)
    : table_(table), layout_(layout), settings_(settings) {
  for (int column = 0; layout.date >= 0 && column < table.columns().size(); ++column) {
    const View header = table.header()[column];
    if (column == layout.status || IsFiltered(column) || column == layout.movement_type) continue;
    if (NamesFlag(header, words::common::void_status) ||
        NamesFlag(header, words::common::void_flags)) {
      void_flags_.push_back(column);
    } else if (Simplified(header) == "docstatus") {
      statuses_.push_back(docstatus_ = column);
    } else if (Mentions(header, words::common::status) && !Mentions(header, words::common::item) &&
               !MentionsStem(header, words::common::customer)) {
      statuses_.push_back(column);
    }
  }
  for (const std::string& header : settings.ignore_columns()) {
    const int column = table.columns().Headed(header);
    if (!IsFiltered(column) && !MentionsStem(header, words::common::customer))
      ignored_.push_back(column);
  }
}

bool RowMeaning::RulesOut(const Row& row, int column, bool usual) const {
  const Standing said =
      StandingBySetting(settings_.statuses(), table_.columns(), column, row[column]);
  return said == Standing::kUnknown ? usual : said != Standing::kCounts;
}

RowMeaning::Verdict RowMeaning::Of(const Row& row) {
  if (std::string reason = WhyNotCounted(row); !reason.empty())
    return {Effect::kOther, std::move(reason)};
  if (layout_.kind == HistoryLayout::Kind::kMovementType) return WithDocument(row, OfType(row));
  return layout_.kind == HistoryLayout::Kind::kLocations ? OfMove(row) : Verdict();
}

std::string RowMeaning::WhyNotCounted(const Row& row) {
  const View order_status = row[layout_.order_status];
  const bool cancelled =
      !row[layout_.cancelled_on].empty() ||
      (!order_status.empty() && IsAmong(order_status, words::history::cancelled));
  if (cancelled) cancelled_order_ = std::string(row[layout_.order]);
  if (cancelled || (!cancelled_order_.empty() && row[layout_.order] == cancelled_order_))
    return "of cancelled orders";
  if (std::string reason = filter_.WhyLeftOut(row); !reason.empty()) return reason;
  if (std::string reason = WhyVoid(row); !reason.empty()) return reason;
  if (layout_.status < 0 || IsFiltered(layout_.status)) return "";
  const std::string status = Simplified(row[layout_.status]);
  const bool counts = layout_.kind == HistoryLayout::Kind::kLocations
                          ? IsAmong(status, words::history::done)
                          : !IsAmong(status, words::history::cancelled);
  return !RulesOut(row, layout_.status, !counts) ? ""
                                                 : "with status " + Quoted(row[layout_.status]);
}

std::string RowMeaning::WhyVoid(const Row& row) const {
  const auto reason = [&](int column) {
    return absl::StrCat("with ", table_.header()[column], " ", Quoted(row[column]));
  };
  for (const int column : statuses_) {
    if (RulesOut(row, column, IsAmong(row[column], words::history::cancelled)))
      return reason(column);
  }
  for (const int column : ignored_) {
    if (IsAmong(row[column].substr(0, row[column].find(':')), words::common::void_status))
      return reason(column);
  }
  for (const int column : void_flags_) {
    if (IsYes(row[column])) return reason(column);
  }
  return IsExactly(row[docstatus_], {"0", "2"}) ? reason(docstatus_) : "";
}

RowMeaning::Verdict RowMeaning::OfProductionUse(int sign, Verdict otherwise) const {
  if (settings_.production_use() == "demand")
    return {.effect = sign > 0 ? Effect::kDemand : Effect::kDemandReversal, .sign_reverses = true};
  otherwise.production_use = settings_.production_use().empty() ? sign : 0;
  return otherwise;
}

// Business Central undoes a shipment with a second one of the opposite sign.
RowMeaning::Verdict RowMeaning::WithDocument(const Row& row, Verdict verdict) const {
  if (layout_.document_type < 0 || verdict.effect != Effect::kDemand) return verdict;
  const std::string document = Simplified(row[layout_.document_type]);
  if (IsAmong(document, words::history::return_receipts))
    return {.effect = Effect::kReturn, .sign_reverses = true};
  verdict.sign_reverses |= IsAmong(document, words::history::shipments);
  return verdict;
}

RowMeaning::Verdict RowMeaning::OfType(const Row& row) {
  const View type = row[layout_.movement_type];
  if (const auto seen = types_.find(type); seen != types_.end()) return seen->second;
  Verdict verdict = {KnownEffect(type), "of movement type " + Quoted(type)};
  // The type itself counts before any pattern, and a longer pattern before a shorter. A lone * is
  // for what is not known, and an amount of 601 is none of SAP's types.
  const bool known = verdict.effect && (std::ranges::any_of(type, absl::ascii_isalpha) ||
                                        table_.columns().IsOneOf(layout_.movement_type,
                                                                 words::history::movement_type));
  if (known && IsAmong(type, words::history::consumed)) verdict = OfProductionUse(1, verdict);
  if (known && IsAmong(type, words::history::consumption_reversed))
    verdict = OfProductionUse(-1, verdict);
  std::pair<size_t, View> closest;
  for (const auto& [own, effect] : settings_.movement_types()) {
    const bool exact = !IsPattern(own);
    if (exact ? !IsSameType(type, own) : !Matches(type, own)) continue;
    matched_.insert(own);
    const std::pair<size_t, View> closeness(exact ? SIZE_MAX : own.size(), own);
    if (closeness < closest || (own == "*" && known)) continue;
    verdict.by_pattern = !exact;
    verdict.production_use = 0;
    closest = closeness;
    verdict.effect =
        static_cast<Effect>(std::ranges::find(kEffectNames, effect) - kEffectNames.begin());
  }
  if (!verdict.effect && !IsFiltered(layout_.movement_type)) {
    verdict.effect = Effect::kOther;
    verdict.unknown_type = true;
  }
  if (verdict.effect != Effect::kOther) verdict.reason.clear();
  if (types_.size() < kMostRemembered) types_.emplace(type, verdict);
  return verdict;
}

// A move counts only between a customer and the plant's own stock, so not a vendor's drop shipment.
RowMeaning::Verdict RowMeaning::OfMove(const Row& row) {
  const View source = row[layout_.source];
  const View destination = row[layout_.destination];
  const Place from = PlaceOf(source);
  const Place to = PlaceOf(destination);
  const bool siblings = settings_.customer_locations().empty() && !RootOf(source).empty() &&
                        RootOf(source) == RootOf(destination);
  if (from == Place::kOwn && to == Place::kCustomer && !siblings) return {Effect::kDemand};
  if (from == Place::kCustomer && to == Place::kOwn && !siblings) return {Effect::kReturn};
  const Verdict other = {Effect::kOther,
                         absl::StrCat("from ", Quoted(source), " to ", Quoted(destination))};
  return from == Place::kOwn && to == Place::kProduction ? OfProductionUse(1, other) : other;
}

RowMeaning::Place RowMeaning::PlaceOf(View location) {
  if (const auto known = places_.find(location); known != places_.end()) return known->second;
  const View root = RootOf(location);
  const bool in_warehouse = !root.empty() && root.size() <= kLongestWarehouseCode &&
                            !Mentions(root, words::common::customer);
  Place place = Place::kOwn;
  if (!in_warehouse && !Mentions(location, words::common::own_stock)) {
    if (Mentions(location, words::common::vendor) ||
        Mentions(location, words::common::virtual_places))
      place = Mentions(location, "production") ? Place::kProduction : Place::kElsewhere;
    if (Mentions(location, words::common::customer) && !Mentions(location, words::common::returns))
      place = Place::kCustomer;
  }
  for (const std::string& named : settings_.customer_locations()) {
    if (Simplified(named) != Simplified(location)) continue;
    place = Place::kCustomer;
    matched_.insert(named);
  }
  if (places_.size() < kMostRemembered) places_.emplace(location, place);
  return place;
}

std::vector<std::pair<std::string, std::string>> RowMeaning::Unmatched() const {
  std::vector<std::pair<std::string, std::string>> unmatched;
  const auto check = [&](const char* key, const std::string& value) {
    if (!matched_.contains(value)) unmatched.emplace_back(key, value);
  };
  for (const std::string& setting : filter_.Unmatched()) unmatched.emplace_back("only", setting);
  for (const auto& [type, effect] : settings_.movement_types()) check("movement_types", type);
  for (const std::string& named : settings_.customer_locations())
    check("customer_locations", named);
  std::ranges::sort(unmatched);
  return unmatched;
}

}  // namespace capstock
