#include "engine/orders/order.h"

#include <array>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "engine/base/figures.h"
#include "engine/item/cost_to_go.h"
#include "engine/orders/bill_words.h"
#include "engine/orders/buying_words.h"
#include "engine/orders/coverage.h"
#include "engine/orders/limit_reasons.h"
#include "engine/orders/reorder_point.h"
#include "engine/orders/words.h"

namespace capstock {
namespace {

using absl::StrAppend;
using absl::StrCat;

constexpr double kRiskWorthASize = 0.1;
// Cover that differs by this factor from the stock over today's forecast needs a word of
// explanation.
constexpr double kCoverMismatch = 1.15;
constexpr double kShortestCover = 0.3;  // In periods. One that is shorter is too rough for that.
// With this chance of a shortage in the period that an order would be for, having none needs a
// reason.
constexpr double kLikelyShortage = 0.5;
// Customers' orders for a period are mentioned if they are this many times its forecast.
constexpr double kLargeCustomerOrder = 2;

class OrderWriter {
 public:
  OrderWriter(const PlannedItem& item, const Position& position, const Order& order,
              const OrderContext& context)
      : item_(item),
        plan_(item.plan()),
        dated_(context.scheduled != nullptr ? context.scheduled->Dated() : item.At(position)),
        after_(context.after != nullptr ? *context.after : CostsToGoAfterArrival(dated_, 1)[0]),
        curve_(dated_, std::make_shared<Arrival>(dated_, after_)),
        order_(order),
        context_(context),
        cost_(curve_.Cost(order)) {
    if (context.scheduled != nullptr) out_ = RankedLinks(*context.scheduled);
    out_.set_item(std::string(item.policy.name()));
    out_.set_on_hand(position.on_hand);
    out_.set_on_order(Tidy(position.OnOrder()));
    out_.set_committed(position.promised);
    out_.set_cores(position.cores);
  }

  v1::Order Write() && {
    SetQuantities();
    SetCover();
    SetRisks();
    SetAlternatives();
    SetLevels(item_, dated_, after_, out_);
    std::optional<BuyingWords> buying;
    if (context_.scheduled != nullptr && plan_.HasTermsOfBuying())
      buying.emplace(*context_.scheduled, curve_, context_.currency);
    std::vector<std::string> sentences = {StockWords()};
    sentences.insert(sentences.end(), context_.stock_remarks.begin(), context_.stock_remarks.end());
    sentences.insert(sentences.end(),
                     {ParentWords(out_, item_), RestWords(), LaterOrderWords(), EffectWords(),
                      buying ? buying->lead_time : "", OrderWords()});
    if (buying) {
      sentences.insert(sentences.end(), {buying->price, buying->rush, buying->cores});
      out_.set_is_added(buying->is_added);
    }
    if (context_.recommended) {
      const double extra = cost_ - curve_.Cost(*context_.recommended);
      // Only an order that takes more of a shared limit can be better for the item than the advice.
      out_.set_cost_of_change(Rounded(plan_.SharesLimits() ? extra : std::max(extra, 0.0), 0.01));
      sentences.push_back(ChangeWords(*context_.recommended));
    } else if (buying && !buying->joint.empty()) {
      sentences.push_back(buying->joint);
    } else if (LimitReason why = context_.scheduled != nullptr
                                     ? WhyLimited(*context_.scheduled, dated_, context_.currency)
                                     : LimitReason();
               !why.words.empty()) {
      out_.set_cost_of_limits(Rounded(why.cost, 0.01));
      sentences.push_back(std::move(why.words));
    } else if (std::string words = WhyNothing(); !words.empty()) {
      sentences.push_back(std::move(words));
    } else {
      sentences.push_back(WhyOffThePoint(out_, dated_, context_.scheduled));
    }
    sentences.insert(sentences.end(), {RiskWords(), TooSoonWords(), QuickerWords(), WaitingWords(),
                                       CoresLeftWords()});
    std::erase(sentences, "");
    out_.set_reason(absl::StrJoin(sentences, ". ") + ".");
    return std::move(out_);
  }

 private:
  std::string CostWords(double extra) const {
    return "would cost about " + (extra == 0 ? "the same" : MoreOrLess(extra, context_.currency));
  }

  void SetQuantities() {
    out_.set_manufacture(order_.manufacture);
    out_.set_remanufacture(order_.remanufacture);
    double spend = 0;
    double emissions = 0;
    const Purchases beside =
        context_.scheduled != nullptr ? context_.scheduled->PurchasesIn(0) : Purchases();
    out_.set_rush(beside.rush);
    if (beside.rush > 0) out_.set_rush_supplier(plan_.buying.rush_supplier);
    out_.set_buy_cores(beside.cores);
    spend += beside.cores * plan_.buying.core_price;
    for (const auto& [process, units] : {std::pair(&plan_.manufacture, order_.manufacture),
                                         {&plan_.remanufacture, order_.remanufacture},
                                         {&plan_.buying.rush, beside.rush}}) {
      spend += process->Spend(units);
      emissions += process->emissions * units;
    }
    out_.set_spend(Rounded(spend, 0.01));
    out_.set_emissions(Tidy(emissions));
  }

  void SetCover() {
    const int covered = plan_.LeadTime() + 1;
    double demand = 0;
    for (int period = item_.now; period < item_.now + covered; ++period)
      demand += std::max<double>(plan_.SalesIn(period).mean, dated_.CustomerOrders(period)) +
                dated_.Needs(period).mean;
    out_.set_forecast(Rounded(demand / covered, 0.001 * plan_.unit));
    const std::optional<double> before = CoverOf(dated_);
    if (!before || demand + item_.TotalDemand(PeriodsPerYear(item_.span)) == 0) return;
    const auto from_today = [this](double cover) {
      return Rounded(std::max(cover - (1 - dated_.position().rest.demand), 0.0), 0.01);
    };
    out_.set_cover_before(from_today(*before));
    if (const std::optional<double> after = CoverOf(dated_, plan_.Output(order_)))
      out_.set_cover_after(from_today(*after));
  }

  void SetRisks() {
    const std::vector<Risk> risks = RisksThroughArrival(dated_, std::array{order_, Order()});
    out_.set_stockout_probability(Rounded(risks[0].chance, 0.001));
    out_.set_expected_shortage(Rounded(risks[0].units, 0.001 * plan_.unit));
    out_.set_stockout_probability_without(Rounded(risks[1].chance, 0.001));
  }

  // What `other` costs more than the order, with the hours and the cores that it takes at today's
  // prices. Nothing if the limits leave no room for it. The advice is the best order to within the
  // table's steps and the fit's whole lots, so beside it no other order is shown as a saving.
  std::optional<double> ExtraCostOf(const Order& other) const {
    double extra = curve_.Cost(other) - cost_;
    for (const auto& [limit, use] : context_.scheduled != nullptr
                                        ? context_.scheduled->limits
                                        : std::span<const SharedLimit>()) {
      // A supplier's order is weighed as a whole.
      if (limit.kind == Limit::Kind::kSupplier && other.manufacture != order_.manufacture)
        return std::nullopt;
      const double more = use.Of(other) - use.Of(order_);
      if (more > 0 && limit.load + more > limit.Most()) return std::nullopt;
      extra += more > 0 ? limit.OvertimeCost(limit.load + more) - limit.OvertimeCost(limit.load)
                        : more * limit.price;
    }
    return Rounded(
        context_.recommended && order_ != *context_.recommended ? extra : std::max(extra, 0.0),
        0.01);
  }

  void SetAlternatives() {
    if (curve_.Least() != order_) {
      if (const std::optional<double> extra = ExtraCostOf(curve_.Least()))
        out_.set_cost_of_waiting(*extra);
    }
    const double all = plan_.remanufacture.AtMost(dated_.position().cores);
    if (all <= order_.remanufacture) return;
    if (const std::optional<double> extra = ExtraCostOf(curve_.Best({.remanufacture = all})))
      out_.set_cost_of_remaking_all(*extra);
  }

  std::string StockWords() const {
    std::string words = StrCat("You have ", Pretty(out_.on_hand()), " on hand");
    if (out_.on_order() > 0) StrAppend(&words, ", ", Pretty(out_.on_order()), " due");
    if (out_.committed() > 0) StrAppend(&words, ", ", Pretty(out_.committed()), " promised");
    if (plan_.cores.capacity > 0)
      StrAppend(&words, " and ",
                Counted(out_.cores(), plan_.cores.code.empty() ? "core" : "shared core"));
    double ordered = 0;
    bool beyond_forecast = false;
    for (int period = item_.now; period <= item_.now + plan_.LeadTime(); ++period) {
      ordered += dated_.CustomerOrders(period);
      beyond_forecast |= dated_.CustomerOrders(period) > plan_.In(period).demand;
    }
    if (ordered > 0) {
      StrAppend(&words, ". Customers have ordered ", Pretty(ordered), " for the next ",
                PeriodsText(plan_.LeadTime() + 1, item_.span));
    }
    if (!out_.has_cover_before()) {
      return words + (out_.forecast() > 0 ? ", which is more than is ever forecast to sell"
                                          : ", and no demand is forecast");
    }
    const double net = out_.on_hand() + out_.on_order() - out_.committed();
    const bool gap = CoverOf(dated_) != dated_.Cover(dated_.position().Net(), item_.now);
    return StrCat(words, beyond_forecast ? ". With those, at a demand of " : ". At a forecast of ",
                  Roughly(out_.forecast()), " a ", Name(item_.span), gap ? "" : OtherRateWords(net),
                  ", that is ", PeriodsText(out_.cover_before(), item_.span), " of cover",
                  gap ? ", since some of what is due comes too late" : "");
  }

  // The forecast is a mean until the next order could arrive, and `net` units may go at another
  // rate.
  std::string OtherRateWords(double net) const {
    const double cover = out_.cover_before();
    const double lasting = cover * out_.forecast();
    if (cover < kShortestCover || net <= 0 ||
        std::max(net, lasting) <= kCoverMismatch * std::min(net, lasting))
      return "";
    const double soon = plan_.LeadTime() + 1.0;
    return cover < soon + 1
               ? StrCat(", but ", Roughly(net / cover), " while this stock lasts")
               : StrCat(" now and ",
                        Roughly(std::max(net - soon * out_.forecast(), 0.0) / (cover - soon)),
                        " later");
  }

  std::string RestWords() const {
    const RestOfPeriod& rest = dated_.position().rest;
    if (rest.demand == 1 || plan_.SalesIn(item_.now).mean == 0) return "";
    return StrCat(rest.sold ? StrCat("After ", Pretty(*rest.sold), " so far, about ") : "About ",
                  Roughly(dated_.Forecast(item_.now).mean), " are still to sell this ",
                  Name(item_.span));
  }

  // The first customer order beyond the lead time that is far more than the forecast.
  std::string LaterOrderWords() const {
    for (int ahead = plan_.LeadTime() + 1; ahead < PeriodsPerYear(item_.span) / 4; ++ahead) {
      const double ordered = dated_.CustomerOrders(item_.now + ahead);
      if (ordered > kLargeCustomerOrder * plan_.In(item_.now + ahead).demand) {
        return StrCat("Customers have ordered ", Pretty(ordered), " for ",
                      PeriodText(item_.FirstDay(ahead), item_.span));
      }
    }
    return "";
  }

  // What moves the forecast in the period that this order is for, or else in the last one before.
  std::string EffectWords() const {
    if (context_.effects == nullptr) return "";
    for (int ahead = plan_.LeadTime(); ahead >= 0; --ahead) {
      const int period = item_.now + ahead;
      if (period >= context_.effects->size() || context_.effects->at(period).empty()) continue;
      return StrCat("The forecast for ", PeriodText(item_.FirstDay(ahead), item_.span),
                    " includes ", context_.effects->at(period));
    }
    return "";
  }

  std::string QuantityWords(const Order& order) const {
    std::vector<std::string> doing;
    if (order.manufacture > 0)
      doing.push_back((context_.bought ? "buy " : "make ") + Pretty(order.manufacture));
    if (order.remanufacture > 0) doing.push_back("remake " + Pretty(order.remanufacture));
    return doing.empty() ? "order nothing" : absl::StrJoin(doing, " and ");
  }

  std::string OrderWords() const {
    std::string words = QuantityWords(order_);
    words[0] = absl::ascii_toupper(words[0]);
    if (order_ != Order() && out_.has_cover_after())
      StrAppend(&words, ", for ", PeriodsText(out_.cover_after(), item_.span));
    return words;
  }

  std::string ChangeWords(const Order& recommended) const {
    if (recommended == order_) return "That is your own order, and the recommended one too";
    return StrCat("That keeps to your own figures. The advice was to ", QuantityWords(recommended),
                  ", which for this item ", CostWords(-out_.cost_of_change()));
  }

  // Why nothing is ordered for a period that will probably be short.
  std::string WhyNothing() const {
    if (order_ != Order()) return "";
    if (dated_.Released() != Order())
      return StrCat("This ", Name(item_.span), "'s order is released already");
    if (plan_.IsComponent()) return "";
    const int arrival = item_.now + plan_.manufacture.lead_time;
    const Projection stock = Project(dated_, {}, arrival);
    if (stock.Mean() >=
        Demand(dated_.DemandIn(arrival), plan_.unit).Quantile(kLikelyShortage) - plan_.unit / 2)
      return "";
    if (plan_.lost_sale_cost <= plan_.NewUnitCost() && plan_.max_backlog == 0)
      return "A new unit costs more than a lost sale does, so check its lost_sale_cost";
    std::optional<PricedOrder> best;
    for (const FixedOrder& least :
         {FixedOrder{.manufacture = plan_.manufacture.AtLeast(plan_.unit)},
          {.remanufacture = plan_.remanufacture.AtLeast(plan_.unit)}}) {
      if (least.remanufacture.value_or(0) > dated_.position().cores) continue;
      const Order other = curve_.Best(least);
      if (curve_.WithinHours(other) == other && (!best || curve_.Cost(other) < best->cost))
        best = {other, curve_.Cost(other)};
    }
    if (!best) return "No lot fits its capacity or its store";
    return StrCat(
        "The smallest order would be to ", QuantityWords(best->order), ", which ",
        best->cost > cost_ + 0.005 ? CostWords(best->cost - cost_) + " than"
                                   : "would cost about as much as",
        plan_.max_backlog > 0 ? " letting customers wait" : " the sales that are lost without it",
        plan_.carbon.internal > 0 && plan_.manufacture.PricedEmissions() > 0
            ? StrCat(", with a tonne of carbon priced at ",
                     Pretty(ThreeDigits(plan_.carbon.internal +
                                        EntryIn(plan_.carbon.later, dated_.now(), 0))))
            : "");
  }

  std::string RiskWords() const {
    const double risk = out_.stockout_probability();
    return StrCat(
        plan_.IsComponent() ? "The chance of a shortage that endangers sales within "
                            : "The chance of running out within ",
        RiskHorizon(dated_), " is ", order_ == Order() ? "" : "then ", ChanceText(risk),
        risk >= kRiskWorthASize ? ", by about " + UnitsText(out_.expected_shortage() / risk) : "");
  }

  // Says so if a likely shortage comes mostly before any order could arrive.
  std::string TooSoonWords() const {
    const int soonest = plan_.IsRemade() && out_.cores() > 0
                            ? std::min(plan_.manufacture.lead_time, plan_.remanufacture.lead_time)
                            : plan_.manufacture.lead_time;
    if (soonest == 0 || out_.stockout_probability() < kLikelyShortage) return "";
    Projection early = Project(dated_, order_, item_.now + soonest - 1);
    early.MeetDemand();
    if (early.shortage() < out_.expected_shortage() / 2) return "";
    return StrCat("Most of that shortage comes before a new order could arrive",
                  out_.on_order() > 0 ? ", so try to get what is due sooner" : "");
  }

  // Says so if the risk is low only because more cores can be remade in time.
  std::string QuickerWords() const {
    if (plan_.remanufacture.lead_time >= plan_.LeadTime() || LaterUnits(dated_, order_) == 0)
      return "";
    Projection alone = Project(dated_, order_, item_.now + plan_.LeadTime());
    alone.MeetDemand();
    if (alone.risk() < out_.stockout_probability() + kRiskWorthASize) return "";
    return StrCat("That counts on remaking cores next ", Name(item_.span), ", which takes only ",
                  PeriodsText(plan_.remanufacture.lead_time, item_.span));
  }

  // Why cores are left in stock.
  std::string CoresLeftWords() const {
    const ItemPlan::Cores& cores = plan_.cores;
    if (out_.cores() <= order_.remanufacture) return "";
    if (cores.code.empty() && out_.has_cost_of_remaking_all())
      return "Remaking all the cores " + CostWords(out_.cost_of_remaking_all());
    const bool yields = plan_.CoresIn(item_.now).price > 0 && plan_.CoresIn(item_.now).claims > 0;
    return yields && order_.manufacture > 0 && order_.remanufacture == 0
               ? "The cores are kept for other items, which save more by them"
               : "";
  }

  std::string WaitingWords() const {
    if (!out_.has_cost_of_waiting()) return "";
    const std::string later = ChanceText(out_.stockout_probability_without());
    return StrCat("Waiting a ", Name(item_.span), " ",
                  later == ChanceText(out_.stockout_probability())
                      ? ""
                      : StrCat("would make that chance ", later, ", and "),
                  CostWords(out_.cost_of_waiting()));
  }

  const PlannedItem& item_;
  const ItemPlan& plan_;
  DatedItem dated_;
  CostToGo after_;
  OrderCurve curve_;
  Order order_;
  const OrderContext& context_;
  double cost_;
  v1::Order out_;
};

}  // namespace

v1::Order DescribeOrder(const PlannedItem& item, const Position& position, const Order& order,
                        const OrderContext& context) {
  return OrderWriter(item, position, order, context).Write();
}

}  // namespace capstock
