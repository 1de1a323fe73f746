// A plant's lines, cells and suppliers, and their hours in each coming period.
#pragma once

#include <map>
#include <string>

#include "capstock/v1/plant.pb.h"
#include "offline/forecast/series/series.h"
#include "offline/model/faults.h"

namespace capstock {

// Checks the plant's resources and its calendar.
void CheckResources(const v1::Plant& plant, const Checker& check);
// Checks that the resources which `item` names are the plant's.
void CheckResourcesOf(const v1::Item& item, const v1::Plant& plant, const Checker& check);

// A lot that needs more hours than a period has runs over several. This lengthens the lead times of
// `item`, which has the plant's defaults, to at least so many periods.
void AllowForLongRuns(const v1::Plant& plant, v1::Item& item);

// The hours of a plant's resources in the periods that are priced, and in one more for all after.
class ResourceCalendar {
 public:
  // `plant` has no faults.
  ResourceCalendar(const v1::Plant& plant, const Timeline& timeline);

  // Names in `terms` the resources that `item` runs on, with prices of 0.
  void AddResources(const v1::Item& item, v1::ItemTerms& terms) const;

 private:
  std::map<std::string, v1::ItemTerms::ResourceUse> by_name_;
};

}  // namespace capstock
