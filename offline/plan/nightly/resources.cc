#include "offline/plan/nightly/resources.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/str_join.h"
#include "engine/base/text.h"
#include "engine/item/item_plan.h"
#include "offline/model/numbers.h"

namespace capstock {
namespace {

using Calendar = google::protobuf::RepeatedPtrField<v1::CalendarEntry>;

constexpr int kMostResources = 1000;
constexpr int kMostCalendarEntries = 1000;

void CheckCalendar(const Calendar& calendar, const Checker& check) {
  if (!check.Require("calendar", calendar.size() <= kMostCalendarEntries,
                     absl::StrCat("want at most ", kMostCalendarEntries, " entries")))
    return;
  for (int i = 0; i < calendar.size(); ++i) {
    const v1::CalendarEntry& entry = calendar[i];
    const Checker at = check.In("calendar", i);
    const auto is_day = [&at](const char* field, const std::string& text) {
      return at.Require(field, ParseIsoDay(text).has_value(),
                        "want a day, such as 2025-01-31, got " + Quoted(text));
    };
    const bool has_first = is_day("from", entry.from());
    if (is_day("to", entry.to()) && has_first)
      at.Require("to", entry.from() <= entry.to(), "lies before `from`; give the last day");
    at.Present("hours", entry.has_hours(), "the hours in a period, or 0 for a shutdown");
    at.Units("hours", entry.hours());
  }
}

// The hours of a period whose days are all like `day`.
double HoursAsOn(const v1::Plant& plant, const v1::Resource& resource, absl::CivilDay day) {
  const std::string text = absl::FormatCivilTime(day);
  double hours = resource.has_hours() ? resource.hours() : kUnlimitedHours;
  for (const Calendar* calendar : {&plant.calendar(), &resource.calendar()}) {
    for (const v1::CalendarEntry& entry : *calendar)
      hours = entry.from() <= text && text <= entry.to() ? entry.hours() : hours;
  }
  return hours;
}

// As ResourceUse.days.
std::vector<float> UnevenDays(const v1::Plant& plant, const v1::Resource& resource,
                              const Timeline& timeline) {
  std::vector<float> days;
  std::set<std::pair<int64_t, double>> kinds;  // Of working days: their period and their hours.
  for (absl::CivilDay day = FirstDayOf(timeline.Next(), timeline.span);
       day < FirstDayOf(timeline.Next() + 2, timeline.span); ++day) {
    const double hours = HoursAsOn(plant, resource, day);
    const bool is_worked = absl::GetWeekday(day) <= absl::Weekday::friday;
    if (is_worked) kinds.emplace(PeriodOf(day, timeline.span), hours);
    days.push_back(is_worked ? static_cast<float>(hours) : 0);
  }
  return kinds.size() > 2 && resource.has_hours() ? days : std::vector<float>();
}

// The mean over the period's working days of the hours, and of whether the resource is open.
std::pair<double, double> HoursInPeriod(const v1::Plant& plant, const v1::Resource& resource,
                                        int64_t period, Span span) {
  double hours = 0;
  double open = 0;
  double days = 0;
  for (absl::CivilDay day = FirstDayOf(period, span); day < FirstDayOf(period + 1, span); ++day) {
    if (span != Span::kDay && absl::GetWeekday(day) > absl::Weekday::friday) continue;
    const double own = HoursAsOn(plant, resource, day);
    hours += own;
    open += own > 0 ? 1 : 0;
    ++days;
  }
  return {hours >= kUnlimitedHours ? kUnlimitedHours : hours / days, open / days};
}

// The nearest float that is not above `hours`, so that no plan can exceed them by a rounding.
float NotAbove(double hours) {
  const auto near = static_cast<float>(hours);
  return near > hours && hours < kUnlimitedHours ? std::nextafter(near, 0.0F) : near;
}

// A schedule reaches a year ahead. One from an older night reaches further, so a calendar is
// followed for up to a quarter more.
int PeriodsOfHours(const v1::Plant& plant, const Timeline& timeline) {
  const int year = PeriodsPerYear(timeline.span);
  int64_t periods = year + 1;
  const auto cover = [&](const Calendar& calendar) {
    for (const v1::CalendarEntry& entry : calendar) {
      const absl::CivilDay last = ParseIsoDay(entry.to()).value_or(absl::CivilDay());
      periods = std::max(periods, PeriodOf(last, timeline.span) - timeline.Next() + 1);
    }
  };
  cover(plant.calendar());
  for (const v1::Resource& resource : plant.resources()) cover(resource.calendar());
  return static_cast<int>(std::min<int64_t>(periods, year + year / 4));
}

// A bought item keeps its supplier's calendar, unless it names a resource itself.
const std::string& MakingResource(const v1::Item& item) {
  return item.manufacture_resource().empty() ? item.supplier() : item.manufacture_resource();
}

// Over how many periods the smallest lot of `process` runs, on a resource with those usual hours.
int RunPeriods(const v1::Item& item, const std::string& process, double hours, double overtime) {
  const bool remakes = process == "remanufacture";
  const double multiple = std::max(QuantityOf(item, process + "_lot_multiple").value_or(1), 1e-6);
  const double lots =
      std::ceil(QuantityOf(item, process + "_min_lot").value_or(0) / multiple - 1e-9);
  const double load =
      (remakes ? item.remanufacture_setup_hours() : item.manufacture_setup_hours()) +
      std::max(lots, 1.0) * multiple *
          (remakes ? item.remanufacture_hours() : item.manufacture_hours());
  if (hours <= 0 || load <= hours + overtime) return 1;
  return static_cast<int>(std::min<double>(std::ceil(load / hours), kMaxLeadTime));
}

}  // namespace

void AllowForLongRuns(const v1::Plant& plant, v1::Item& item) {
  const auto periods = [&](const std::string& process, const std::string& name) {
    const auto found = std::ranges::find(plant.resources(), name, &v1::Resource::name);
    return name.empty() || found == plant.resources().end()
               ? 1
               : RunPeriods(item, process, NotAbove(found->hours()),
                            NotAbove(found->overtime_hours()));
  };
  const int making = periods("manufacture", MakingResource(item));
  const int remaking =
      item.has_remanufacture_cost() ? periods("remanufacture", item.remanufacture_resource()) : 1;
  if (making == 1 && remaking == 1) return;
  const int lead_time = item.has_lead_time() ? item.lead_time() : 1;
  const int remade =
      item.has_remanufacture_lead_time() ? item.remanufacture_lead_time() : lead_time;
  if (making > 1) item.set_lead_time(std::max(lead_time, making));
  if (item.has_remanufacture_cost())
    item.set_remanufacture_lead_time(remaking > 1 ? std::max(remade, remaking) : remade);
}

void CheckResources(const v1::Plant& plant, const Checker& check) {
  CheckCalendar(plant.calendar(), check);
  check.Require("calendar", plant.calendar().empty() || !plant.resources().empty(),
                "has no effect without `resources`; add the lines that it is for");
  if (!check.Require("resources", plant.resources_size() <= kMostResources,
                     absl::StrCat("want at most ", kMostResources)))
    return;
  std::set<std::string> names;
  for (int i = 0; i < plant.resources_size(); ++i) {
    const v1::Resource& resource = plant.resources(i);
    const Checker at = check.In("resources", i);
    if (at.Present("name", !resource.name().empty(), "the name that items know it by"))
      at.Require("name", names.insert(resource.name()).second, "is there twice; keep one");
    at.Units("hours", resource.hours());
    at.Units("overtime_hours", resource.overtime_hours());
    at.Money("overtime_cost", resource.overtime_cost());
    at.Require("overtime_hours", resource.overtime_hours() == 0 || resource.hours() > 0,
               "has no effect without `hours`; give those too");
    at.Require("overtime_cost", resource.overtime_cost() == 0 || resource.overtime_hours() > 0,
               "has no effect without overtime_hours; give those too");
    CheckCalendar(resource.calendar(), at);
  }
}

void CheckResourcesOf(const v1::Item& item, const v1::Plant& plant, const Checker& check) {
  for (const auto& [field, name] : {std::pair("manufacture_resource", item.manufacture_resource()),
                                    {"remanufacture_resource", item.remanufacture_resource()}}) {
    if (name.empty() || std::ranges::count(plant.resources(), name, &v1::Resource::name) > 0)
      continue;
    const std::string known = absl::StrJoin(
        plant.resources(), ", ",
        [](std::string* out, const v1::Resource& resource) { *out += Quoted(resource.name()); });
    check.Fail(field, absl::StrCat("the plant file has no resource ", Quoted(name),
                                   known.empty() || known.size() > 200 ? "" : ", only " + known,
                                   "; correct the name, or add it under `resources`"));
  }
}

ResourceCalendar::ResourceCalendar(const v1::Plant& plant, const Timeline& timeline) {
  const int periods = PeriodsOfHours(plant, timeline);
  for (const v1::Resource& resource : plant.resources()) {
    v1::ItemTerms::ResourceUse& use = by_name_[resource.name()];
    use.set_name(resource.name());
    use.set_overtime_cost(resource.overtime_cost());
    for (int t = 0; t < periods; ++t) {
      const auto [hours, open] = HoursInPeriod(plant, resource, timeline.Next() + t, timeline.span);
      use.add_hours(NotAbove(hours));
      use.add_overtime_hours(NotAbove(open * resource.overtime_hours()));
    }
    use.add_hours(NotAbove(resource.has_hours() ? resource.hours() : kUnlimitedHours));
    use.add_overtime_hours(NotAbove(resource.overtime_hours()));
    use.mutable_prices()->Resize(use.hours_size(), 0);
    const std::vector<float> days = UnevenDays(plant, resource, timeline);
    use.mutable_days()->Assign(days.begin(), days.end());
  }
}

void ResourceCalendar::AddResources(const v1::Item& item, v1::ItemTerms& terms) const {
  const auto set_run = [&item](const std::string& process, v1::ItemTerms::ResourceUse& use) {
    const int periods =
        RunPeriods(item, process, *use.hours().rbegin(), *use.overtime_hours().rbegin());
    if (periods > 1) use.set_run_periods(periods);
  };
  const auto making = by_name_.find(MakingResource(item));
  if (making != by_name_.end()) {
    v1::ItemTerms::ResourceUse& use = *terms.mutable_manufacture() = making->second;
    use.set_unit_hours(item.manufacture_hours());
    use.set_setup_hours(item.manufacture_setup_hours());
    set_run("manufacture", use);
  }
  const auto remaking = by_name_.find(item.remanufacture_resource());
  if (remaking != by_name_.end() && item.has_remanufacture_cost()) {
    v1::ItemTerms::ResourceUse& use = *terms.mutable_remanufacture() = remaking->second;
    use.set_unit_hours(item.remanufacture_hours());
    use.set_setup_hours(item.remanufacture_setup_hours());
    set_run("remanufacture", use);
  }
}

}  // namespace capstock
