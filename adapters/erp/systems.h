// What is known of the exports of each ERP: its headers, and the labels in its cells.
//
// Every list holds words as Simplified gives them, between spaces.
#pragma once

#include <array>
#include <span>
#include <string>

#include "absl/strings/string_view.h"

namespace capstock {

// What a row does to an item's history.
enum class Effect : uint8_t { kDemand, kDemandReversal, kReturn, kReturnReversal, kOther };
inline constexpr std::array<absl::string_view, 5> kEffectNames = {
    "demand", "demand_reversal", "return", "return_reversal", "other"};

// A header or a label counts in any file, whichever system it is listed under, since people rename
// and mix them. Those of earlier systems are preferred, and within a list the earlier.
struct System {
  using Words = absl::string_view;

  absl::string_view name;
  // Headers that show a file to be this system's, and the role without which its rows mean nothing.
  Words signature;
  absl::string_view needs;

  // Headers, by role.
  Words date;
  Words quantity;
  Words demand;
  Words returns;
  Words unit;
  Words entry_quantity;  // In the unit that was typed, which need not be the item's own.
  Words entry_unit;
  Words inflow;  // Where what comes in has a column of its own.
  Words movement_type;
  // Where what leaves is negative, so that a sale with the other sign is a return.
  Words ledger_type;
  Words source;
  Words destination;
  Words status;
  Words cancelled_on;
  Words order;  // Only its first row says whether it was cancelled, by a date or by this status:
  Words order_status;
  // Headers that only this system's files may have without doubt, or * for any.
  Words explained;

  // Labels of a movement type, by Effect.
  std::array<Words, kEffectNames.size()> types;
  // Labels of a movement type for what production used, and for the reversal of that.
  Words consumed;
  Words consumption_reversed;
  // A ledger's header for the kind of document, and its labels for those whose sign only undoes
  // them.
  Words document_type;
  Words shipments;
  Words return_receipts;
  // Labels of a status.
  Words done;
  Words cancelled;
};

std::span<const System> Systems();

// That list of every system, as one.
std::string UsualHeaders(System::Words System::*role);
// Whether `word` is in that list of any system.
bool AnySystemHas(System::Words System::*list, absl::string_view word);
// Whether it is a known word, and no number, for a row that is not demand.
bool IsWordForAnotherKind(absl::string_view word);

// Words that tell what a column or a location is about, in the languages that are known.
namespace topic {
extern const absl::string_view kCustomer;
extern const absl::string_view kParty;  // Other headers for a customer.
extern const absl::string_view kVendor;
extern const absl::string_view kReturns;
extern const absl::string_view kOwnStock;
extern const absl::string_view kVirtual;
extern const absl::string_view kUnusable;  // Stock that cannot be sold.
extern const absl::string_view kQuantity;
extern const absl::string_view kMoney;
extern const absl::string_view kBalance;
extern const absl::string_view kEitherSign;  // What a sale too may have below zero.
extern const absl::string_view kCredited;    // Money that only a credit note has.
extern const absl::string_view kType;        // Of anything: a row, an item or a customer.
extern const absl::string_view kEvent;       // What happened in a row.
extern const absl::string_view kUnit;
extern const absl::string_view kSite;
extern const absl::string_view kStore;
extern const absl::string_view kDocument;
extern const absl::string_view kAddress;
extern const absl::string_view kRowNumber;   // Whole headers, also those of a document's lines.
extern const absl::string_view kIncidental;  // Postcodes, phones, taxes, ways to pay and ship.
extern const absl::string_view kStatus;
extern const absl::string_view kVoid;       // A status that no other kind of column has as a value.
extern const absl::string_view kVoidFlags;  // With kVoid, the headers of a flag for such a row.
extern const absl::string_view kItem;
extern const absl::string_view kGroup;  // Harmless only if it is fixed for the item.
extern const absl::string_view kHarmless;
extern const absl::string_view kFiller;  // Says nothing beside a harmless word.
}  // namespace topic

}  // namespace capstock
