#include "adapters/files/cells/lexicon.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "adapters/files/cells/spelling.h"
#include "lexicon_text.h"

namespace capstock {
namespace {

struct Lexicon {
  struct Entry {
    std::string word;
    absl::string_view origin;  // A language or an ERP.
  };
  struct List {
    std::vector<Entry> entries;
    absl::flat_hash_map<std::string, size_t> places;  // The first of each word.
  };

  Lexicon() {
    for (const auto& [file, text] : kLexiconFiles) {
      for (const absl::string_view line : absl::StrSplit(text, '\n', absl::SkipWhitespace())) {
        if (line[0] == '[') {
          names.push_back(absl::StrCat(file, ".", line.substr(1, line.find(']') - 1)));
          lists.emplace_back();
        } else if (line[0] != '#') {
          const size_t colon = line.find(':');
          for (const absl::string_view written : absl::StrSplit(line.substr(colon + 1), ','))
            Add({Simplified(written), line.substr(0, colon)});
        }
      }
    }
  }

  void Add(Entry entry) {
    lists.back().places.try_emplace(entry.word, lists.back().entries.size());
    lists.back().entries.push_back(std::move(entry));
  }

  std::vector<std::string> names;
  std::vector<List> lists;
};

const Lexicon& TheLexicon() {
  static const Lexicon& lexicon = *new Lexicon();
  return lexicon;
}

thread_local const OwnWords* own_words = nullptr;

}  // namespace

size_t Words::Rank(absl::string_view word) const {
  constexpr size_t kLongestList = 1 << 16;
  if (word.empty()) return kAbsent;
  for (size_t i = 0; own_words != nullptr && system_.empty() && i < count_; ++i) {
    if (std::ranges::count(own_words->lists_[lists_[i]], word) > 0) return 0;
  }
  if (word == word_) return 1;
  for (size_t i = 0; i < count_; ++i) {
    const Lexicon::List& list = TheLexicon().lists[lists_[i]];
    const auto found = list.places.find(word);
    if (found == list.places.end()) continue;
    const auto is_of_system = [&](const Lexicon::Entry& entry) {
      return entry.origin == system_ && entry.word == word;
    };
    if (system_.empty() || std::ranges::any_of(list.entries, is_of_system))
      return (i + 1) * kLongestList + found->second;
  }
  return kAbsent;
}

std::vector<absl::string_view> Words::All() const {
  std::vector<absl::string_view> all;
  if (!word_.empty()) all.push_back(word_);
  for (size_t i = 0; i < count_; ++i) {
    if (own_words != nullptr && system_.empty()) {
      const std::vector<std::string>& own = own_words->lists_[lists_[i]];
      all.insert(all.end(), own.begin(), own.end());
    }
    for (const Lexicon::Entry& entry : TheLexicon().lists[lists_[i]].entries) {
      if (system_.empty() || entry.origin == system_) all.emplace_back(entry.word);
    }
  }
  return all;
}

const std::vector<std::string>& LexiconLists() { return TheLexicon().names; }

OwnWords::OwnWords(const google::protobuf::Map<std::string, std::string>& by_list)
    : lists_(LexiconLists().size()), outer_(std::exchange(own_words, this)) {
  for (size_t i = 0; i < lists_.size(); ++i) {
    const auto found = by_list.find(LexiconLists()[i]);
    if (found == by_list.end()) continue;
    for (const absl::string_view written : absl::StrSplit(found->second, ',')) {
      if (std::string word = Simplified(written); !word.empty())
        lists_[i].push_back(std::move(word));
    }
  }
}

OwnWords::~OwnWords() { own_words = outer_; }

}  // namespace capstock
