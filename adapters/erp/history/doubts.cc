#include "adapters/erp/history/doubts.h"

#include <algorithm>
#include <cmath>

#include "adapters/erp/columns/column_meaning.h"
#include "adapters/erp/history/row_meaning.h"
#include "adapters/files/cells/words.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;
using About = Doubt::About;

constexpr size_t kMostSeries = 8;
// A document has fewer lines than this, as a rule, so a number that comes more often names a kind.
constexpr int64_t kMostLines = 10;

// Whether a value is a known word for a row that is not demand.
bool NamesAnotherKind(const ColumnProfile& profile) {
  return std::ranges::any_of(profile.values(), [](const auto& entry) {
    return IsWordForAnotherKind(Simplified(entry.first));
  });
}

// Whether documents are numbered in several series, such as PO-17 and SO-203, each of some weight.
bool HasSeveralSeries(const ColumnProfile& profile) {
  if ((!profile.HasDigitsThroughout() && profile.IsFew()) || profile.IsNumbers() ||
      profile.IsDates() || profile.series().size() > kMostSeries)
    return false;
  return std::ranges::count_if(profile.series(), [&profile](const auto& entry) {
           return 100 * entry.second.rows >= profile.rows();
         }) > 1;
}

// Whether the cells tell kinds of rows apart, however harmless the header is.
bool IsMarked(View header, const ColumnProfile& profile) {
  if (MentionsStem(header, words::common::customer) || MentionsStem(header, words::common::party))
    return false;
  if (!profile.IsNumbers()) return HasMarks(profile);
  const bool credited =
      Mentions(header, words::common::credited) ||
      (Mentions(header, words::common::returns) && Mentions(header, words::common::money));
  return (credited && profile.HasZerosAndMore()) ||
         (HasMarks(profile) && !Mentions(header, words::common::either_sign));
}

}  // namespace

DoubtFinder::DoubtFinder(const Table& table, const HistoryLayout& layout,
                         std::span<const int> settled, const StatusMeanings& statuses)
    : table_(table),
      layout_(layout),
      statuses_(statuses),
      item_is_vague_(layout.date >= 0 && !table.columns().IsNamed("item") &&
                     table.columns().IsOneOf(layout.item, words::common::vague_item)),
      half_settled_(std::ranges::count(settled, layout.half_of_layout) > 0) {
  std::vector<bool> skipped(table.columns().size());
  const auto skip = [&skipped](std::span<const int> columns) {
    for (const int column : columns) {
      if (column >= 0) skipped[column] = true;
    }
  };
  skip(layout.AllColumns());
  if (layout.status >= 0) skipped[layout.status] = false;
  skip(layout.explained);
  skip(settled);
  for (int column = 0; column < std::ssize(skipped); ++column) {
    if (!skipped[column]) profiles_.emplace_back(column, ColumnProfile());
  }
}

void DoubtFinder::Add(const Row& row, View item, double units) {
  fractions_ |= units != std::floor(units);
  negatives_ |= units < 0;
  if (layout_.returns >= 0) {
    returns_.Add(row[layout_.returns], 0, 0, 0);
    demand_.Add(row[layout_.demand], 0, 0, 0);
  }
  const absl::Hash<View> hash;
  if (item_is_vague_) {
    const size_t date = hash(row[layout_.date]);
    several_dates_ |= rows_++ > 0 && first_dates_.begin()->second != date;
    rows_on_later_dates_ +=
        first_dates_.try_emplace(hash(item), date).first->second != date ? 1 : 0;
  }
  if (profiles_.empty()) return;
  const size_t of_item = hash(item);
  const size_t kind = hash(row[layout_.movement_type]) + hash(row[layout_.source]) +
                      3 * hash(row[layout_.destination]);
  for (auto& [column, profile] : profiles_) profile.Add(row[column], units, of_item, kind);
}

void DoubtFinder::AddUnknownType(const Row& row, double units) {
  unknown_types_.Add(row[layout_.movement_type], units, 0, 0);
}

bool DoubtFinder::AllAreDone(int column, const ColumnProfile& profile) const {
  return std::ranges::all_of(profile.values(), [&](const auto& entry) {
    return IsAmong(entry.first, words::history::done) ||
           StandingBySetting(statuses_, table_.columns(), column, entry.first) == Standing::kCounts;
  });
}

std::optional<About> DoubtFinder::JudgeNumbers(int column, const ColumnProfile& profile) const {
  const View header = table_.header()[column];
  const Header& columns = table_.columns();
  if (profile.RepeatsTheQuantity())  // On some rows only, it marks those.
    return profile.HasBlanks() ? std::optional(About::kKind) : std::nullopt;
  if (SaysKind(header) && profile.values().size() > 1 &&
      (profile.IsFew() || Mentions(header, words::common::quantity)))
    return About::kKind;
  const bool may_be_returns = layout_.returns < 0 && !layout_.IsDirected();
  if (Mentions(header, words::common::returns) && may_be_returns) return About::kQuantity;
  const bool chosen =
      columns.IsNamed("quantity") || columns.IsNamed("demand") || !layout_.periods.empty();
  if (Mentions(header, words::common::quantity))
    return chosen ? std::nullopt : std::optional(About::kQuantity);
  if (profile.values().size() < 2) return std::nullopt;
  const bool few = profile.IsFew() && 2 * std::ssize(profile.values()) <= profile.rows();
  if (Mentions(header, words::common::document) || Mentions(header, "id")) {
    const bool names_kinds = profile.IsFew() && !profile.IsSerialNumbers() &&
                             kMostLines * std::ssize(profile.values()) <= profile.rows();
    return names_kinds ? std::optional(About::kKind) : std::nullopt;
  }
  if (!profile.IsWholeNumbers() && !layout_.may_be_money) return std::nullopt;
  if (few) return About::kKind;
  return profile.IsSerialNumbers() || chosen ? std::nullopt : std::optional(About::kQuantity);
}

std::optional<About> DoubtFinder::Judge(int column, const ColumnProfile& profile) const {
  const View header = table_.header()[column];
  const bool varies = profile.values().size() > 1;
  if (!varies && (profile.HasBlanks() || profile.rows() == 0)) return std::nullopt;
  if (column == layout_.status)
    return varies && !AllAreDone(column, profile) ? std::optional(About::kKind) : std::nullopt;
  if (layout_.IsDirected() && profile.FollowsKind()) return std::nullopt;
  if (IsIncidental(table_, column, profile)) return std::nullopt;
  if (Mentions(header, words::common::status) && AllAreDone(column, profile)) return std::nullopt;
  if (Mentions(header, "outstanding") && Mentions(header, words::common::quantity) &&
      profile.HasNonZeros())
    return About::kOpenOrders;
  if (profile.IsFew() && !layout_.IsDirected() && NamesAnotherKind(profile)) return About::kKind;
  if (!layout_.IsDirected() && IsMarked(header, profile)) return About::kKind;
  if (IsHarmless(table_, column, profile)) return std::nullopt;
  if (Mentions(header, words::common::site) || Mentions(header, words::common::store)) {
    const bool summed = layout_.IsDirected() && !Mentions(header, words::common::site);
    return varies && !summed ? std::optional(About::kPlace) : std::nullopt;
  }
  // What never changes for an item describes the item, and not the row.
  const bool of_item =
      profile.FollowsItem() &&
      (profile.repeats() > 0 || !layout_.periods.empty() ||
       Mentions(header, words::common::group) || Mentions(header, words::common::item));
  const bool says_kind = SaysKind(header) &&
                         !table_.columns().IsOneOf(column, words::history::vague_type) &&
                         !Mentions(header, words::common::item);
  if (of_item && !says_kind && !Mentions(header, words::common::quantity) &&
      !Mentions(header, words::common::returns))
    return std::nullopt;
  // A vendor on some rows marks the receipts.
  if (profile.HasBlanks() && MentionsStem(header, words::common::vendor)) return About::kKind;
  if (profile.IsNumbers() && !profile.IsDates()) return JudgeNumbers(column, profile);
  if (!varies) return std::nullopt;
  if (Mentions(header, words::common::unit)) return About::kUnit;
  if (profile.IsDates()) return profile.HasBlanks() ? std::optional(About::kKind) : std::nullopt;
  if (!layout_.IsDirected() && HasSeveralSeries(profile)) return About::kKind;
  const bool names_documents =
      profile.HasDigitsThroughout() && Mentions(header, words::common::document);
  if (names_documents) return std::nullopt;
  if (layout_.item < 0) return About::kItem;
  const bool each_its_own = profile.HasDigitsThroughout() &&
                            std::ssize(profile.values()) == profile.rows() &&
                            profile.series().size() < 2;
  return (profile.IsFew() && !each_its_own) || says_kind ? std::optional(About::kKind)
                                                         : std::nullopt;
}

int DoubtFinder::SignOfAllReturns() const {
  if (layout_.kind != HistoryLayout::Kind::kSigned || negatives_ ||
      table_.columns().IsNamed("quantity"))
    return -1;
  // A remanufacturer's sale too has a core's number, and a date for the core to be back.
  const auto says_return = [this](int column) {
    const View header = table_.header()[column];
    return Mentions(header, words::common::returns) && !Mentions(header, words::common::cores);
  };
  if (says_return(layout_.date)) return layout_.date;
  for (const auto& [column, profile] : profiles_) {
    const View header = table_.header()[column];
    const bool numbers_rows = profile.rows() > 0 && !profile.HasBlanks() &&
                              profile.HasDigitsThroughout() && profile.values().size() > 1;
    if (numbers_rows && says_return(column) &&
        (Mentions(header, words::common::document) ||
         Mentions(header, words::history::return_numbers)))
      return column;
  }
  return -1;
}

Doubt DoubtFinder::DoubtOf(About about, int column, const ColumnProfile& profile) const {
  Doubt doubt = {about, std::string(table_.header()[column])};
  const bool many =
      2 * std::ssize(profile.values()) > std::min<int64_t>(profile.rows(), ColumnProfile::kFew);
  const bool by_series = many && HasSeveralSeries(profile);
  const bool by_marks =
      (many || profile.IsNumbers() || IsHarmless(table_, column, profile)) && HasMarks(profile);
  if (about == About::kKind && (by_series || by_marks)) {
    const ColumnProfile::Tallies patterns = by_series ? profile.series() : profile.Marks();
    doubt.values.assign(patterns.begin(), patterns.end());
    doubt.by_series = true;
  } else {
    doubt.values.assign(profile.values().begin(), profile.values().end());
    doubt.has_more_values = !profile.IsFew();
  }
  std::ranges::stable_sort(doubt.values, std::greater(),
                           [](const auto& entry) { return entry.second.rows; });
  return doubt;
}

// An item comes again on later dates, and a document's number does not.
std::optional<Doubt> DoubtFinder::DoubtOfItem() const {
  constexpr int64_t kFewestCodes = 4;
  // Nor does an item have several names.
  const bool renamed = std::ranges::any_of(profiles_, [this](const auto& entry) {
    return IsAmong(table_.header()[entry.first], words::items::description) &&
           !entry.second.FollowsItem();
  });
  if (!several_dates_ || std::ssize(first_dates_) < kFewestCodes ||
      (renamed ? 2 : 10) * rows_on_later_dates_ >= rows_)
    return std::nullopt;
  Doubt doubt = {About::kNotTheItem, std::string(table_.header()[layout_.item])};
  for (const auto& [column, profile] : profiles_) {
    if (!profile.IsDates() && profile.values().size() > 1 &&
        (!profile.IsNumbers() || profile.IsSerialNumbers()))
      doubt.others.emplace_back(table_.header()[column]);
  }
  return doubt;
}

std::optional<Doubt> DoubtFinder::UnknownTypes() const {
  if (unknown_types_.rows() == 0) return std::nullopt;
  return DoubtOf(About::kMovementType, layout_.movement_type, unknown_types_);
}

std::vector<Doubt> DoubtFinder::Doubts() const {
  std::vector<Doubt> doubts;
  if (layout_.half_of_layout >= 0 && !half_settled_) {
    doubts.push_back({.about = About::kHalfLayout,
                      .header = std::string(table_.header()[layout_.half_of_layout]),
                      .role = std::string(layout_.missing_role)});
  }
  if (std::optional<Doubt> doubt = DoubtOfItem()) doubts.push_back(*std::move(doubt));
  const int all_returns = SignOfAllReturns();
  if (all_returns >= 0) {
    doubts.push_back({.about = About::kAllReturns,
                      .header = std::string(table_.header()[layout_.quantity]),
                      .role = Quoted(table_.header()[all_returns])});
  }
  bool has_price = false;
  for (const auto& [column, profile] : profiles_) {
    has_price |= profile.IsNumbers() && Mentions(table_.header()[column], words::common::money);
    if (const std::optional<About> about = Judge(column, profile);
        about && column != layout_.half_of_layout)
      doubts.push_back(DoubtOf(*about, column, profile));
  }
  if (layout_.may_be_money && (fractions_ || has_price)) {
    doubts.push_back(
        {.about = About::kMoney,
         .header = std::string(table_.header()[std::max(layout_.quantity, layout_.demand)])});
  }
  if (returns_.LooksLikeMoney() && !demand_.LooksLikeMoney() &&
      !table_.columns().IsNamed("returns"))
    doubts.push_back(DoubtOf(About::kReturnsMoney, layout_.returns, returns_));
  return doubts;
}

std::vector<std::string> DoubtFinder::Notes() const {
  std::vector<std::string> notes;
  for (const auto& [column, profile] : profiles_) {
    const View header = table_.header()[column];
    if (profile.values().size() > 1 && Mentions(header, words::common::store))
      notes.push_back(absl::StrCat("The rows are summed over every ", Quoted(header), "."));
  }
  return notes;
}

}  // namespace capstock
