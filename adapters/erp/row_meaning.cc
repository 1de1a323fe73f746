#include "adapters/erp/row_meaning.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "adapters/files/cells/words.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;

constexpr size_t kMostRemembered = 10'000;
// Odoo starts the path of each of a warehouse's locations with its code, of at most five letters.
constexpr size_t kLongestWarehouseCode = 5;

// `value` may start and end with * for any text.
bool Matches(View cell, View value) {
  const bool open_end = absl::ConsumeSuffix(&value, "*");
  if (!absl::ConsumePrefix(&value, "*"))
    return open_end ? absl::StartsWithIgnoreCase(cell, value) : absl::EqualsIgnoreCase(cell, value);
  return open_end ? absl::StrContains(absl::AsciiStrToLower(cell), absl::AsciiStrToLower(value))
                  : absl::EndsWithIgnoreCase(cell, value);
}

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
  for (const System& system : Systems()) {
    for (size_t effect = 0; effect < system.types.size(); ++effect) {
      if (IsAmong(word, system.types[effect])) return static_cast<Effect>(effect);
    }
  }
  const bool of_sap = word.size() == 3 && std::ranges::all_of(word, absl::ascii_isdigit) &&
                      word >= "101" && word < "900";
  return of_sap ? std::optional(Effect::kOther) : std::nullopt;
}

bool IsPattern(View value) { return absl::StartsWith(value, "*") || absl::EndsWith(value, "*"); }

std::pair<std::string, std::string> SplitCondition(const std::string& text) {
  return absl::StrSplit(text, absl::MaxSplits('=', 1));
}

RowMeaning::RowMeaning(const Table& table, const HistoryLayout& layout,
                       const v1::HistorySource& settings)
    : table_(table), layout_(layout), settings_(settings) {
  for (const std::string& setting : settings.only()) {
    const auto [header, value] = SplitCondition(setting);
    conditions_.push_back({table.columns().Headed(header), std::string(Trim(value)), setting});
  }
  std::ranges::stable_sort(conditions_, {}, &Condition::column);
  for (int column = 0; layout.date >= 0 && column < table.columns().size(); ++column) {
    const View header = table.header()[column];
    if (column == layout.status || IsFiltered(column) || column == layout.movement_type) continue;
    if (NamesFlag(header, topic::kVoid) || NamesFlag(header, topic::kVoidFlags)) {
      void_flags_.push_back(column);
    } else if (Simplified(header) == "docstatus") {
      statuses_.push_back(docstatus_ = column);
    } else if (Mentions(header, topic::kStatus) && !Mentions(header, topic::kItem) &&
               !MentionsStem(header, topic::kCustomer)) {
      statuses_.push_back(column);
    }
  }
  for (const std::string& header : settings.ignore_columns()) {
    const int column = table.columns().Headed(header);
    if (!IsFiltered(column) && !MentionsStem(header, topic::kCustomer)) ignored_.push_back(column);
  }
}

bool RowMeaning::IsFiltered(int column) const {
  return std::ranges::count(conditions_, column, &Condition::column) > 0;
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
      (!order_status.empty() && AnySystemHas(&System::cancelled, Simplified(order_status)));
  if (cancelled) cancelled_order_ = std::string(row[layout_.order]);
  if (cancelled || (!cancelled_order_.empty() && row[layout_.order] == cancelled_order_))
    return "of cancelled orders";
  for (auto first = conditions_.begin(); first != conditions_.end();) {
    const int column = first->column;
    bool any = false;
    for (; first != conditions_.end() && first->column == column; ++first) {
      // As a pattern, a lone * would filter nothing.
      if (first->value == "*" ? row[column] != "*" : !Matches(row[column], first->value)) continue;
      any = true;
      matched_.insert(first->setting);
    }
    if (!any) return absl::StrCat("with ", table_.header()[column], " ", Quoted(row[column]));
  }
  if (std::string reason = WhyVoid(row); !reason.empty()) return reason;
  if (layout_.status < 0 || IsFiltered(layout_.status)) return "";
  const std::string status = Simplified(row[layout_.status]);
  const bool counts = layout_.kind == HistoryLayout::Kind::kLocations
                          ? AnySystemHas(&System::done, status)
                          : !AnySystemHas(&System::cancelled, status);
  return counts ? "" : "with status " + Quoted(row[layout_.status]);
}

std::string RowMeaning::WhyVoid(const Row& row) const {
  const auto reason = [&](int column) {
    return absl::StrCat("with ", table_.header()[column], " ", Quoted(row[column]));
  };
  for (const int column : statuses_) {
    if (AnySystemHas(&System::cancelled, Simplified(row[column]))) return reason(column);
  }
  for (const int column : ignored_) {
    if (IsAmong(Simplified(row[column].substr(0, row[column].find(':'))), topic::kVoid))
      return reason(column);
  }
  for (const int column : void_flags_) {
    if (IsYes(row[column])) return reason(column);
  }
  return IsAmong(row[docstatus_], "0 2") ? reason(docstatus_) : "";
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
  if (AnySystemHas(&System::return_receipts, document))
    return {.effect = Effect::kReturn, .sign_reverses = true};
  verdict.sign_reverses |= AnySystemHas(&System::shipments, document);
  return verdict;
}

RowMeaning::Verdict RowMeaning::OfType(const Row& row) {
  const View type = row[layout_.movement_type];
  if (const auto seen = types_.find(type); seen != types_.end()) return seen->second;
  Verdict verdict = {KnownEffect(type), "of movement type " + Quoted(type)};
  // The type itself counts before any pattern, and a longer pattern before a shorter. A lone * is
  // for what is not known, and an amount of 601 is none of SAP's types.
  const bool known =
      verdict.effect &&
      (std::ranges::any_of(type, absl::ascii_isalpha) ||
       table_.columns().IsOneOf(layout_.movement_type, UsualHeaders(&System::movement_type)));
  if (known && AnySystemHas(&System::consumed, Simplified(type)))
    verdict = OfProductionUse(1, verdict);
  if (known && AnySystemHas(&System::consumption_reversed, Simplified(type)))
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
  const bool in_warehouse =
      !root.empty() && root.size() <= kLongestWarehouseCode && !Mentions(root, topic::kCustomer);
  Place place = Place::kOwn;
  if (!in_warehouse && !Mentions(location, topic::kOwnStock)) {
    if (Mentions(location, topic::kVendor) || Mentions(location, topic::kVirtual))
      place = Mentions(location, "production") ? Place::kProduction : Place::kElsewhere;
    if (Mentions(location, topic::kCustomer) && !Mentions(location, topic::kReturns))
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
  for (const std::string& setting : settings_.only()) check("only", setting);
  for (const auto& [type, effect] : settings_.movement_types()) check("movement_types", type);
  for (const std::string& named : settings_.customer_locations())
    check("customer_locations", named);
  std::ranges::sort(unmatched);
  return unmatched;
}

}  // namespace capstock
