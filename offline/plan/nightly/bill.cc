#include "offline/plan/nightly/bill.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "absl/strings/str_join.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/item/item_plan.h"
#include "engine/policy/fixed.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {
namespace {

using LinesByParent = std::map<std::string, std::vector<BillLine>>;

// `path` leads down to a line whose component is already on it.
absl::Status CycleIn(std::span<const BillLine* const> path) {
  constexpr size_t kMostShown = 12;
  const BillLine& last = *path.back();
  path = path.subspan(std::ranges::find(path, last.component, &BillLine::parent) - path.begin());
  std::vector<std::string> steps;
  for (const BillLine* line : path.first(std::min(path.size(), kMostShown)))
    steps.push_back(absl::StrCat(Quoted(line->component), " (", line->where, ")"));
  return Invalid(last.where, ": the bill of materials has a cycle: ", Quoted(last.component),
                 " takes ", absl::StrJoin(steps, ", which takes "),
                 path.size() > kMostShown ? ", and so on" : "", "; remove one of those lines");
}

// The parents, each after all of its components that are parents too.
absl::StatusOr<std::vector<std::string>> FromTheBottom(const LinesByParent& by_parent) {
  std::vector<std::string> order;
  std::map<absl::string_view, bool> finished;
  for (const auto& top : by_parent) {
    if (!finished.try_emplace(top.first, false).second) continue;
    std::vector<const BillLine*> path = {top.second.data()};  // The line that each level is at.
    std::vector<const LinesByParent::value_type*> parents = {&top};
    while (!path.empty()) {
      const auto& [parent, lines] = *parents.back();
      if (path.back() == lines.data() + lines.size()) {
        finished[parent] = true;
        order.push_back(parent);
        path.pop_back();
        parents.pop_back();
        continue;
      }
      const auto below = by_parent.find(path.back()->component);
      if (below == by_parent.end()) {
        ++path.back();
        continue;
      }
      if (const auto [seen, fresh] = finished.try_emplace(below->first, false); fresh) {
        path.push_back(below->second.data());
        parents.push_back(&*below);
      } else if (seen->second) {
        ++path.back();
      } else {
        return CycleIn(path);
      }
    }
  }
  return order;
}

// Puts each phantom's own lines, which have none left, in its place. Equal lines become one.
absl::Status Flatten(const LinesByParent& by_parent, std::vector<BillLine>& lines) {
  std::map<std::tuple<std::string, absl::CivilDay, absl::CivilDay>, BillLine> flat;
  const auto add = [&flat](const BillLine& line) {
    if (line.from >= line.until || line.made + line.remade == 0) return;
    const auto [entry, fresh] = flat.try_emplace({line.component, line.from, line.until}, line);
    if (!fresh) entry->second.made += line.made, entry->second.remade += line.remade;
  };
  for (const BillLine& line : lines) {
    const auto inner = by_parent.find(line.component);
    if (!line.phantom || inner == by_parent.end()) {
      add(line);
      continue;
    }
    for (const BillLine& own : inner->second) {
      add({line.parent, own.component, line.made * own.made, line.remade * own.made,
           std::max(line.from, own.from), std::min(line.until, own.until), false, own.where});
    }
  }
  if (flat.size() > ItemPlan::kMostParts)
    return Invalid(lines[0].where, ": ", Quoted(lines[0].parent), " has over ",
                   ItemPlan::kMostParts, " components; split it into subassemblies");
  lines.clear();
  for (auto& [key, line] : flat) {
    if (std::max(line.made, line.remade) > kMaxQuantity)
      return Invalid(line.where, ": ", Quoted(line.parent), " takes over ", kMaxQuantity, " of ",
                     Quoted(line.component), "; check the quantities");
    lines.push_back(std::move(line));
  }
  return absl::OkStatus();
}

// A phantom needs no policy, unless it is also sold or stocked for another parent.
void DropPhantoms(std::set<std::string> phantoms, PlantInputs& inputs) {
  for (const BillLine& line : inputs.bill.lines) phantoms.erase(line.component);
  for (const v1::ItemHistory& past : inputs.history.items()) {
    if (std::ranges::any_of(past.demand(), [](double units) { return units > 0; }))
      phantoms.erase(past.item());
  }
  for (const auto& order : inputs.position.customer_orders().rows()) phantoms.erase(order.item());
  std::erase_if(inputs.items,
                [&](const PlantItem& listed) { return phantoms.contains(listed.item.item()); });
  std::erase_if(inputs.bill.lines,
                [&](const BillLine& line) { return phantoms.contains(line.parent); });
}

// A successor without a bill of its own takes that of the part that it replaces.
void InheritBills(const std::map<std::string, std::string>& replaced_by,
                  std::vector<BillLine>& lines) {
  std::map<std::string, std::string> source;  // By parent: whose lines it has.
  for (const BillLine& line : lines) source.emplace(line.parent, line.parent);
  std::erase_if(lines, [&](BillLine& line) {
    const auto successor = replaced_by.find(line.parent);
    if (successor == replaced_by.end()) return false;
    const std::string old = std::exchange(line.parent, successor->second);
    return source.try_emplace(line.parent, old).first->second != old;
  });
}

// Leaves the lines between the plant's items. Without an item master, components become items.
void KeepToItems(const std::string& file, PlantInputs& inputs) {
  std::map<std::string, bool> is_remade;
  std::set<std::string> bought;
  std::map<std::string, absl::CivilDay> ends;
  for (const PlantItem& listed : inputs.items) {
    if (listed.item.make_or_buy() == "buy") bought.insert(listed.item.item());
    if (const auto day = ParseIsoDay(listed.item.end_date())) ends[listed.item.item()] = *day;
    is_remade[listed.item.item()] =
        listed.item.has_remanufacture_cost() || inputs.plant.defaults().has_remanufacture_cost();
  }
  std::set<std::string> unknown_parents, unknown_components, not_remade, not_made, ending;
  std::erase_if(inputs.bill.lines, [&](BillLine& line) {
    const auto parent = is_remade.find(line.parent);
    if (parent == is_remade.end()) return unknown_parents.insert(line.parent), true;
    if (!parent->second) line.remade = 0;
    if (line.made + line.remade == 0) return not_remade.insert(line.parent), true;
    if (bought.contains(line.parent)) line.made = 0;
    if (line.made + line.remade == 0) return not_made.insert(line.parent), true;
    if (const auto end = ends.find(line.component);
        end != ends.end() && line.until > end->second + 1 && !ends.contains(line.parent))
      ending.insert(line.component);
    if (is_remade.contains(line.component)) return false;
    if (!inputs.plant.items().empty()) return unknown_components.insert(line.component), true;
    is_remade[line.component] = false;
    inputs.items.emplace_back(PlantItem{.where = line.where}).item.set_item(line.component);
    return false;
  });
  const auto warn = [&](const std::set<std::string>& codes, const char* what, const char* why) {
    if (codes.empty()) return;
    inputs.warnings.push_back(absl::StrCat(
        file, ": ", what, " ", Quoted(*codes.begin()),
        codes.size() > 1 ? absl::StrCat(" and ", codes.size() - 1, " more") : "", why));
  };
  warn(unknown_parents, "the lines of the parent",
       " are not used, since the plant has no such item; check the codes");
  warn(unknown_components, "the item master lacks the component",
       ", so no order is held against its stock; add it, unless it is always at hand");
  warn(not_remade, "the lines for remanufacturing",
       " are not used, since the item master gives no remanufacture_cost");
  warn(not_made, "the lines of the parent",
       " are not used, since its make_or_buy is buy; if a subcontractor makes it from your parts, "
       "give it only a supplier");
  warn(ending, "the end_date of the component",
       " ends only its own sales, so it is still ordered for its parents; end their lines too");
}

}  // namespace

absl::Status SetBill(std::vector<BillLine> lines, PlantInputs& inputs) {
  const absl::CivilDay today = Timeline(inputs.history).next_day;
  LinesByParent by_parent;
  std::set<std::string> phantoms;
  InheritBills(inputs.replaced_by, lines);
  for (BillLine& line : lines) {
    if (line.until <= today) continue;
    if (line.from <= today) line.from = absl::CivilDay::min();
    if (const auto successor = inputs.replaced_by.find(line.component);
        successor != inputs.replaced_by.end())
      line.component = successor->second;
    if (line.phantom) phantoms.insert(line.component);
    std::vector<BillLine>& own = by_parent[line.parent];
    own.push_back(std::move(line));
  }
  ASSIGN_OR_RETURN(const std::vector<std::string> order, FromTheBottom(by_parent));
  for (const std::string& parent : order) RETURN_IF_ERROR(Flatten(by_parent, by_parent[parent]));
  Bill& bill = inputs.bill;
  for (size_t k = order.size(); k-- > 0;)
    std::ranges::move(by_parent[order[k]], std::back_inserter(bill.lines));
  DropPhantoms(std::move(phantoms), inputs);
  const bool fits = std::ranges::any_of(inputs.items, [&by_parent](const PlantItem& listed) {
    return by_parent.contains(listed.item.item());
  });
  if (!bill.lines.empty() && !fits)
    return Invalid(inputs.plant.bom().file(), ": none of its parents, such as ",
                   Quoted(bill.lines[0].parent),
                   ", is an item of the plant; name their column under bom.format.columns.parent");
  KeepToItems(inputs.plant.bom().file(), inputs);
  for (const BillLine& line : bill.lines) {
    bill.parents.insert(line.parent);
    bill.components.insert(line.component);
  }
  return absl::OkStatus();
}

}  // namespace capstock
