// The parts of a compiled policy that its writer and its reader share.
// docs/policy-format.md is the specification.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <vector>

#include "absl/strings/string_view.h"
#include "engine/policy/fields.h"
#include "engine/policy/fixed.h"

namespace capstock {

static_assert(std::endian::native == std::endian::little, "policies are read in place");

inline constexpr absl::string_view kPolicyMagic = "CAPSTOCK";
inline constexpr uint32_t kPolicyFormatVersion = 1;

// Section tags. A reader skips an unknown section only if its tag starts in lower case.
inline constexpr absl::string_view kNameTag = "NAME";
inline constexpr absl::string_view kAxesTag = "AXES";
inline constexpr absl::string_view kLeavesTag = "LEAF";
inline constexpr absl::string_view kTableTag = "TABL";
inline constexpr absl::string_view kTreeTag = "TREE";
inline constexpr absl::string_view kRulesTag = "RULE";
inline constexpr absl::string_view kPipelineTag = "PIPE";
inline constexpr absl::string_view kQuickTag = "QUIK";
inline constexpr absl::string_view kComplianceTag = "YEAR";
inline constexpr absl::string_view kPlanTag = "PLAN";
// The same section, where a reader that skips it still answers rightly from the table.
inline constexpr absl::string_view kOptionalPlanTag = "plan";
// The plan's further fields, for an item in a bill of materials.
inline constexpr absl::string_view kBillTag = "BILL";
// Likewise for an item that has terms of buying.
inline constexpr absl::string_view kBuyingTag = "BUYS";
// The plan as an earlier release wrote it, with either tag. It is still read.
inline constexpr absl::string_view kFirstPlanTag = "ITEM";
inline constexpr absl::string_view kOptionalFirstPlanTag = "item";
inline constexpr absl::string_view kProvenanceTag = "prov";
inline constexpr absl::string_view kYieldTag = "yild";

// How an input's value picks a point of its axis. Compiled policies store these numbers.
enum class Lookup : uint8_t {
  kNearest,      // The nearest point; the upper one if half way.
  kDown,         // The point at or below.
  kSaleCeiling,  // The point at or below Rules::SaleCeiling of the value.
  kLevel,        // The nearest of `levels`; the first if tied. A `limit` of 0 is no limit.
  kHorizon,      // A whole period, from 1 to `count` or from `origin` to `limit`.
  kSeason,       // A whole period from 1, wrapping round. Period `origin` is the first point.
  kAdded,        // None: the value is added to that of the next axis.
  // Optional. `count` periods in a row, from period number `origin` of engine/base/calendar.h.
  // `levels` are their places in the calendar, and `limit` is the length of a season.
  kCalendar,
  // The points are `levels`, which ascend.
  kNearestPoint,   // The upper one if half way.
  kPointBelow,     // The one at or below.
  kOptionalLevel,  // As kLevel. Without a value, level number `step`, counted from 1.
};

struct Axis {
  bool has_levels() const { return lookup == Lookup::kLevel || lookup >= Lookup::kCalendar; }
  bool has_uneven_points() const {
    return lookup == Lookup::kNearestPoint || lookup == Lookup::kPointBelow;
  }
  bool counts_periods() const { return lookup == Lookup::kHorizon || lookup == Lookup::kSeason; }
  // Whether a request must give its input.
  bool required() const { return lookup != Lookup::kCalendar && lookup != Lookup::kOptionalLevel; }

  Input input = Input::kServiceable;
  Lookup lookup = Lookup::kNearest;
  uint32_t count = 1;
  Fixed origin = 0;
  Fixed step = kOne;
  Fixed limit = 0;            // Values above it count as beyond the grid.
  std::vector<Fixed> levels;  // `count` of them, if it has any.
};

// Unsigned integers of `width` bits each, read in place. At least 8 readable bytes must follow the
// last, as the checksum does in a policy.
struct PackedArray {
  uint32_t operator[](uint64_t index) const { return AtBit(index * width); }
  uint32_t AtBit(uint64_t bit) const {
    uint64_t word = 0;
    std::memcpy(&word, bytes + bit / 8, sizeof word);
    return static_cast<uint32_t>((word >> (bit % 8)) & ((uint64_t{1} << width) - 1));
  }

  const char* bytes = nullptr;
  uint32_t width = 0;
};

// Some bits of an axis's index. The table is a trie with a level for each digit.
struct Digit {
  static constexpr uint32_t kMaxBits = 31;

  uint32_t Mask() const { return (uint32_t{1} << bits) - 1; }
  uint32_t Of(uint32_t index) const { return (index >> shift) & Mask(); }
  // How many values the digit takes on an axis of `count` points.
  uint32_t Fanout(uint32_t count) const { return std::min((count - 1) >> shift, Mask()) + 1; }

  uint32_t axis = 0;
  uint32_t shift = 0;
  uint32_t bits = kMaxBits;
};

// The checksum that ends a policy, of all the bytes before it.
uint64_t Checksum(absl::string_view bytes);

}  // namespace capstock
