#include "offline/plan/nightly/supersession.h"

#include <algorithm>
#include <set>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using Successors = std::map<std::string, PlantItem*>;  // By the code of the old part.

void FailItem(PlantItem& listed, const std::string& why) {
  if (listed.fault.empty()) listed.fault = absl::StrCat(listed.where, ": replaces: ", why);
}

Successors DirectSuccessors(PlantInputs& inputs) {
  absl::flat_hash_set<absl::string_view> known;
  for (const PlantItem& listed : inputs.items) known.insert(listed.item.item());
  for (const v1::ItemHistory& past : inputs.history.items()) known.insert(past.item());
  Successors successors;
  for (PlantItem& listed : inputs.items) {
    const std::string& cell = listed.item.replaces();
    // A code may itself hold a semicolon.
    for (const absl::string_view part :
         absl::StrSplit(cell, known.contains(cell) ? '\0' : ';', absl::SkipWhitespace())) {
      const std::string old(absl::StripAsciiWhitespace(part));
      if (old == listed.item.item()) continue;
      if (!known.contains(old)) {
        listed.warning = absl::StrCat("it replaces ", Quoted(old),
                                      ", which is in neither the history nor the item master");
      }
      PlantItem& first = *successors.try_emplace(old, &listed).first->second;
      if (&first == &listed) continue;
      const std::string why = absl::StrCat(
          Quoted(first.item.item()), " and ", Quoted(listed.item.item()), " both replace ",
          Quoted(old), "; keep that for one, and give the other `like`");
      FailItem(first, why);
      FailItem(listed, why);
    }
  }
  return successors;
}

// Null if the chain is a circle.
PlantItem* EndOfChain(const Successors& successors, PlantItem* listed) {
  for (size_t steps = 0; steps <= successors.size(); ++steps) {
    const auto next = successors.find(listed->item.item());
    if (next == successors.end()) return listed;
    listed = next->second;
  }
  return nullptr;
}

// A period stays unknown only if no part sold in it, since a table has blanks before a launch.
void AddHistory(const v1::ItemHistory& old, v1::ItemHistory& to) {
  to.mutable_demand()->Resize(old.demand_size(), 0);
  to.mutable_returns()->Resize(old.returns_size(), 0);
  for (int t = 0; t < old.demand_size(); ++t) {
    to.set_demand(t, to.demand(t) + old.demand(t));
    to.set_returns(t, to.returns(t) + old.returns(t));
  }
  std::set<uint32_t> unknown(to.unknown_periods().begin(), to.unknown_periods().end());
  unknown.insert(old.unknown_periods().begin(), old.unknown_periods().end());
  std::erase_if(unknown, [&to](uint32_t t) { return to.demand(static_cast<int>(t)) > 0; });
  to.mutable_unknown_periods()->Assign(unknown.begin(), unknown.end());
  to.mutable_reversals()->MergeFrom(old.reversals());
  if (to.fault().empty()) to.set_fault(old.fault());
}

void MoveHistories(const std::map<std::string, std::string>& replaced_by, v1::History& history) {
  auto& items = *history.mutable_items();
  absl::flat_hash_map<std::string, v1::ItemHistory*> by_code;
  for (v1::ItemHistory& past : items) by_code[past.item()] = &past;
  for (const auto& [old, successor] : replaced_by) {
    if (!by_code.contains(old)) continue;
    v1::ItemHistory*& to = by_code[successor];
    if (to == nullptr) (to = items.Add())->set_item(successor);
    AddHistory(*by_code.at(old), *to);
  }
  const auto is_old = [&](const v1::ItemHistory& past) {
    return replaced_by.contains(past.item());
  };
  items.erase(std::remove_if(items.begin(), items.end(), is_old), items.end());
  std::sort(items.pointer_begin(), items.pointer_end(),
            [](const auto* one, const auto* other) { return one->item() < other->item(); });
}

}  // namespace

void ApplySupersessions(PlantInputs& inputs) {
  const auto replaces_any = [](const PlantItem& listed) { return !listed.item.replaces().empty(); };
  if (std::ranges::none_of(inputs.items, replaces_any)) return;
  const Successors successors = DirectSuccessors(inputs);
  for (const auto& [old, direct] : successors) {
    if (const PlantItem* last = EndOfChain(successors, direct)) {
      inputs.replaced_by[old] = last->item.item();
    } else {
      FailItem(*direct, "its chain of parts comes back to itself; remove one link");
    }
  }
  MoveHistories(inputs.replaced_by, inputs.history);
}

}  // namespace capstock
