#include "adapters/erp/plant/item_status.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "adapters/erp/columns/column_meaning.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

Standing OfItemStatus(absl::string_view cell) {
  if (Mentions(cell, words::common::negations)) return Standing::kUnknown;
  if (Mentions(cell, words::items::blocked)) return Standing::kLeftOut;
  return MentionsOnly(cell, words::items::active) ? Standing::kCounts : Standing::kUnknown;
}

}  // namespace

ItemStatus::ItemStatus(const Table& table, std::span<const int> used, int costing_method)
    : table_(table), costing_method_(costing_method) {
  const Header& columns = table.columns();
  for (int column = 0; column < columns.size(); ++column) {
    const absl::string_view header = columns.Text(column);
    if (std::ranges::count(used, column) > 0 || columns.IsIgnored(column)) continue;
    if (columns.RoleOf(column) == "status" || columns.IsOneOf(column, words::items::status) ||
        (MentionsStem(header, words::common::status) &&
         !Mentions(header, words::common::harmless_flags | words::common::vendor |
                               words::common::address) &&
         !columns.IsOneOf(column, words::common::harmless))) {
      labels_.Watch(column, OfItemStatus);
    } else if (NamesFlag(header, words::items::purchase_blocks)) {
      purchase_block_ = column;
    } else if (NamesFlag(header, words::items::production_blocks)) {
      production_block_ = column;
    } else if (NamesFlag(header, words::items::blocked_flags | words::common::unused_flags)) {
      labels_.Watch(column, OutIfTicked);
    } else if (NamesFlag(header, words::common::active_flags)) {
      labels_.Watch(column, OutIfCleared);
    } else if (!labels_.Accounts(column) && !columns.IsOneOf(column, words::items::type)) {
      others_.emplace_back(column, ColumnProfile());
    } else if (!labels_.Accounts(column)) {
      // Any other type describes the item.
      labels_.Watch(column, [](absl::string_view cell) {
        return IsAmong(cell, words::items::not_stocked | words::items::blocked) ? Standing::kLeftOut
                                                                                : Standing::kCounts;
      });
    }
  }
}

std::string ItemStatus::WhyBlocked(const Row& row, absl::string_view make_or_buy) {
  for (auto& [column, profile] : others_) {
    if (profile.IsFew()) profile.Add(row[column], 0, 0, 0);
  }
  if (const absl::string_view method = row[costing_method_];
      !method.empty() &&
      !Mentions(method, words::items::standard_costing | words::items::actual_costing))
    unknown_methods_.Add(method, 0, 0, 0);
  for (const auto& [column, unless] :
       {std::pair(purchase_block_, "make"), {production_block_, "buy"}}) {
    if (IsYes(row[column]) && make_or_buy != unless)
      return labels_.Reason(row, {Standing::kLeftOut, column});
  }
  const RowLabels::Verdict verdict = labels_.Of(row, 0);
  return verdict.standing == Standing::kLeftOut ? labels_.Reason(row, verdict) : "";
}

void ItemStatus::AddQuestions(Questions& questions) const {
  labels_.AddQuestions(questions);
  for (const auto& [column, profile] : others_) {
    const absl::string_view header = table_.header()[column];
    const bool marks = std::ranges::any_of(profile.values(), [&header](const auto& entry) {
      const std::string& value = entry.first;
      return IsAmong(value, words::items::blocked) ||
             (MentionsStem(header, words::items::blocking) && !value.empty() && !IsNo(value) &&
              !IsAmong(value, words::common::no_value));
    });
    if ((!marks && !TicksSomeRows(header, profile)) ||
        Mentions(header, words::common::harmless_flags))
      continue;
    questions.Add(absl::StrCat(
        Evidence(table_, column, "may say which items are to be ordered", profile),
        "\n  if a value blocks its item: ",
        table_.settings().Mapped("statuses", absl::StrCat(header, "=VALUE"), "blocked"),
        "\n  if it makes no difference: ", table_.settings().Listed("ignore_columns", header)));
  }
  if (unknown_methods_.rows() == 0) return;
  questions.Add(absl::StrCat(
      Evidence(table_, costing_method_, "has costing methods that are not known", unknown_methods_),
      "\n  name the column of the cost to use, as in ", table_.Naming("manufacture_cost")));
}

int FindPreferredFlag(const Table& table) {
  const int column = table.columns().IsNamed("preferred")
                         ? table.columns().Find("preferred")
                         : table.columns().FindIf([](absl::string_view header) {
                             return NamesFlag(header, words::items::preferred);
                           });
  // Under "Preferred Vendor" there may be the vendor's name instead.
  bool ticks = column >= 0;
  const absl::Status read = table.ForEachRow([&](const Row& row) {
    ticks &= row[column].empty() || IsYes(row[column]) || IsNo(row[column]);
    return ticks ? absl::OkStatus() : Enough();
  });
  return read.ok() && ticks ? column : -1;
}

}  // namespace capstock
