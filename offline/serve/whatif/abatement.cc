#include "offline/serve/whatif/abatement.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/model/plan_of_model.h"
#include "engine/orders/words.h"
#include "offline/plan/allocation/year_item.h"
#include "offline/plan/allocation/year_plan.h"
#include "offline/plan/carbon/plant_carbon.h"

namespace capstock {
namespace {

// The curve starts with a few prices. The step in which most happens is then halved, until there
// are so many prices, or each step is within this share of its price.
constexpr int kFirstPrices = 6;
constexpr size_t kMostPrices = 40;
constexpr double kFinestStep = 0.06;
constexpr double kLeastHighestPrice = 100;
constexpr double kMostHighestPrice = 1000;
// Less than this share of an item's tonnes, or of the plant's, is no change.
constexpr double kClearChange = 0.02;
constexpr double kShownChange = 0.002;

class CurveFinder {
 public:
  CurveFinder(const PlantInputs& inputs, v1::AbatementCurve& curve)
      : span_(Timeline(inputs.history).span), night_(PlanNight(inputs)), curve_(curve) {
    for (v1::NightPlan::Entry& entry : *night_.mutable_entries()) {
      if (!entry.is_item()) continue;
      if (!entry.has_model()) {
        if (curve.notes().empty())
          curve.add_notes(absl::StrCat("Items that fail are left out, such as ", entry.name(), ": ",
                                       entry.fault()));
        continue;
      }
      v1::RecoveryModel& model = *entry.mutable_model()->mutable_recovery();
      names_.push_back(entry.name());
      items_.push_back({&model});
      plans_.push_back(PlanOf(model));
    }
  }

  bool Emits() const { return std::ranges::any_of(plans_, PaysForTonnes); }

  double PriceBeyondAllSwitches() const {
    double highest = std::max(kLeastHighestPrice, 2 * curve_.price_today());
    for (size_t i = 0; i < plans_.size(); ++i) {
      const Process& remake = plans_[i].remanufacture;
      if (SavedByACore(i) > 0)
        highest = std::max(
            highest, std::min(1.5 * (remake.unit_cost - remake.yield * plans_[i].NewUnitCost()) /
                                  SavedByACore(i),
                              kMostHighestPrice));
    }
    return std::ceil(highest / 50) * 50;
  }

  void Run(double highest, const Progress& progress) {
    const auto solve = [&](double price) {
      if (progress) progress(absl::StrCat("planning the year at ", Pretty(price), " a tonne"));
      for (const SharingItem& item : items_) {
        item.model->mutable_carbon()->set_buy_price(price);
        if (item.model->item().has_cores())
          item.model->mutable_item()->mutable_cores()->clear_other_capacity();
      }
      years_[price] = QuantitiesOfYear(items_, span_);
    };
    for (int k = 0; k < kFirstPrices; ++k) solve(highest * k / (kFirstPrices - 1));
    if (const double today = curve_.price_today(); today < highest && !years_.contains(today))
      solve(today);
    while (years_.size() < kMostPrices) {
      const std::optional<double> price = NextPrice(highest);
      if (!price) break;
      solve(*price);
    }
    AddItems();
    AddPoints();
  }

 private:
  using Years = std::vector<ItemYear>;

  double TonnesOf(const Years& years, size_t i) const {
    return CountedTonnes(plans_[i], years[i].started);
  }
  double SavedByACore(size_t i) const {
    const ItemPlan& plan = plans_[i];
    return !plan.IsRemade()
               ? 0
               : CountedTonnes(plan, Order{plan.remanufacture.yield / plan.manufacture.yield, -1});
  }

  std::optional<double> NextPrice(double highest) const {
    std::optional<double> next;
    double most = 0;
    for (auto low = years_.begin(), high = std::next(low); high != years_.end(); low = high++) {
      const double step = high->first - low->first;
      if (step <= std::max(kFinestStep * high->first, highest / 400)) continue;
      double moved = 0;
      for (size_t i = 0; i < plans_.size(); ++i) {
        const double change = std::abs(TonnesOf(low->second, i) - TonnesOf(high->second, i));
        moved += change > kClearChange * TonnesOf(low->second, i) ? change : 0;
      }
      if (moved * step / high->first > most)
        most = moved * step / high->first, next = ThreeDigits(low->first + step / 2);
    }
    return next;
  }

  void AddItems() {
    const Years& free = years_.begin()->second;
    for (size_t i = 0; i < plans_.size(); ++i) {
      const auto more = [&](const auto& at) {
        return at.second[i].started.remanufacture - free[i].started.remanufacture;
      };
      const double most = more(*std::ranges::max_element(years_, {}, more));
      if (most * SavedByACore(i) <= kClearChange * TonnesOf(free, i) + 1e-9) continue;
      const auto switched =
          std::ranges::find_if(years_, [&](const auto& at) { return more(at) >= most / 2; });
      v1::AbatementCurve::Item& item = *curve_.add_items();
      item.set_item(names_[i]);
      item.set_switch_price(ThreeDigits((std::prev(switched)->first + switched->first) / 2));
      item.set_tonnes_avoided(ThreeDigits(most * SavedByACore(i)));
    }
    std::stable_sort(
        curve_.mutable_items()->pointer_begin(), curve_.mutable_items()->pointer_end(),
        [](const auto* a, const auto* b) { return a->switch_price() < b->switch_price(); });
  }

  // The limit that keeps the most tonnes of new units from being remade.
  std::string LimitAt(const Years& years) const {
    std::map<std::string, double> held;
    for (size_t i = 0; i < plans_.size(); ++i) {
      const ItemPlan& plan = plans_[i];
      const double tonnes = std::max(SavedByACore(i), 0.0) * years[i].started.manufacture;
      if (tonnes <= 0) continue;
      held[years[i].lacks_hours ? "the hours of " + plan.remanufacture.resource
           : years[i].lacks_cores
               ? "the cores for " + (plan.cores.code.empty() ? names_[i] : plan.cores.code)
               : "the price"] += tonnes;
    }
    const auto most =
        std::ranges::max_element(held, {}, [](const auto& one) { return one.second; });
    return most != held.end() ? most->first : "nothing more can be remade";
  }

  // Each tonne that is avoided within a step costs about the price in its middle.
  void AddPoints() {
    const Years& free = years_.begin()->second;
    v1::AbatementCurve::Point last;
    int switched = 0;
    for (const auto& [price, years] : years_) {
      double tonnes = 0;
      double avoided = 0;
      double by_remaking = 0;
      for (size_t i = 0; i < plans_.size(); ++i) {
        tonnes += TonnesOf(years, i);
        avoided += TonnesOf(free, i) - TonnesOf(years, i);
        by_remaking +=
            SavedByACore(i) * (years[i].started.remanufacture - free[i].started.remanufacture);
      }
      last.set_cost(last.cost() + (avoided - last.avoided()) * (price + last.price()) / 2);
      last.set_avoided(avoided);
      last.set_price(price);
      v1::AbatementCurve::Point point;
      point.set_price(price);
      point.set_tonnes(Rounded(tonnes, 0.1));
      point.set_avoided(Rounded(avoided, 0.1));
      point.set_cost(Rounded(last.cost(), 1));
      point.set_by_making_less(Rounded(std::max(avoided - by_remaking, 0.0), 0.1));
      point.set_limit(LimitAt(years));
      for (; switched < curve_.items_size() && curve_.items(switched).switch_price() <= price;
           ++switched)
        point.add_switches(curve_.items(switched).item());
      if (curve_.points().empty() || price == curve_.price_today() ||
          price == years_.rbegin()->first || !point.switches().empty() ||
          std::abs(tonnes - curve_.points().rbegin()->tonnes()) > kShownChange * (tonnes + avoided))
        *curve_.add_points() = std::move(point);
    }
  }

  Span span_;
  v1::NightPlan night_;
  v1::AbatementCurve& curve_;
  std::vector<std::string> names_;
  std::vector<SharingItem> items_;
  std::vector<ItemPlan> plans_;    // Without a price of carbon.
  std::map<double, Years> years_;  // By price.
};

}  // namespace

absl::StatusOr<v1::AbatementCurve> FindAbatementCurve(PlantInputs inputs,
                                                      std::optional<double> highest_price,
                                                      const Progress& progress) {
  v1::AbatementCurve curve;
  const v1::PlantCarbon& carbon = inputs.plant.carbon();
  curve.set_price_today(carbon.tax() + PricesOf(MarketPrices(carbon))[inputs.price_level].buy);
  inputs.plant.clear_carbon();
  inputs.price_level = 0;
  inputs.prices.reset();
  inputs.strategy.reset();
  CurveFinder finder(inputs, curve);
  if (!finder.Emits()) return Invalid("no item emits; give the items their manufacture_emissions");
  finder.Run(highest_price.value_or(finder.PriceBeyondAllSwitches()), progress);
  curve.add_notes(
      "Each row is a usual year from the usual stock, in which every tonne costs that price and no "
      "budget holds.");
  return curve;
}

}  // namespace capstock
