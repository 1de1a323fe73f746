#include "engine/base/text.h"
#include "engine/policy/compliance.h"
#include "offline/model/validate.h"

namespace capstock {
namespace {

void CheckMonthDay(const char* field, const std::string& text, const Checker& check) {
  if (check.Present(field, !text.empty(), "a month and a day, such as 09-30")) {
    check.Require(field, MonthDay::Parse(text).has_value(),
                  "want a month and a day that every year has, such as 09-30, got " + Quoted(text));
  }
}

void CheckOutlook(const v1::EmissionsOutlook& outlook, const Checker& check) {
  check.Present("period", !outlook.period().empty(), "day, week or month");
  check.OneOf("period", outlook.period(), {"day", "week", "month"});
  check.Require("first_day", ParseIsoDay(outlook.first_day()).has_value(),
                "want a day, such as 2025-01-31, got " + Quoted(outlook.first_day()));
  check.Between("means", outlook.means_size(), 1, 366);
  for (int i = 0; i < outlook.means_size(); ++i) check.In("means", i).Units("", outlook.means(i));
  check.Between("period_error", outlook.period_error(), 0, 100);
  check.Between("level_error", outlook.level_error(), 0, 100);
  check.Units("timing_error", outlook.timing_error());
}

}  // namespace

void CheckCompliance(const v1::Compliance& scheme, const Checker& check) {
  check.Units("allocation", scheme.allocation());
  if (scheme.allocation() > 0 || !scheme.allocation_date().empty())
    CheckMonthDay("allocation_date", scheme.allocation_date(), check);
  CheckMonthDay("deadline", scheme.deadline(), check);
  check.Money("penalty", scheme.penalty());
  if (scheme.has_late_multiple()) check.Between("late_multiple", scheme.late_multiple(), 1, 100);
  if (scheme.has_annual_surrender_share())
    check.Between("annual_surrender_share", scheme.annual_surrender_share(), 0, 1);
  const bool in_part = scheme.has_annual_surrender_share() && scheme.annual_surrender_share() < 1;
  check.Require("closing_years", in_part != scheme.closing_years().empty(),
                "goes with an annual_surrender_share below 1; give both, or neither");
  check.Between("closing_years", scheme.closing_years_size(), 0, 100);
  for (int i = 0; i < scheme.closing_years_size(); ++i)
    check.In("closing_years", i).Between("", scheme.closing_years(i), 1950, 2199);
  check.Units("offsets", scheme.offsets());
  check.Between("offset_share", scheme.offset_share(), 0, 1);
  check.Between("earlier_offset_share", scheme.earlier_offset_share(), 0, scheme.offset_share());
  if (scheme.has_offset_share_from())
    check.Between("offset_share_from", scheme.offset_share_from(), 1900, 9999);
  check.Require("offset_share_from",
                scheme.has_offset_share_from() == scheme.has_earlier_offset_share(),
                "goes with earlier_offset_share; give both or neither");
  check.Require("offsets", scheme.offsets() == 0 || scheme.offset_share() > 0,
                "has no effect without an offset_share; give the share that they may cover");
  check.Units("other_emissions", scheme.other_emissions());
  if (scheme.has_expected_price())
    check.Between("expected_price", scheme.expected_price(), 1e-6, 1e9);
}

void CheckAccount(const v1::AccountModel& model, const Checker& check) {
  v1::Carbon carbon = model.carbon();
  if (model.has_compliance()) {
    CheckCompliance(model.compliance(), check.In("compliance"));
    if (check.Present("outlook", model.has_outlook(), "the coming emissions"))
      CheckOutlook(model.outlook(), check.In("outlook"));
    check.Require(
        "compliance",
        model.emissions().empty() && model.shortfall_cost() == 0 && carbon.grant() == 0 &&
            !carbon.has_bank_limit(),
        "stands in place of emissions, shortfall_cost, grant and bank_limit; remove those");
    carbon.set_bank_limit(0);
  } else {
    check.Between("emissions", model.emissions_size(), 1, 10'000);
    for (int i = 0; i < model.emissions_size(); ++i)
      check.In("emissions", i).Units("", model.emissions(i));
    check.Present("carbon.bank_limit", carbon.has_bank_limit(), "the most tonnes carried over");
    check.Require("outlook", !model.has_outlook(), "has no effect without compliance; remove it");
  }
  CheckCarbon(carbon, check.In("carbon"));
  check.Require("carbon", carbon.tax() == 0 && !carbon.has_min_cut_to_sell(),
                "tax and min_cut_to_sell have no effect on an account; remove them");
  check.Money("shortfall_cost", model.shortfall_cost());
  check.Money("holding_cost", model.holding_cost());
}

}  // namespace capstock
