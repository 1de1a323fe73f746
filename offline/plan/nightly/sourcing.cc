#include "offline/plan/nightly/sourcing.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "absl/strings/ascii.h"
#include "engine/base/figures.h"
#include "engine/base/text.h"
#include "engine/item/demand.h"
#include "engine/item/item_plan.h"
#include "offline/base/parallel.h"
#include "offline/model/numbers.h"
#include "offline/plan/buying/joint_order.h"
#include "offline/plan/buying/supplier_report.h"
#include "offline/plan/nightly/item_model.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {
namespace {

// Suppliers are compared with so many standard deviations of safety stock.
constexpr double kComparedSafety = 2;
// An item that would like an order when none goes out can often bring one about. So it counts on
// waiting for only this share of such periods.
constexpr double kWaitingShare = 0.15;

// One supplier's terms for an item, with the price that it would usually pay.
struct Candidate {
  std::string supplier;
  std::map<double, double> prices;  // By the quantity from which each holds.
  std::optional<int> stated;
  std::optional<LeadTime> measured;
  double min_lot = 0;
  double lot_multiple = 0;
  int lead_time = 1;
  double price = 0;
  double cost = HUGE_VAL;  // Of a period, in all.
};

// Each item's mean and variance in a period of the last year, with what its parents used.
std::map<std::string, Moments> PastUsage(const PlantInputs& inputs) {
  const Timeline timeline(inputs.history);
  const int first = std::max(timeline.whole - PeriodsPerYear(timeline.span), 0);
  const double count = std::max(timeline.whole - first, 1);
  std::map<std::string, Moments> usage;
  for (const v1::ItemHistory& past : inputs.history.items()) {
    Moments& own = usage[past.item()];
    for (int t = first; t < std::min(timeline.whole, past.demand_size()); ++t)
      own += {past.demand(t) / count, past.demand(t) * past.demand(t) / count};
    own.variance = std::max(own.variance - own.mean * own.mean, 0.0);
  }
  for (const BillLine& line : inputs.bill.lines) {
    if (line.from != absl::CivilDay::min()) continue;
    const double each = std::max(line.made, line.remade);
    const Moments parent = usage[line.parent];
    usage[line.component] += {each * parent.mean, each * each * parent.variance};
  }
  return usage;
}

void SetLot(v1::Item& item, const char* name, double units) {
  if (units <= 0) return;
  item.mutable_fractions()->erase(name);
  SetNumber(item, *v1::Item::descriptor()->FindFieldByName(name), std::min(units, 1e9));
}

class Sourcing {
 public:
  Sourcing(BuyingTables tables, PlantInputs& inputs)
      : tables_(std::move(tables)),
        inputs_(inputs),
        timeline_(inputs.history),
        usage_(PastUsage(inputs)) {
    for (const PlantItem& listed : inputs.items) {
      const v1::Item& item = wholes_[listed.item.item()] = WithDefaults(inputs.plant, listed.item);
      if (IsBought(item)) AddListedSource(item);
    }
    for (const Supplier& supplier : tables_.suppliers) terms_[Spelt(supplier.name)] = supplier;
    for (const Offer& offer : tables_.offers) AddOffer(offer);
    for (const auto& [item, own] : candidates_) {
      for (const auto& [name, candidate] : own) ++items_offered_[name];
    }
  }

  void Run() {
    LearnLeadTimes();
    std::map<std::string, std::vector<PlantItem*>> by_supplier;
    for (PlantItem& listed : inputs_.items) {
      if (!listed.fault.empty() || !candidates_.contains(listed.item.item())) continue;
      Choose(listed);
      by_supplier[WithDefaults(inputs_.plant, listed.item).supplier()].push_back(&listed);
    }
    for (const auto& [name, terms] : terms_) {
      if (!items_offered_.contains(name)) unknown_suppliers_.insert(name);
      if (terms.order_cost + terms.minimum_value > 0) JoinOrders(terms, by_supplier[name]);
    }
    Warn(unknown_items_, "the offers for ",
         " are not used, since the plant has no such item; check the codes");
    Warn(unknown_suppliers_, "no item is bought from the supplier ",
         ", so its terms hold for nothing; check how the item master spells it");
  }

 private:
  // The first spelling that was seen of a supplier's name, in any case.
  const std::string& Spelt(const std::string& name) {
    return spellings_.try_emplace(absl::AsciiStrToLower(name), name).first->second;
  }

  void Warn(const std::set<std::string>& names, const char* what, const char* why) {
    if (names.empty()) return;
    inputs_.warnings.push_back(absl::StrCat(
        what, Quoted(*names.begin()),
        names.size() > 1 ? absl::StrCat(" and ", names.size() - 1, " more") : "", why));
  }

  Candidate& CandidateFor(const v1::Item& item, const std::string& supplier) {
    const auto [entry, fresh] = candidates_[item.item()].try_emplace(Spelt(supplier));
    if (!fresh) return entry->second;
    Candidate& own = entry->second = {.supplier = entry->first};
    if (item.has_lead_time()) own.stated = item.lead_time();
    // The item master's lots are those of its own supplier.
    if (IsBought(item) && (item.supplier().empty() || Spelt(item.supplier()) == own.supplier)) {
      own.min_lot = QuantityOf(item, "manufacture_min_lot").value_or(0);
      own.lot_multiple = QuantityOf(item, "manufacture_lot_multiple").value_or(0);
    }
    return own;
  }

  void AddListedSource(const v1::Item& item) {
    Candidate& own = CandidateFor(item, item.supplier());
    if (item.has_manufacture_cost()) own.prices[0] = item.manufacture_cost();
  }

  void AddOffer(const Offer& offer) {
    const auto item = wholes_.find(offer.item);
    if (item == wholes_.end()) return static_cast<void>(unknown_items_.insert(offer.item));
    Candidate& own = CandidateFor(
        item->second, offer.supplier.empty() ? item->second.supplier() : offer.supplier);
    // A price from one unit on takes the place of the item master's.
    own.prices[offer.from_quantity <= 1 ? 0 : offer.from_quantity] = offer.price;
    if (offer.lead_time) own.stated = offer.lead_time;
    own.min_lot = offer.min_lot.value_or(own.min_lot);
    own.lot_multiple = offer.lot_multiple.value_or(own.lot_multiple);
    // An item that is only known to be bought is bought from those who offer it.
    if (!own.supplier.empty()) candidates_[offer.item].erase("");
  }

  void LearnLeadTimes() {
    DeliveriesBySupplier by_supplier;
    const auto add = [&](Delivery delivery) {
      const auto item = wholes_.find(delivery.item);
      if (delivery.supplier.empty() && item != wholes_.end())
        delivery.supplier = item->second.supplier();
      delivery.supplier = Spelt(delivery.supplier);
      const auto own = candidates_.find(delivery.item);
      if (own == candidates_.end() || !own->second.contains(delivery.supplier)) return;
      delivery.stated = own->second.at(delivery.supplier).stated;
      by_supplier[delivery.supplier].push_back(std::move(delivery));
    };
    // They may have been exported after the history.
    absl::CivilDay today = timeline_.next_day;
    for (const Delivery& delivery : tables_.deliveries) {
      add(delivery);
      today = std::max(today, delivery.received.value_or(today));
    }
    size_t used = 0;
    for (const auto& [name, own] : by_supplier) used += own.size();
    if (used < tables_.deliveries.size())
      inputs_.notes.push_back(absl::StrCat(
          "Of the deliveries, ", tables_.deliveries.size() - used,
          " are left out, since their items are not bought from those suppliers now."));
    for (const auto& row : inputs_.position.receipts().rows()) {
      const auto item = wholes_.find(row.item());
      const std::optional<absl::CivilDay> due = ParseIsoDay(row.date());
      if (item == wholes_.end() || !due || *due >= timeline_.next_day + 366 ||
          row.process() == "remanufacture")
        continue;
      const auto stated_days = std::lround(LeadTimeOf(item->second) * MeanDays(timeline_.span));
      // An order that was placed long ahead of its day is not late by that.
      const absl::CivilDay nominal = *due - stated_days;
      const absl::CivilDay ordered =
          std::max(ParseIsoDay(row.order_date()).value_or(nominal), nominal);
      if (ordered < timeline_.next_day && today - timeline_.next_day < 7)
        add({row.item(), "", ordered});
    }
    for (const auto& [name, own] : by_supplier) {
      const SupplierLeadTimes learnt(own, today, timeline_.span);
      if (learnt.received() == 0) continue;
      lead_times_.emplace(name, learnt);
      inputs_.suppliers.push_back(ReportDeliveries(name, own, timeline_.span));
    }
  }

  // Sets the candidate's lead time, its usual price and its cost.
  void Weigh(const PlantItem& listed, Candidate& own) const {
    if (const auto learnt = lead_times_.find(own.supplier); learnt != lead_times_.end())
      own.measured = learnt->second.Of(listed.item.item(), own.stated);
    own.lead_time = std::min<int>(
        own.measured ? own.measured->Quantile(0.5) : own.stated.value_or(1), kMaxLeadTime);
    const Supplier terms = TermsOf(own.supplier);
    const double sharers = items_offered_.at(own.supplier);
    const Moments usage = UsageOf(listed);
    const double rate = std::max(usage.mean, 1e-3);
    const double deviation = std::sqrt(usage.variance * (own.lead_time + 1) +
                                       (own.measured ? rate * rate * own.measured->Variance() : 0));
    v1::Item item = listed.item;
    for (const auto& [quantity, price] : own.prices) {
      item.set_manufacture_cost(price);
      const v1::Item whole = WithDefaults(inputs_.plant, item);
      const double holding_cost = std::max(whole.holding_cost(), 1e-12);
      const double setup_cost = whole.manufacture_setup_cost() + terms.order_cost / sharers;
      const double lot =
          std::max({std::sqrt(2 * setup_cost * rate / holding_cost), rate, quantity, own.min_lot,
                    own.lot_multiple, terms.minimum_value / sharers / std::max(price, 1e-9)});
      const double cost = rate * (price + setup_cost / lot) +
                          holding_cost * (lot / 2 + kComparedSafety * deviation);
      if (cost < own.cost) own.cost = cost, own.price = price;
    }
  }

  Supplier TermsOf(const std::string& name) const {
    const auto found = terms_.find(name);
    return found != terms_.end() ? found->second : Supplier();
  }
  Moments UsageOf(const PlantItem& listed) const {
    const auto found = usage_.find(listed.item.item());
    return found != usage_.end() ? found->second : Moments();
  }

  // An item that the plant makes goes on being made, and its offers are for a shortage.
  void Choose(PlantItem& listed) {
    const v1::Item& whole = wholes_.at(listed.item.item());
    const bool is_made = !IsBought(whole) &&
                         (whole.make_or_buy() == "make" || !whole.manufacture_resource().empty() ||
                          inputs_.bill.parents.contains(whole.item()));
    std::vector<const Candidate*> weighed;
    for (auto& [name, own] : candidates_.at(whole.item())) {
      Weigh(listed, own);
      if (!own.prices.empty()) weighed.push_back(&own);
    }
    if (weighed.empty()) return;
    const Candidate* usual = is_made ? nullptr : std::ranges::min(weighed, {}, &Candidate::cost);
    if (usual != nullptr) Take(*usual, listed);
    const Candidate* quickest = std::ranges::min(
        weighed, {}, [](const Candidate* own) { return std::pair(own->lead_time, own->cost); });
    if (quickest->lead_time < (usual != nullptr        ? usual->lead_time
                               : whole.has_lead_time() ? whole.lead_time()
                                                       : 1))
      TakeForRush(*quickest, usual != nullptr, listed);
  }

  void Take(const Candidate& own, PlantItem& listed) const {
    v1::Item& item = listed.item;
    const v1::Item& whole = wholes_.at(item.item());
    v1::ItemTerms::Buying& terms = listed.buying;
    if (whole.has_manufacture_cost() && whole.manufacture_cost() != own.price)
      terms.set_listed_cost(whole.manufacture_cost());
    item.set_manufacture_cost(own.price);
    item.set_supplier(own.supplier);
    if (own.supplier.empty()) item.set_make_or_buy("buy");
    if (own.stated || own.measured) item.set_lead_time(own.lead_time), item.clear_lead_time_days();
    if (absl::AsciiStrToLower(whole.supplier()) != absl::AsciiStrToLower(own.supplier) &&
        !whole.supplier().empty()) {
      SetLot(item, "manufacture_min_lot", 1);
      SetLot(item, "manufacture_lot_multiple", 1);
    }
    SetLot(item, "manufacture_min_lot", std::max(own.min_lot, own.prices.begin()->first));
    SetLot(item, "manufacture_lot_multiple", own.lot_multiple);
    // A larger order at a higher price would only be split.
    for (double lowest = HUGE_VAL; const auto& [quantity, price] : own.prices) {
      if (price >= lowest || own.prices.size() == 1 ||
          std::cmp_equal(terms.breaks_size(), Buying::kMostBreaks))
        continue;
      auto& one = *terms.add_breaks();
      one.set_quantity(std::exchange(lowest, price) == HUGE_VAL ? 0 : quantity);
      one.set_extra(price - own.price);
    }
    if (!own.measured) return;
    terms.set_stated_lead_time(std::min<int>(own.stated.value_or(own.lead_time), kMaxLeadTime));
    terms.set_overtakes(lead_times_.at(own.supplier).overtakes());
    std::map<int, double> delays;
    for (const auto& [periods, chance] : own.measured->chances)
      delays[std::min<int>(periods, kMaxLeadTime) - own.lead_time] += chance;
    // In steps of half a percent, so that a day's news does not make a new policy.
    double so_far = 0;
    for (const auto& [periods, chance] : delays) {
      const double steps = std::round(200 * (so_far + chance)) - std::round(200 * so_far);
      so_far += chance;
      if (steps == 0) continue;
      auto& delay = *terms.add_delays();
      delay.set_periods(periods);
      delay.set_chance(static_cast<float>(steps / 200));
    }
  }

  // Such an order goes out alone, so it bears its supplier's whole order cost and minimum.
  void TakeForRush(const Candidate& own, bool is_bought, PlantItem& listed) const {
    // An item that may not be ordered at all is not rushed either.
    if (listed.item.has_manufacture_capacity() && listed.item.manufacture_capacity() == 0) return;
    const Supplier terms = TermsOf(own.supplier);
    const auto& [quantity, price] = *own.prices.begin();
    auto& rush = *listed.buying.mutable_rush();
    rush.set_supplier(own.supplier);
    rush.set_lead_time(own.lead_time);
    rush.set_price(price);
    rush.set_setup_cost(terms.order_cost +
                        (is_bought ? wholes_.at(listed.item.item()).manufacture_setup_cost() : 0));
    rush.set_min_lot(
        std::max({own.min_lot, quantity, terms.minimum_value / std::max(price, 1e-9)}));
    rush.set_lot_multiple(own.lot_multiple);
    rush.set_emits(is_bought);
  }

  void JoinOrders(const Supplier& terms, std::span<PlantItem* const> items) {
    std::vector<JointItem> joint;
    for (const PlantItem* listed : items) {
      const v1::Item item = WithDefaults(inputs_.plant, listed->item);
      joint.push_back({UsageOf(*listed).mean, item.manufacture_cost(), item.holding_cost(),
                       item.manufacture_setup_cost(),
                       std::max(QuantityOf(item, "manufacture_min_lot").value_or(0),
                                QuantityOf(item, "manufacture_lot_multiple").value_or(0))});
    }
    JointShares shared = ShareOrderCost(joint, terms.order_cost, terms.minimum_value);
    // A lone item bears all of it, and the minimum is its smallest lot.
    if (items.size() == 1 && items[0]->buying.breaks().empty() && joint[0].price > 0) {
      shared = {1, terms.order_cost, {terms.order_cost}};
      if (const double least = std::ceil(Tidy(terms.minimum_value / joint[0].price));
          least > joint[0].min_lot)
        SetLot(items[0]->item, "manufacture_min_lot", least);
    }
    for (size_t i = 0; i < items.size(); ++i) {
      auto& own = *items[i]->buying.mutable_joint();
      own.set_supplier(Spelt(terms.name));
      own.set_order_cost(terms.order_cost);
      own.set_minimum_value(terms.minimum_value);
      own.set_weighed_cost(shared.weighed_cost > terms.order_cost ? ThreeDigits(shared.weighed_cost)
                                                                  : terms.order_cost);
      own.set_share(ThreeDigits(shared.shares[i]));
      own.set_waiting_chance(
          static_cast<float>(std::round(50 * kWaitingShare * (1 - 1 / shared.cycle)) / 50));
    }
  }

  BuyingTables tables_;
  PlantInputs& inputs_;
  Timeline timeline_;
  std::map<std::string, Moments> usage_;
  std::map<std::string, std::string> spellings_;
  std::map<std::string, Supplier> terms_;
  std::map<std::string, v1::Item> wholes_;  // With the defaults, as the item master has them.
  std::map<std::string, std::map<std::string, Candidate>> candidates_;  // By item and supplier.
  std::map<std::string, int> items_offered_;                            // By supplier.
  std::map<std::string, SupplierLeadTimes> lead_times_;
  std::set<std::string> unknown_items_, unknown_suppliers_;
};

}  // namespace

void ChooseSources(BuyingTables tables, PlantInputs& inputs) {
  if (!tables.empty()) Sourcing(std::move(tables), inputs).Run();
}

void ReportSuppliers(const PlantInputs& inputs, v1::NightPlan& plan) {
  if (inputs.suppliers.empty()) return;
  std::vector<double> costs(plan.entries_size());
  ParallelFor(costs.size(), [&](size_t i) {
    const v1::RecoveryModel& model = plan.entries(static_cast<int>(i)).model().recovery();
    if (!model.item().buying().delays().empty()) costs[i] = YearlyCostOfLateness(model);
  });
  std::map<std::string, double> by_supplier;
  for (int i = 0; i < plan.entries_size(); ++i)
    by_supplier[plan.entries(i).record().supplier()] += costs[i];
  std::vector<v1::SupplierReport> reports = inputs.suppliers;
  for (v1::SupplierReport& report : reports) {
    if (report.has_stated_days())
      report.set_yearly_cost(std::round(by_supplier[report.supplier()]) + 0.0);
  }
  std::ranges::stable_sort(reports, std::greater(), &v1::SupplierReport::yearly_cost);
  plan.mutable_suppliers()->Add(reports.begin(), reports.end());
}

}  // namespace capstock
