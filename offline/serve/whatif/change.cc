#include "offline/serve/whatif/change.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/item/item_plan.h"
#include "offline/model/numbers.h"
#include "offline/plan/carbon/plant_carbon.h"
#include "offline/plan/nightly/adjustments.h"
#include "offline/plan/nightly/item_model.h"
#include "offline/plan/nightly/resources.h"

namespace capstock {
namespace {

using google::protobuf::FieldDescriptor;

constexpr double kLargestChangeFactor = 100;

// A new value, or a factor on the old one.
struct NewValue {
  static absl::StatusOr<NewValue> Parse(absl::string_view text) {
    const bool times = absl::ConsumePrefix(&text, "x");
    const bool percent = !times && absl::ConsumeSuffix(&text, "%");
    const bool has_sign = absl::StartsWith(text, "+") || absl::StartsWith(text, "-");
    double number = 0;
    if (!absl::SimpleAtod(text, &number) || !std::isfinite(number) || (has_sign && !percent))
      return Invalid("want a value such as 40, 98%, +10% or x2");
    const NewValue value = {percent ? number / 100 + (has_sign ? 1 : 0) : number,
                            times || has_sign};
    if (value.is_factor && (value.number < 0 || value.number > kLargestChangeFactor))
      return Invalid("want a factor from 0 to ", kLargestChangeFactor);
    return value;
  }

  double For(double old) const { return is_factor ? number * old : number; }
  std::string Words() const {
    return is_factor ? absl::StrCat("is ", Pretty(number), " times today's")
                     : "is " + Pretty(number);
  }

  double number = 0;
  bool is_factor = false;
};

absl::Status ChangeDemand(NewValue value, PlantInputs& inputs) {
  if (!value.is_factor) return Invalid("want a change such as +10% or x2");
  if (inputs.plant.forecast().method() == "stationary")
    return Invalid("the stationary method has no forecast to change");
  const Adjustment everything = {
      .from = absl::CivilDay(1900), .to = absl::CivilDay(2999), .share = value.number - 1};
  AddAdjustments({&everything, 1}, inputs);
  return absl::OkStatus();
}

// Every price keeps its ratio to today's price of a purchase.
absl::Status ChangeCarbonPrice(NewValue value, PlantInputs& inputs) {
  v1::PlantCarbon& carbon = *inputs.plant.mutable_carbon();
  if (!carbon.strategy().empty())
    return Invalid("the price comes from carbon.strategy; change that file, and give --with");
  const double today = PricesOf(MarketPrices(carbon))[inputs.price_level].buy;
  if (today == 0) {
    if (value.is_factor) return Invalid("the plant has no carbon price yet; give one, such as 80");
    carbon.set_buy_price(value.number);
    return absl::OkStatus();
  }
  const double factor = value.For(today) / today;
  carbon.set_buy_price(factor * carbon.buy_price());
  carbon.set_sell_price(factor * carbon.sell_price());
  for (v1::Carbon::PriceLevel& level : *carbon.mutable_price_levels()) {
    level.set_buy(factor * level.buy());
    level.set_sell(factor * level.sell());
  }
  if (carbon.compliance().has_expected_price())
    carbon.mutable_compliance()->set_expected_price(factor * carbon.compliance().expected_price());
  return absl::OkStatus();
}

// A whole number of returns stays one, and those that only undo an order stay as they are.
absl::Status ChangeReturns(absl::string_view name, NewValue value, PlantInputs& inputs) {
  if (!value.is_factor) return Invalid("want a change such as +10% or x2");
  std::set<absl::string_view> codes;
  for (const PlantItem& listed : inputs.items) {
    const v1::Item& item = listed.item;
    if (name.empty() || item.item() == name || item.family() == name || item.core() == name)
      codes.insert(item.item());
  }
  bool any = false;
  for (v1::ItemHistory& past : *inputs.history.mutable_items()) {
    double owed = 0;  // By the rounding so far.
    for (int t = 0; t < past.returns_size() && codes.contains(past.item()); ++t) {
      double cores = past.returns(t);
      for (const auto& reversal : past.reversals())
        cores -= std::cmp_equal(reversal.return_period(), t) ? reversal.quantity() : 0;
      owed += (value.number - 1) * cores;
      const double more = std::max(cores == std::floor(cores) ? std::round(owed) : owed, -cores);
      past.set_returns(t, past.returns(t) + more);
      owed -= more;
      any |= cores > 0;
    }
  }
  return any ? absl::OkStatus() : Invalid("the history has no such returns to change");
}

// A grant is for a period, and is changed as so many tonnes a year.
absl::Status ChangeTonnes(const std::string& setting, NewValue value, v1::Plant& plant) {
  v1::PlantCarbon& carbon = *plant.mutable_carbon();
  if (setting == "budget") {
    if (value.is_factor && !carbon.has_budget())
      return Invalid("the plant has no carbon budget yet; give its tonnes, such as 5000");
    if (!carbon.has_budget() && !plant.has_production()) carbon.mutable_budget()->set_emitted(0);
    carbon.mutable_budget()->set_tonnes(value.For(carbon.budget().tonnes()));
  } else if (carbon.has_compliance()) {
    carbon.mutable_compliance()->set_allocation(value.For(carbon.compliance().allocation()));
  } else if (carbon.has_grant()) {
    carbon.set_grant(PerPeriod(plant, value.For(carbon.grant() / PerPeriod(plant, 1))));
  } else {
    return Invalid("the plant has no allocation; give it carbon.compliance or carbon.grant first");
  }
  std::vector<Fault> faults;
  CheckPlantCarbon(carbon, Checker(faults, "carbon"));
  return ToStatus(faults);
}

// `name` is that of one resource, or is empty for all. Its own calendar's hours move with the rest.
absl::Status ChangeResources(const FieldDescriptor& field, absl::string_view name, NewValue value,
                             v1::Plant& plant) {
  bool any = false;
  for (v1::Resource& resource : *plant.mutable_resources()) {
    if (name.empty() ? !resource.has_hours() : resource.name() != name) continue;
    const double old = v1::Resource::GetReflection()->GetDouble(resource, &field);
    if (value.is_factor && old == 0) continue;
    any = true;
    v1::Resource::GetReflection()->SetDouble(&resource, &field, value.For(old));
    if (field.number() != v1::Resource::kHoursFieldNumber || old == 0) continue;
    for (v1::CalendarEntry& entry : *resource.mutable_calendar())
      entry.set_hours(entry.hours() * value.For(old) / old);
  }
  if (!any) return Invalid("the plant has no such resource with ", field.name(), " to change");
  std::vector<Fault> faults;
  CheckResources(plant, Checker(faults));
  return ToStatus(faults);
}

// Returns whether the item has the field afterwards.
absl::StatusOr<bool> ChangeItem(const FieldDescriptor& field, NewValue value, v1::Item& item) {
  const auto* fields = v1::Item::GetReflection();
  const bool whole = field.type() == FieldDescriptor::TYPE_INT32;
  const std::optional<double> old = whole ? QuantityOf(item, field.name())
                                    : fields->HasField(item, &field)
                                        ? std::optional(fields->GetDouble(item, &field))
                                        : std::nullopt;
  if (value.is_factor && !old) return false;
  const double number = value.For(old.value_or(0));
  item.mutable_fractions()->erase(field.name());
  if (const auto fault =
          SetNumber(item, field, whole && value.is_factor ? std::round(number) : number))
    return Invalid(*fault);
  // Of two ways to say one thing, the one that is changed holds.
  for (const auto& [one, other] : {std::pair("fill_rate", "lost_sale_cost"),
                                   {"holding_cost", "holding_rate"},
                                   {"lead_time", "lead_time_days"},
                                   {"remanufacture_lead_time", "remanufacture_lead_time_days"}}) {
    if (field.name() == one || field.name() == other)
      fields->ClearField(
          &item, v1::Item::descriptor()->FindFieldByName(field.name() == one ? other : one));
  }
  return true;
}

// `name` is that of one item or one family, or is empty for all items.
absl::Status ChangeItems(const FieldDescriptor& field, absl::string_view name, NewValue value,
                         PlantInputs& inputs) {
  bool any = false;
  for (PlantItem& listed : inputs.items) {
    if (!name.empty() && listed.item.item() != name && listed.item.family() != name) continue;
    if (value.is_factor) listed.item = WithDefaults(inputs.plant, listed.item);
    ASSIGN_OR_RETURN(const bool changed, ChangeItem(field, value, listed.item));
    any |= changed;
    std::vector<Fault> faults;
    CheckItem(listed.item, /*whole=*/false, Checker(faults));
    std::erase_if(faults, [&field](const Fault& fault) { return fault.path != field.name(); });
    RETURN_IF_ERROR(ToStatus(faults));
  }
  return any ? absl::OkStatus() : Invalid("no such item has a ", field.name(), " to change");
}

// An item's cost includes its components'. So one whose own cost was not changed follows theirs.
void RollUpCosts(const std::vector<PlantItem>& before, PlantInputs& inputs) {
  std::map<std::string, size_t> index;
  for (size_t i = 0; i < before.size(); ++i) index[before[i].item.item()] = i;
  const auto rise_of = [&](size_t i, double (v1::Item::*cost)() const) {
    return (WithDefaults(inputs.plant, inputs.items[i].item).*cost)() -
           (WithDefaults(inputs.plant, before[i].item).*cost)();
  };
  std::map<size_t, Order> rises;  // By parent: that of its components in a new unit and in a core.
  for (size_t k = inputs.bill.lines.size(); k-- > 0;) {
    const BillLine& line = inputs.bill.lines[k];
    const size_t component = index.at(line.component);
    if (line.from != absl::CivilDay::min()) continue;
    const double own = rise_of(component, &v1::Item::manufacture_cost);
    const double rise = own != 0 ? own : rises[component].manufacture;
    Order& sum = rises[index.at(line.parent)];
    sum = {sum.manufacture + line.made * rise, sum.remanufacture + line.remade * rise};
  }
  for (const auto& [i, rise] : rises) {
    const v1::Item whole = WithDefaults(inputs.plant, inputs.items[i].item);
    v1::Item& item = inputs.items[i].item;
    if (rise.manufacture != 0 && rise_of(i, &v1::Item::manufacture_cost) == 0)
      item.set_manufacture_cost(std::max(whole.manufacture_cost() + rise.manufacture, 0.0));
    if (rise.remanufacture != 0)
      item.set_remanufacture_cost(std::max(whole.remanufacture_cost() + rise.remanufacture, 0.0));
  }
}

const FieldDescriptor* NumberField(const google::protobuf::Descriptor& message,
                                   const std::string& name) {
  const FieldDescriptor* field = message.FindFieldByName(name);
  return field != nullptr && (field->type() == FieldDescriptor::TYPE_DOUBLE ||
                              field->type() == FieldDescriptor::TYPE_INT32)
             ? field
             : nullptr;
}

absl::Status Change(const std::string& setting, absl::string_view subject, NewValue value,
                    PlantInputs& inputs) {
  if (const auto* field = NumberField(*v1::Resource::descriptor(), setting))
    return ChangeResources(*field, subject, value, inputs.plant);
  if (const auto* field = NumberField(*v1::Item::descriptor(), setting)) {
    const bool rolls_up = setting == "manufacture_cost" && !inputs.bill.lines.empty();
    const std::vector<PlantItem> before = rolls_up ? inputs.items : std::vector<PlantItem>();
    RETURN_IF_ERROR(ChangeItems(*field, subject, value, inputs));
    if (rolls_up) RollUpCosts(before, inputs);
    return absl::OkStatus();
  }
  if (setting == "demand" && subject.empty()) return ChangeDemand(value, inputs);
  if (setting == "carbon_price" && subject.empty()) return ChangeCarbonPrice(value, inputs);
  if (setting == "returns") return ChangeReturns(subject, value, inputs);
  if ((setting == "allocation" || setting == "budget") && subject.empty())
    return ChangeTonnes(setting, value, inputs.plant);
  return Invalid(
      "want demand, carbon_price, allocation, budget, returns, hours, overtime_hours, "
      "overtime_cost "
      "or a column of the item master, such as fill_rate; all but the first four may be followed "
      "by @ and a name");
}

}  // namespace

absl::StatusOr<std::string> ApplyChange(const std::string& text, PlantInputs& inputs) {
  const std::string where = "--change " + Quoted(text);
  const size_t equals = text.rfind('=');
  if (equals == std::string::npos)
    return Invalid(where, ": want NAME=VALUE, such as fill_rate=98%");
  const size_t at = std::min(text.find('@'), equals);
  const std::string setting = text.substr(0, at);
  const std::string subject = at < equals ? text.substr(at + 1, equals - at - 1) : "";
  const absl::StatusOr<NewValue> value = NewValue::Parse(text.substr(equals + 1));
  RETURN_IF_ERROR(
      At(where, value.ok() ? Change(setting, subject, *value, inputs) : value.status()));
  return absl::StrCat(setting, subject.empty() ? "" : " of " + subject, " ", value->Words());
}

}  // namespace capstock
