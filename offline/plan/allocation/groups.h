// Splits a plant's items into the groups that are planned apart, and keeps each one's program
// small.
//
// In a group of over 22 items, far periods are merged. In one of over 300, items of about the same
// load on the same resources have one stand-in.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "offline/plan/allocation/year_item.h"

namespace capstock {

// Those whose hours are limited, in order.
std::vector<std::string> ResourcesOf(const YearFamily& family);
bool Emits(const YearFamily& family);

// The families that are connected by the resources that they share, as indexes. If tonnes are
// `capped`, all that emit are connected too.
std::vector<std::vector<size_t>> GroupsOf(std::span<const YearFamily> families, bool capped);

// Sets the weight of each family of `group`, which is 0 unless it is in the program. The heaviest
// stand for themselves. Of the rest, those that are alike are taken in runs of about equal size,
// and the middle one of each stands for its run.
void ChooseStandIns(std::vector<size_t> group, bool capped, std::span<YearFamily> families);

}  // namespace capstock
