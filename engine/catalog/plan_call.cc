#include "engine/catalog/plan_call.h"

#include <algorithm>
#include <deque>
#include <numeric>

#include "absl/container/flat_hash_set.h"
#include "absl/time/clock.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/catalog/messages.h"
#include "engine/catalog/plan_rows.h"
#include "engine/model/provenance.h"
#include "engine/policy/place.h"
#include "engine/policy/plan_period.h"

namespace capstock {
namespace {

// The most items times periods of schedule in one answer.
constexpr size_t kMostScheduled = 1'000'000;

bool IsDetailed(const v1::PlanRequest& request) {
  return request.explain() || request.periods() > 0 || !request.fixed().empty();
}

void AddResources(std::span<const Limit> limits, v1::PlanResponse& response) {
  response.clear_resources();
  for (const Limit& limit : limits) {
    if (!limit.of_hours()) continue;
    v1::PlanResponse::Resource& resource = *response.add_resources();
    resource.set_name(limit.name);
    if (limit.regular < kUnlimitedHours) resource.set_hours(limit.regular);
    resource.set_load(limit.load);
    resource.set_hour_value(limit.price);
  }
}

void SetQuantities(const Order& order, const Purchases& beside, v1::PlanResponse::Order& out) {
  beside.rush > 0 ? out.set_rush(beside.rush) : out.clear_rush();
  beside.cores > 0 ? out.set_buy_cores(beside.cores) : out.clear_buy_cores();
  out.set_manufacture(order.manufacture);
  out.set_remanufacture(order.remanufacture);
}

void AddSchedule(const ScheduledItem& scheduled, int periods, v1::PlanResponse::Order& out) {
  const v1::Schedule& schedule = scheduled.schedule;
  for (int ahead = 0; ahead < periods; ++ahead) {
    v1::PlanResponse::Order::Period& period = *out.add_schedule();
    period.set_date(absl::FormatCivilTime(scheduled.item.FirstDay(ahead)));
    period.set_manufacture(schedule.manufacture(ahead));
    period.set_remanufacture(schedule.remanufacture(ahead));
    period.set_receipts(Tidy(schedule.receipts(ahead) + schedule.planned_receipts(ahead)));
    period.set_demand(schedule.demand(ahead));
    period.set_shortage(schedule.shortage(ahead));
    period.set_stock(schedule.stock(ahead));
  }
}

class PlanCall {
 public:
  PlanCall(std::span<const ServedPolicy> policies,
           const std::map<std::string, absl::Status>& refused, const v1::NightRecord& night,
           const v1::PlanRequest& request, const Runner& runner, v1::PlanResponse& response,
           std::vector<PlanEntry>& entries)
      : policies_(policies),
        refused_(refused),
        night_(night),
        request_(request),
        runner_(runner),
        response_(response),
        entries_(entries),
        today_(ParseIsoDay(request.date())
                   .value_or(absl::ToCivilDay(absl::Now(), absl::LocalTimeZone()))) {}

  absl::Status Run() && {
    RETURN_IF_ERROR(CheckRequest());
    // That takes time for each of the night's items, which a small plan is spared.
    std::optional<PlantToday> plant;
    if (HasRows(request_) || request_.explain())
      plant.emplace(policies_, night_, TablesOf(request_), today_,
                    request_.has_allowance_price() ? std::optional(request_.allowance_price())
                                                   : std::nullopt);
    plant&& HasRows(request_) ? AddEntriesOfRows(*plant) : AddEntriesOfItems();
    RETURN_IF_ERROR(runner_.status());
    RETURN_IF_ERROR(CheckSize());
    RETURN_IF_ERROR(AddFixedOrders());
    for (const PlanEntry& entry : entries_) response_.add_orders()->set_policy(entry.name);
    RETURN_IF_ERROR(FitOrders());
    if (IsDetailed(request_)) RETURN_IF_ERROR(AddDetails(plant));
    NoteAbsentComponents();
    for (int i = 0; i < response_.orders_size(); ++i)
      AddStatus(entries_[i], *response_.mutable_orders(i));
    return absl::OkStatus();
  }

 private:
  absl::Status CheckRequest() const {
    RETURN_IF_ERROR(CheckRequestId(request_.request_id()));
    if (request_.has_date() && !ParseIsoDay(request_.date()))
      return Invalid("date: want a day, such as 2025-01-31, got ", Quoted(request_.date()));
    if (request_.has_allowance_price() && !IsQuantity(request_.allowance_price()))
      return Invalid("allowance_price: want a price from 0 to ", kMaxQuantity);
    if (!HasRows(request_)) return absl::OkStatus();
    if (!request_.items().empty())
      return Invalid("items: give either these, or the rows of stock and open orders");
    return request_.has_date() ? absl::OkStatus()
                               : Invalid("date: give the day on which the rows hold");
  }

  absl::Status CheckSize() const {
    const Span span = policies_.empty() ? Span::kWeek : SpanOf(night_, policies_[0].policy);
    if (const auto most = static_cast<uint32_t>(PeriodsPerYear(span) + 1);
        request_.periods() > most)
      return Invalid("periods: want at most ", most, ", got ", request_.periods());
    if (entries_.size() * request_.periods() > kMostScheduled)
      return Invalid("periods: want at most ", kMostScheduled, " for all ", entries_.size(),
                     " items together; ask for fewer");
    return absl::OkStatus();
  }

  // A policy without dates of its own does not know how long a period is, but its night does.
  void SetPeriodLeft(const Policy& policy, v1::State& state) const {
    const ItemPlan* plan = policy.plan();
    const std::optional<absl::CivilDay> day = ParseIsoDay(state.date());
    if ((plan != nullptr && plan->first_period >= 0) || !day || state.has_period() ||
        state.has_period_left() ||
        *day < ParseIsoDay(night_.next_period()).value_or(absl::CivilDay::max()))
      return;
    const double left = ShareOfPeriodFrom(*day, SpanOf(night_, policy),
                                          plan != nullptr ? plan->weekdays : std::vector<float>());
    if (left < 1) state.set_period_left(left);
  }

  void AddEntriesOfItems() {
    const auto name_of = [](const ServedPolicy& served) { return served.policy.name(); };
    for (const v1::PlanRequest::Item& item : request_.items()) {
      PlanEntry& entry =
          entries_.emplace_back(PlanEntry{.name = item.policy(), .state = item.state()});
      if (request_.has_date() && !entry.state.has_date()) entry.state.set_date(request_.date());
      if (request_.has_allowance_price() && !entry.state.has_allowance_price())
        entry.state.set_allowance_price(request_.allowance_price());
      const auto found =
          std::ranges::lower_bound(policies_, absl::string_view(entry.name), {}, name_of);
      if (found != policies_.end() && name_of(*found) == entry.name) {
        entry.served = &*found;
        SetPeriodLeft(found->policy, entry.state);
      } else {
        entry.status = refused_.at(entry.name);
      }
    }
  }

  void AddEntriesOfRows(const PlantToday& plant) {
    runner_.ForEach(policies_.size(), [&](size_t i) {
      const Policy& policy = policies_[i].policy;
      if (auto state = StateFromRows(plant, policy, request_.missing_as_zero()))
        entries_.push_back({std::string(policy.name()),
                            &policies_[i],
                            std::move(*state).value_or(v1::State()),
                            {},
                            state->status()});
    });
    for (const auto& [name, why] : refused_) entries_.push_back({.name = name, .status = why});
    std::ranges::stable_sort(entries_, {}, &PlanEntry::name);
    response_.mutable_notes()->Add(plant.notes().begin(), plant.notes().end());
    if (std::string unknown = UnknownCodes(plant.tables(), policies_, night_); !unknown.empty())
      response_.add_notes(std::move(unknown));
  }

  absl::Status AddFixedOrders() {
    if (request_.fixed().empty()) return absl::OkStatus();
    absl::flat_hash_map<absl::string_view, PlanEntry*> by_name;
    for (PlanEntry& entry : entries_) by_name.emplace(entry.name, &entry);
    for (int i = 0; i < request_.fixed_size(); ++i) {
      const v1::PlanRequest::Fixed& given = request_.fixed(i);
      const auto fault = [&](const char* why) {
        return Invalid("fixed[", i, "]: ", Quoted(given.policy()), why);
      };
      const auto found = by_name.find(given.policy());
      if (found == by_name.end()) return fault(" is not among the items of this plan");
      FixedOrder& fixed = found->second->fixed;
      if (fixed.any()) return fault(" is there twice; give both its quantities in one entry");
      if (!IsQuantity(given.manufacture()) || !IsQuantity(given.remanufacture()))
        return fault(" has a quantity that is negative or too large");
      if (given.has_manufacture()) fixed.manufacture = given.manufacture();
      if (given.has_remanufacture()) fixed.remanufacture = given.remanufacture();
    }
    return absl::OkStatus();
  }

  // The first failure, unless each item is to have its own status.
  absl::Status Failure() const {
    const auto failed =
        std::ranges::find_if_not(entries_, [](const PlanEntry& one) { return one.status.ok(); });
    if (failed == entries_.end() || request_.status_for_each()) return absl::OkStatus();
    return At(HasRows(request_) ? Quoted(failed->name)
                                : absl::StrCat("items[", failed - entries_.begin(), "]"),
              failed->status);
  }

  // A policy of an earlier release has no plan, and without one it cannot weigh any date.
  const Policy* PolicyFor(const PlanEntry& entry, const State& state) {
    const Policy& policy = entry.served->policy;
    const bool is_dated = !state.due.empty() || !state.customer_orders.empty() ||
                          state.period_left || IsDetailed(request_);
    if (policy.plan() != nullptr || !is_dated) return &policy;
    return &completed_.emplace_back(WithItemPlan(policy).value_or(policy));
  }

  absl::Status FitOrders() {
    items_.resize(entries_.size());
    runner_.ForEach(entries_.size(), [&](size_t i) {
      PlanEntry& entry = entries_[i];
      absl::StatusOr<State> state = FromMessage(entry.state);
      entry.status.Update(state.status());
      if (!entry.status.ok()) return;
      items_[i] = {PolicyFor(entry, *state), *std::move(state)};
      const ItemPlan* plan = items_[i].policy->plan();
      if (IsDetailed(request_) && plan == nullptr) {
        entry.status = WithItemPlan(entry.served->policy).status();
      } else if (entry.fixed.remanufacture.value_or(0) > 0 && !plan->IsRemade()) {
        entry.status = Invalid("fixed: it is not remanufactured; give it only `manufacture`");
      }
      if (!entry.status.ok()) items_[i].policy = nullptr;
    });
    RETURN_IF_ERROR(runner_.status());
    RETURN_IF_ERROR(Failure());
    ASSIGN_OR_RETURN(const PeriodOrders planned, PlanEachItem(items_, runner_));
    for (int i = 0; i < response_.orders_size(); ++i) {
      entries_[i].status.Update(planned.statuses[i]);
      SetQuantities(planned.orders[i], planned.purchases[i], *response_.mutable_orders(i));
    }
    AddResources(planned.limits, response_);
    return Failure();
  }

  absl::StatusOr<ScheduledItem> ScheduledFor(size_t i) const {
    const Policy& policy = *items_[i].policy;
    const State state = AsPlanned(policy, items_[i].state);
    ASSIGN_OR_RETURN(auto placed, policy.PositionIn(state));
    const ItemPlan& plan = *policy.plan();
    absl::CivilDay day = state.date.value_or(today_);
    if (plan.first_period >= 0 && (!state.date || state[Input::kPeriod]))
      day = FirstDayOf(plan.first_period + placed.period, plan.span);
    ASSIGN_OR_RETURN(PlannedItem item,
                     PlannedItem::Of(policy, {day, SpanOf(night_, policy),
                                              state[Input::kAllowancePrice], placed.period}));
    return ScheduledItem::Of(std::move(item), std::move(placed.position), entries_[i].fixed);
  }

  // Schedules the items as the order list does. That also fits them around any fixed orders.
  absl::Status AddDetails(const std::optional<PlantToday>& plant) {
    std::vector<size_t> by_name(entries_.size());
    std::iota(by_name.begin(), by_name.end(), 0);
    std::ranges::sort(by_name, {},
                      [this](size_t i) -> const std::string& { return entries_[i].name; });
    std::vector<ScheduledItem> items;
    std::vector<int> entry_of;  // By item.
    runner_.ForEach(by_name.size(), [&](size_t k) {
      PlanEntry& entry = entries_[by_name[k]];
      if (!entry.status.ok()) return;
      absl::StatusOr<ScheduledItem> scheduled = ScheduledFor(by_name[k]);
      entry.status = scheduled.status();
      if (!scheduled.ok()) return;
      items.push_back(*std::move(scheduled));
      entry_of.push_back(static_cast<int>(by_name[k]));
    });
    RETURN_IF_ERROR(Failure());
    const auto periods = static_cast<int>(request_.periods());
    const PlantSchedule schedule = Schedule(items, std::max(periods, 1), runner_);
    RETURN_IF_ERROR(runner_.status());
    AddResources(schedule.limits[0], response_);
    runner_.ForEach(items.size(), [&](size_t k) {
      v1::PlanResponse::Order& order = *response_.mutable_orders(entry_of[k]);
      SetQuantities(items[k].Today(), items[k].PurchasesIn(0), order);
      AddSchedule(items[k], periods, order);
      if (!plant || !request_.explain()) return;
      const v1::Order described = plant->Describe(*entries_[entry_of[k]].served, items[k]);
      order.set_reason(described.reason());
      order.set_stockout_probability(described.stockout_probability());
      order.set_expected_shortage(described.expected_shortage());
    });
    return runner_.status();
  }

  void NoteAbsentComponents() {
    absl::flat_hash_set<absl::string_view> present;
    for (size_t i = 0; i < items_.size(); ++i) {
      const ItemPlan* plan = entries_[i].status.ok() ? items_[i].policy->plan() : nullptr;
      if (plan != nullptr && plan->IsComponent()) present.insert(entries_[i].name);
    }
    for (size_t i = 0; i < items_.size(); ++i) {
      if (!entries_[i].status.ok() || items_[i].policy->plan() == nullptr) continue;
      for (const Part& part : items_[i].policy->plan()->parts) {
        if (present.contains(part.item)) continue;
        return response_.add_notes(
            absl::StrCat("The order of ", Quoted(entries_[i].name),
                         " may not be buildable, since its component ", Quoted(part.item),
                         " is not planned in this call. Send all components with their parents."));
      }
    }
  }

  void AddStatus(const PlanEntry& entry, v1::PlanResponse::Order& order) const {
    if (!entry.status.ok()) {
      order.clear_manufacture();
      order.clear_remanufacture();
      order.set_code(entry.status.raw_code());
      order.set_message(std::string(entry.status.message()));
      return;
    }
    order.set_version(entry.served->version);
    if (const ItemPlan* plan = entry.served->policy.plan();
        plan != nullptr && plan->first_period >= 0 &&
        Staleness(plan->first_period, ParseIsoDay(entry.state.date()).value_or(today_),
                  plan->span) > 0)
      order.set_stale(true);
  }

  std::span<const ServedPolicy> policies_;
  const std::map<std::string, absl::Status>& refused_;
  const v1::NightRecord& night_;
  const v1::PlanRequest& request_;
  const Runner& runner_;
  v1::PlanResponse& response_;
  std::vector<PlanEntry>& entries_;
  absl::CivilDay today_;
  std::deque<Policy> completed_;    // Earlier releases' policies, with their plans.
  std::vector<ItemRequest> items_;  // By entry. Their states point into the entries'.
};

}  // namespace

absl::Status AnswerPlan(std::span<const ServedPolicy> policies,
                        const std::map<std::string, absl::Status>& refused,
                        const v1::NightRecord& night, const v1::PlanRequest& request,
                        const Runner& runner, v1::PlanResponse& response,
                        std::vector<PlanEntry>& entries) {
  return PlanCall(policies, refused, night, request, runner, response, entries).Run();
}

}  // namespace capstock
