#include "offline/orders/order.h"

#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "offline/base/figures.h"
#include "offline/orders/limit_reasons.h"
#include "offline/orders/words.h"

namespace capstock {
namespace {

using absl::StrAppend;
using absl::StrCat;

constexpr double kRiskWorthASize = 0.1;
// Cover that differs by this factor from the stock over today's forecast needs a word of
// explanation.
constexpr double kCoverMismatch = 1.15;
// With this chance of a shortage in the period that an order would be for, having none needs a
// reason.
constexpr double kLikelyShortage = 0.5;
// Customers' orders for a period are mentioned if they are this many times its forecast.
constexpr double kLargeCustomerOrder = 2;

std::string CostWords(double extra) {
  if (extra == 0) return "would cost about the same";
  return extra > 0 ? StrCat("would cost about ", About(extra), " more")
                   : StrCat("might save about ", About(extra));
}

class OrderWriter {
 public:
  OrderWriter(const PlannedItem& item, const Position& position, const Order& order,
              const OrderContext& context)
      : item_(item),
        plan_(item.plan()),
        dated_(item.At(position)),
        curve_(dated_),
        order_(order),
        context_(context),
        cost_(curve_.Cost(order)) {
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
    SetLevels();
    std::vector<std::string> sentences = {StockWords()};
    sentences.insert(sentences.end(), context_.stock_remarks.begin(), context_.stock_remarks.end());
    sentences.insert(sentences.end(), {LaterOrderWords(), EffectWords(), OrderWords()});
    if (context_.recommended) {
      out_.set_cost_of_change(Rounded(cost_ - curve_.Cost(*context_.recommended), 0.01));
      sentences.push_back(ChangeWords(*context_.recommended));
    } else if (LimitReason why = WhyLimited(item_, dated_, order_, context_.limits);
               !why.words.empty()) {
      out_.set_cost_of_limits(Rounded(why.cost, 0.01));
      sentences.push_back(std::move(why.words));
    } else {
      sentences.push_back(WhyNothing());
    }
    sentences.insert(sentences.end(),
                     {RiskWords(), TooSoonWords(), WaitingWords(), QuickerWords()});
    if (out_.has_cost_of_remaking_all() && plan_.cores.code.empty())
      sentences.push_back("Remaking all the cores " + CostWords(out_.cost_of_remaking_all()));
    std::erase(sentences, "");
    out_.set_reason(absl::StrJoin(sentences, ". ") + ".");
    return std::move(out_);
  }

 private:
  void SetQuantities() {
    out_.set_manufacture(order_.manufacture);
    out_.set_remanufacture(order_.remanufacture);
    double spend = 0;
    double emissions = 0;
    for (const auto& [process, units] : {std::pair(&plan_.manufacture, order_.manufacture),
                                         {&plan_.remanufacture, order_.remanufacture}}) {
      spend += process->Cost(units) - process->carbon_cost * units;
      emissions += process->emissions * units;
    }
    out_.set_spend(Rounded(spend, 0.01));
    out_.set_emissions(Tidy(emissions));
  }

  void SetCover() {
    const int covered = plan_.LeadTime() + 1;
    double demand = 0;
    for (int period = item_.now; period < item_.now + covered; ++period)
      demand += std::max<double>(plan_.In(period).demand, dated_.CustomerOrders(period));
    out_.set_forecast(Rounded(demand / covered, 0.001 * plan_.unit));
    const std::optional<double> before = CoverOf(dated_);
    if (!before || demand + item_.TotalDemand(PeriodsPerYear(item_.span)) == 0) return;
    out_.set_cover_before(Rounded(*before, 0.01));
    if (const std::optional<double> after = CoverOf(dated_, plan_.Output(order_)))
      out_.set_cover_after(Rounded(*after, 0.01));
  }

  void SetRisks() {
    const Projection with = ThroughArrival(dated_, order_);
    out_.set_stockout_probability(Rounded(with.risk(), 0.001));
    out_.set_expected_shortage(Rounded(with.shortage(), 0.001 * plan_.unit));
    out_.set_stockout_probability_without(order_ == Order()
                                              ? out_.stockout_probability()
                                              : Rounded(ThroughArrival(dated_, {}).risk(), 0.001));
  }

  void SetAlternatives() {
    const Process& remake = plan_.remanufacture;
    const double cores = dated_.position().cores;
    const Order waiting = {
        0, std::min(remake.AtLeast(plan_.cores.min_share * cores), remake.AtMost(cores))};
    if (waiting != order_) out_.set_cost_of_waiting(Rounded(curve_.Cost(waiting) - cost_, 0.01));
    // As many cores as may be started, in place of as many new units.
    const double all = remake.AtMost(cores);
    if (all <= order_.remanufacture) return;
    const double rest = order_.manufacture - plan_.yield * (all - order_.remanufacture);
    const double cost = std::min(curve_.Cost({plan_.manufacture.AtLeast(rest), all}),
                                 curve_.Cost({plan_.manufacture.AtMost(rest), all}));
    out_.set_cost_of_remaking_all(Rounded(cost - cost_, 0.01));
  }

  // Whether the item would order with so many units. It is asked without cores, since it may
  // remake those long before it needs them. Its open orders are taken to come in evenly, as far as
  // those units go.
  bool OrdersAt(double units) const {
    Position position = {.customer_orders = dated_.position().customer_orders};
    const int lead_time = plan_.LeadTime();
    const double each =
        std::min(plan_.unit * std::round(out_.forecast() / plan_.unit),
                 plan_.unit * std::floor(units / plan_.unit / std::max(lead_time, 1)));
    for (int ahead = 1; ahead < lead_time; ++ahead) position.AddReceipt(ahead, each);
    position.on_hand = Tidy(units - position.OnOrder());
    return item_.Decide(position).value_or(Order()) != Order();
  }

  // Finds the reorder point by bisection, to within about 1%.
  void SetLevels() {
    constexpr double kPrecision = 0.01;
    if (!OrdersAt(0)) return;
    const double demand = out_.forecast() * (plan_.LeadTime() + 1);
    double low = 0;  // In steps of the unit. It orders here, and does not at `high`.
    double high = std::ceil(2 * demand / plan_.unit) + 1;
    while (2 * high * plan_.unit < kMaxQuantity && OrdersAt(high * plan_.unit))
      low = std::exchange(high, 2 * high);
    while (high - low > std::max(1.0, kPrecision * low)) {
      const double middle = std::floor((low + high) / 2);
      (OrdersAt(middle * plan_.unit) ? low : high) = middle;
    }
    out_.set_reorder_point(Tidy(low * plan_.unit));
    out_.set_safety_stock(Tidy(std::max(low - std::round(demand / plan_.unit), 0.0) * plan_.unit));
  }

  std::string StockWords() const {
    std::string words = StrCat("You have ", Pretty(out_.on_hand()), " on hand");
    if (out_.on_order() > 0) StrAppend(&words, ", ", Pretty(out_.on_order()), " due");
    if (out_.committed() > 0) StrAppend(&words, ", ", Pretty(out_.committed()), " promised");
    if (plan_.cores.capacity > 0)
      StrAppend(&words, " and ",
                Counted(out_.cores(), plan_.cores.code.empty() ? "core" : "shared core"));
    double ordered = 0;
    for (int ahead = 0; ahead <= plan_.LeadTime(); ++ahead)
      ordered += dated_.CustomerOrders(item_.now + ahead);
    if (ordered > 0) {
      StrAppend(&words, ". Customers have ordered ", Pretty(ordered), " for the next ",
                PeriodsText(plan_.LeadTime() + 1, item_.span));
    }
    if (!out_.has_cover_before()) {
      return words + (out_.forecast() > 0 ? ", which is more than is ever forecast to sell"
                                          : ", and no demand is forecast");
    }
    const double net = out_.on_hand() + out_.on_order() - out_.committed();
    const double lasting = out_.cover_before() * out_.forecast();
    const bool mismatch = out_.cover_before() > 0 && net > 0 &&
                          std::max(net, lasting) > kCoverMismatch * std::min(net, lasting);
    const bool gap = CoverOf(dated_) != dated_.Cover(dated_.position().Net(), item_.now);
    return StrCat(words, ". At a forecast of ", Roughly(out_.forecast()), " a ", Name(item_.span),
                  !mismatch || gap ? ""
                  : lasting < net  ? " now and more later"
                                   : " now and less later",
                  ", that is ", PeriodsText(out_.cover_before(), item_.span), " of cover",
                  gap ? ", since some of what is due comes too late" : "");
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
    const int arrival = item_.now + plan_.manufacture.lead_time;
    const Projection stock = Project(dated_, {}, arrival);
    if (stock.Mean() >=
        Demand(dated_.DemandIn(arrival), plan_.unit).Quantile(kLikelyShortage) - plan_.unit / 2)
      return "";
    if (plan_.lost_sale_cost <= plan_.manufacture.unit_cost && plan_.max_backlog == 0)
      return "A new unit costs more than a lost sale does, so check its lost_sale_cost";
    std::optional<Bid::Option> best;
    curve_.ForEachOrder([&](const Order& other, double cost) {
      if (other != Order() && (!best || cost < best->cost)) best = {other, cost};
    });
    if (!best) return "No lot fits its capacity or its store";
    return StrCat(
        "The best order would be to ", QuantityWords(best->order), ", which ",
        best->cost > cost_ + 0.005
            ? StrCat("would cost about ", About(best->cost - cost_), " more than")
            : "would cost about as much as",
        plan_.max_backlog > 0 ? " letting customers wait" : " the sales that are lost without it");
  }

  std::string RiskWords() const {
    const double risk = out_.stockout_probability();
    return StrCat(
        "The chance of running out within ", PeriodsText(plan_.LeadTime() + 1, item_.span), " is ",
        order_ == Order() ? "" : "then ", ChanceText(risk),
        risk >= kRiskWorthASize ? ", by about " + Roughly(out_.expected_shortage() / risk) : "");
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

  // The risk counts today's order alone, though cores that are remade later may still be in time.
  std::string QuickerWords() const {
    const int quick = plan_.remanufacture.lead_time;
    if (!plan_.IsRemade() || quick >= plan_.LeadTime() ||
        out_.stockout_probability() < kRiskWorthASize ||
        out_.cores() - order_.remanufacture < plan_.remanufacture.AtLeast(plan_.unit))
      return "";
    return StrCat("Remanufacturing takes only ", PeriodsText(quick, item_.span),
                  ", so a later order can still lower that risk");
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
  OrderCurve curve_;
  Order order_;
  const OrderContext& context_;
  double cost_;
  v1::Order out_;
};

}  // namespace

Projection ThroughArrival(const DatedItem& item, const Order& order) {
  Projection projection = Project(item, order, item.now() + item.plan().LeadTime());
  projection.MeetDemand();
  return projection;
}

std::optional<double> CoverOf(const DatedItem& item, double more) {
  const Position& position = item.position();
  double units = position.Net() + more;
  std::optional<double> cover = item.Cover(units, item.now());
  for (int ahead = static_cast<int>(position.receipts.size()); ahead > item.plan().LeadTime();
       --ahead) {
    if (position.Receipt(ahead) == 0) continue;
    const std::optional<double> without = item.Cover(units -= position.Receipt(ahead), item.now());
    if (without && *without < ahead) cover = without;
  }
  return cover;
}

v1::Order DescribeOrder(const PlannedItem& item, const Position& position, const Order& order,
                        const OrderContext& context) {
  return OrderWriter(item, position, order, context).Write();
}

}  // namespace capstock
