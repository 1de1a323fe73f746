// Tells a history's movements from its headings, subtotals and remarks, and finds each one's item.
#pragma once

#include <string>

#include "absl/container/flat_hash_set.h"
#include "adapters/erp/history/history_layout.h"

namespace capstock {

class Outline {
 public:
  // `layout` must outlive this.
  explicit Outline(const HistoryLayout& layout) : layout_(layout) {}

  // Takes the rows in their order. Nothing for one that is no movement; otherwise its item's code,
  // which may be blank. That is valid as long as the row is.
  std::optional<absl::string_view> ItemOf(const Row& row);

  // Whether the rows without a code may belong to the code above them, as in a pivot table.
  bool MayOmitRepeatedCodes() const;
  // Whether any row has taken its item from a heading.
  bool HasHeadings() const { return under_headings_ > 0; }
  // The last heading, if it is one such as "Returns" that puts the rows under it apart from demand.
  const std::string& other_section() const { return other_section_; }

 private:
  const HistoryLayout& layout_;
  std::vector<int> number_columns_ = layout_.NumberColumns();
  std::string heading_;
  std::string other_section_;
  int64_t under_headings_ = 0;
  int64_t with_code_ = 0;
  int64_t without_code_ = 0;
  absl::flat_hash_set<size_t> codes_;  // Their hashes, until one comes twice.
  bool code_repeats_ = false;
};

}  // namespace capstock
