#include "engine/item/fit_to_limits.h"

#include <cmath>
#include <map>

#include "absl/container/inlined_vector.h"

namespace capstock {
namespace {

// Prices are searched for between these, in so many steps, which leave them within 0.01%.
constexpr double kLowestLimitPrice = 1e-9;
constexpr double kHighestLimitPrice = 1e15;
constexpr int kBisections = 20;
// Limits affect each other's prices. After so many rounds a price may only rise, so that they
// settle.
constexpr int kFreeRounds = 3;
constexpr int kMostRounds = 40;
// Two limits can pass an order back and forth for tiny rises, so the least rise grows with each
// round.
constexpr double kFirstLeastRise = 0.002;
constexpr double kLeastRiseGrowth = 1.3;
constexpr int kMostFillingPasses = 30;
constexpr double kLoadRounding = 1e-9;

struct Bidder {
  const Bid* bid;
  std::vector<Use> uses;      // At most one for each limit.
  std::vector<double> loads;  // By option, and then by use.
  PricedOrder chosen;
};

class Fitter {
 public:
  Fitter(std::span<const Bid* const> bids, const SupplierNames& going_out, const Runner& runner)
      : runner_(runner), going_out_(going_out) {
    for (const Bid* bid : bids) {
      if (bid->shelf)
        AddLimit({std::string(bid->shelf->name), Limit::Kind::kComponent, bid->shelf->free}, 0);
    }
    for (const Bid* bid : bids) AddBidder(*bid);
    for (size_t index = 0; index < limits_.size(); ++index)
      limits_[index].load = running_[index] =
          std::min(running_[index], std::max(limits_[index].Most(), 0.0));
  }

  FittedPeriod Run() && {
    FindPrices();
    for (int pass = 0; pass < kMostFillingPasses && !runner_.Stopped() && Fill(&Fitter::BestOption);
         ++pass) {
    }
    Fill(&Fitter::BestTopUp);
    if (!going_out_.empty()) Fill(&Fitter::BestTrim);
    FittedPeriod fitted = {.limits = std::move(limits_)};
    for (Bidder& bidder : bidders_) {
      fitted.chosen.push_back(bidder.chosen);
      fitted.uses.push_back(std::move(bidder.uses));
    }
    for (Limit& limit : fitted.limits) {
      limit.load = limit.goes_out ? Tidy(limit.load) : std::max(Tidy(limit.load), 0.0);
      if (limit.price >= kHighestLimitPrice) limit.price = 0;
    }
    return fitted;
  }

 private:
  struct Change {
    double rank = 0;  // The saving, for each unit of money's worth of the limits that it takes.
    PricedOrder option;
  };

  // `night` orders the policies by their age.
  int AddLimit(const Limit& limit, int64_t night) {
    const auto [entry, fresh] = index_.try_emplace({limit.name, limit.kind}, limits_.size());
    if (fresh) {
      limits_.push_back(limit);
      users_.emplace_back();
      nights_.push_back(night);
      running_.push_back(0);
    } else if (Limit& known = limits_[entry->second];
               std::pair(nights_[entry->second], limit.Most()) < std::pair(night, known.Most())) {
      known = limit;
      nights_[entry->second] = night;
    }
    return entry->second;
  }

  // The bidder's use of that limit, of which its open orders still take so much.
  Use& UseOf(Bidder& bidder, int limit, double running = 0) {
    running_[limit] += running;
    if (const auto own = std::ranges::find(bidder.uses, limit, &Use::limit);
        own != bidder.uses.end())
      return *own;
    users_[limit].emplace_back(bidders_.size(), bidder.uses.size());
    return bidder.uses.emplace_back(Use{limit});
  }

  void AddHours(Bidder& bidder, const Process& process, double rest, double running) {
    if (process.resource.empty()) return;
    const ItemPlan& plan = *bidder.bid->plan;
    const Hours hours = process.HoursIn(bidder.bid->period).Rest(rest);
    Use& use = UseOf(bidder,
                     AddLimit({process.resource, Limit::Kind::kHours, hours.regular, hours.overtime,
                               process.overtime_cost},
                              plan.first_period),
                     running);
    const auto own = plan.Remakes(process) ? &Order::remanufacture : &Order::manufacture;
    use.each.*own = process.unit_hours / process.run_periods;
    use.setups.*own = process.setup_hours / process.run_periods;
  }

  void AddComponents(Bidder& bidder) {
    const auto shelf_of = [this](absl::string_view name) {
      return index_.at({std::string(name), Limit::Kind::kComponent});
    };
    const Bid& bid = *bidder.bid;
    for (const Bid::Take& take : bid.takes) {
      if (index_.contains({std::string(take.component), Limit::Kind::kComponent}))
        UseOf(bidder, shelf_of(take.component)).each = take.per_unit;
    }
    // What is ordered without a lead time can be taken at once.
    const auto at_once = [](const Process& process) {
      return process.lead_time == 0 && process.capacity > 0 ? -process.yield : 0;
    };
    if (const Order each = {at_once(bid.plan->manufacture), at_once(bid.plan->remanufacture)};
        bid.shelf && each != Order())
      UseOf(bidder, shelf_of(bid.shelf->name)).each = each;
  }

  void AddSupplier(Bidder& bidder) {
    const ItemPlan& plan = *bidder.bid->plan;
    const Buying& terms = plan.buying;
    if (!terms.IsJoint()) return;
    const bool goes_out = going_out_.contains(terms.supplier);
    Use& use = UseOf(bidder, AddLimit({.name = terms.supplier,
                                       .kind = Limit::Kind::kSupplier,
                                       .regular = goes_out ? -terms.minimum_value : 0,
                                       .goes_out = goes_out,
                                       .order_cost = terms.order_cost,
                                       .weighed_cost = terms.weighed_cost},
                                      plan.first_period));
    use.valued = goes_out ? &plan.manufacture : nullptr;
    use.setups.manufacture = 1;
  }

  void AddBidder(const Bid& bid) {
    const ItemPlan& plan = *bid.plan;
    Bidder bidder = {.bid = &bid};
    AddHours(bidder, plan.manufacture, bid.rest_of_making, bid.running_making);
    AddHours(bidder, plan.remanufacture, bid.rest_of_remaking, bid.running_remaking);
    if (!plan.cores.code.empty())
      UseOf(bidder, AddLimit({plan.cores.code, Limit::Kind::kCores, bid.cores}, 0)).each = {0, 1};
    if (const ItemPlan::Budget& budget = plan.budget; budget.holds) {
      const int limit =
          AddLimit({"the carbon budget", Limit::Kind::kTonnes, bid.tonnes,
                    budget.may_overshoot ? kUnlimitedHours : 0, budget.overshoot_cost},
                   plan.first_period);
      UseOf(bidder, limit, bid.running_tonnes).each = {plan.manufacture.emissions,
                                                       plan.remanufacture.emissions};
    }
    AddComponents(bidder);
    AddSupplier(bidder);
    bidder.loads.reserve(bid.options.size() * bidder.uses.size());
    for (const PricedOrder& option : bid.options) {
      for (const Use& use : bidder.uses) bidder.loads.push_back(use.Of(option.order));
    }
    bidders_.push_back(std::move(bidder));
  }

  // The index of the bidder's cheapest option at the present prices.
  size_t Choice(const Bidder& bidder) const {
    absl::InlinedVector<std::pair<size_t, double>, 4> prices;  // Of the uses that have one.
    for (size_t use = 0; use < bidder.uses.size(); ++use) {
      if (const double price = limits_[bidder.uses[use].limit].price; price > 0)
        prices.emplace_back(use, price);
    }
    size_t best = 0;
    double least = HUGE_VAL;
    for (size_t i = 0; i < bidder.bid->options.size(); ++i) {
      double cost = bidder.bid->options[i].cost;
      for (const auto& [use, price] : prices)
        cost += price * bidder.loads[i * bidder.uses.size() + use];
      if (cost < least) best = i, least = cost;
    }
    return best;
  }

  // Sets a limit's price, and says whether its users then keep it.
  bool KeptAt(size_t index, double price) {
    Limit& limit = limits_[index];
    limit.price = price;
    if (runner_.Stopped()) return true;
    double load = running_[index];
    for (const auto& [user, use] : users_[index]) {
      const Bidder& bidder = bidders_[user];
      load += bidder.loads[Choice(bidder) * bidder.uses.size() + use];
    }
    return load <= (price >= limit.overtime_cost ? limit.Most() : limit.regular) + kLoadRounding;
  }

  // The lowest price from `low` up at which the limit is kept.
  void FindPrice(size_t index, double low) {
    if (KeptAt(index, low)) return;
    low = std::max(low, kLowestLimitPrice);
    double high = kHighestLimitPrice;
    for (int step = 0; step < kBisections; ++step) {
      const double middle = std::sqrt(low * high);
      (KeptAt(index, middle) ? high : low) = middle;
    }
    const double overtime_cost = limits_[index].overtime_cost;
    if (low < overtime_cost && overtime_cost < high && KeptAt(index, overtime_cost)) return;
    limits_[index].price = high;
  }

  void FindPrices() {
    double least_rise = kFirstLeastRise;
    for (int round = 0; round < kMostRounds; ++round) {
      bool moved = false;
      for (const auto& [name, index] : index_) {
        const double before = limits_[index].price;
        if (round < kFreeRounds) {
          FindPrice(index, 0);
        } else if (!KeptAt(index, before)) {
          FindPrice(index, std::min(before * (1 + least_rise), kHighestLimitPrice));
        }
        moved |= limits_[index].price != before;
      }
      if (!moved || limits_.size() == 1) break;
      if (round >= kFreeRounds) least_rise *= kLeastRiseGrowth;
    }
    // A limit that is still broken starts from nothing, and so does any that this then breaks.
    for (bool moved = true; moved;) {
      moved = false;
      for (const auto& [name, index] : index_) {
        const double price = limits_[index].price;
        if (price >= kHighestLimitPrice || KeptAt(index, price)) continue;
        limits_[index].price = kHighestLimitPrice;
        moved = true;
      }
    }
    for (Bidder& bidder : bidders_) Choose(bidder, bidder.bid->options[Choice(bidder)]);
  }

  void Choose(Bidder& bidder, const PricedOrder& option) {
    for (const Use& use : bidder.uses)
      limits_[use.limit].load += use.Of(option.order) - use.Of(bidder.chosen.order);
    bidder.chosen = option;
  }

  // Makes `option` the `best` change, if it fits, saves money and ranks higher.
  void Consider(const Bidder& bidder, const PricedOrder& option, Change& best) const {
    double saving = bidder.chosen.cost - option.cost;
    if (saving <= 0) return;
    double worth = 1e-12;
    for (const Use& use : bidder.uses) {
      const Limit& limit = limits_[use.limit];
      const double more = use.Of(option.order) - use.Of(bidder.chosen.order);
      if (more > 0 && limit.load + more > limit.Most() + kLoadRounding) return;
      saving -= limit.OvertimeCost(limit.load + more) - limit.OvertimeCost(limit.load);
      worth += std::max(more, 0.0) * limit.price;
    }
    if (saving / worth > best.rank) best = {saving / worth, option};
  }

  Change BestOption(const Bidder& bidder) const {
    Change best;
    for (const PricedOrder& option : bidder.bid->options) Consider(bidder, option, best);
    return best;
  }

  // As much of the step to a larger option as still fits, at that share of its saving.
  Change BestTopUp(const Bidder& bidder) const {
    Change best;
    const auto& [now, cost] = bidder.chosen;
    for (const auto& [larger, larger_cost] : bidder.bid->options) {
      const bool makes = larger.remanufacture == now.remanufacture;
      const auto units = makes ? &Order::manufacture : &Order::remanufacture;
      if ((!makes && larger.manufacture != now.manufacture) || now.*units == 0 ||
          larger.*units <= now.*units)
        continue;
      for (const bool overtime : {false, true}) {
        double share = 1;
        for (const Use& use : bidder.uses) {
          const Limit& limit = limits_[use.limit];
          if (const double more = use.Of(larger) - use.Of(now); more > 0)
            share =
                std::min(share, ((overtime ? limit.Most() : limit.regular) - limit.load) / more);
        }
        const ItemPlan& plan = *bidder.bid->plan;
        Order order = now;
        order.*units = (makes ? plan.manufacture : plan.remanufacture)
                           .AtMost(std::lerp(now.*units, larger.*units, share));
        share = (order.*units - now.*units) / (larger.*units - now.*units);
        if (share <= 0) continue;
        Consider(bidder, {order, std::lerp(cost, larger_cost, share)}, best);
      }
    }
    return best;
  }

  // Likewise towards a smaller option, as far as a supplier's minimum allows.
  Change BestTrim(const Bidder& bidder) const {
    Change best;
    const auto value = std::ranges::find_if(bidder.uses, &Use::valued);
    if (value == bidder.uses.end()) return best;
    const Limit& limit = limits_[value->limit];
    const Process& process = *value->valued;
    const auto& [now, cost] = bidder.chosen;
    const double least =
        process.AtLeast(now.manufacture - (limit.Most() - limit.load) /
                                              std::max(process.Price(now.manufacture), 1e-12));
    for (const auto& [smaller, smaller_cost] : bidder.bid->options) {
      if (smaller.remanufacture != now.remanufacture || smaller.manufacture == 0 ||
          least <= smaller.manufacture || least >= now.manufacture)
        continue;
      const double share = (now.manufacture - least) / (now.manufacture - smaller.manufacture);
      Consider(bidder, {{least, now.remanufacture}, std::lerp(cost, smaller_cost, share)}, best);
    }
    return best;
  }

  // Lets each bidder, those with the best changes first, make one. Returns whether any did.
  bool Fill(Change (Fitter::*best_change)(const Bidder&) const) {
    std::vector<std::pair<double, size_t>> ranked;
    for (size_t i = 0; i < bidders_.size(); ++i) {
      if (const double rank = (this->*best_change)(bidders_[i]).rank; rank > 0)
        ranked.emplace_back(-rank, i);
    }
    std::ranges::stable_sort(ranked, {}, &std::pair<double, size_t>::first);
    for (const auto& [rank, i] : ranked) {
      if (const Change change = (this->*best_change)(bidders_[i]); change.rank > 0)
        Choose(bidders_[i], change.option);
    }
    return !ranked.empty();
  }

  const Runner& runner_;
  const SupplierNames& going_out_;
  std::vector<Bidder> bidders_;
  std::vector<Limit> limits_;
  std::vector<std::vector<std::pair<size_t, size_t>>> users_;  // By limit: bidders and their uses.
  std::vector<int64_t> nights_;                                // By limit.
  std::vector<double> running_;  // By limit: what open orders still take of it.
  std::map<std::pair<std::string, Limit::Kind>, int> index_;
};

}  // namespace

FittedPeriod FitToLimits(std::span<const Bid* const> bids, const SupplierNames& going_out,
                         const Runner& runner) {
  return Fitter(bids, going_out, runner).Run();
}

}  // namespace capstock
