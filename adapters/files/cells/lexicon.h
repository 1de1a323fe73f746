// The lists of words by which headers and cells are understood. They are data, in
// adapters/files/lexicon, and the build gives each a constant such as words::stock::on_hand.
#pragma once

#include <google/protobuf/map.h>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace capstock {

// Some of the lexicon's lists, the best first, and perhaps one word that comes before them all.
class Words {
 public:
  static constexpr size_t kAbsent = SIZE_MAX;

  constexpr Words() = default;
  // One word, as Simplified gives it, which must outlive this. Several belong in the lexicon.
  constexpr Words(const char* word) : word_(word) {}  // NOLINT(*-explicit-*)
  static constexpr Words List(uint16_t index) {
    Words words;
    words.lists_[words.count_++] = index;
    return words;
  }
  friend constexpr Words operator|(Words first, const Words& then) {
    for (size_t i = 0; i < then.count_; ++i) first.lists_.at(first.count_++) = then.lists_[i];
    if (first.word_.empty()) first.word_ = then.word_;
    return first;
  }
  // Only those that the lexicon has from one ERP, such as "SAP".
  constexpr Words Of(absl::string_view system) const {
    Words words = *this;
    words.system_ = system;
    return words;
  }

  // The place of a word, as Simplified gives it: the lower, the better.
  size_t Rank(absl::string_view word) const;
  bool Has(absl::string_view word) const { return Rank(word) != kAbsent; }
  // As Simplified gives them, the best first.
  std::vector<absl::string_view> All() const;

 private:
  std::array<uint16_t, 15> lists_{};
  uint16_t count_ = 0;
  absl::string_view word_;
  absl::string_view system_;
};

// The lists' names, such as stock.on_hand.
const std::vector<std::string>& LexiconLists();

// While this lives, its thread reads with a plant's own words, which come before the lexicon's.
class OwnWords {
 public:
  // By the name of the list, with commas between the words. A list that the lexicon does not have
  // is passed over.
  explicit OwnWords(const google::protobuf::Map<std::string, std::string>& by_list);
  OwnWords(const OwnWords&) = delete;
  OwnWords& operator=(const OwnWords&) = delete;
  ~OwnWords();

 private:
  friend class Words;

  std::vector<std::vector<std::string>> lists_;
  const OwnWords* outer_;
};

}  // namespace capstock
