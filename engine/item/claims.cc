#include "engine/item/claims.h"

#include <algorithm>
#include <cmath>

namespace capstock {
namespace {

// A claim counts for this share of its worth, so that a tie goes to using the component now.
constexpr double kClaimShare = 0.9;
// A stock that lies so many standard deviations above the claims is enough for them.
constexpr double kAmpleDeviations = 4;

}  // namespace

Claims::Claims(const DatedItem& component, std::span<const Moments> own, const Part& part,
               double margins, double rate, double wanted)
    : step_(std::max(wanted, 1e-9) / (kPoints - 2)) {
  // Idle hours may raise its order, so one point lies beyond.
  const double most = step_ * (kPoints - 1);
  const ItemPlan& plan = component.plan();
  const double others = 1 - part.share;
  const double margin =
      others > 1e-3 ? std::max(margins - part.share * part.margin, 0.0) / others : 0;
  const auto may_exceed = [most](const Moments& claims, double stock) {
    return claims.mean > 0 &&
           claims.mean + kAmpleDeviations * std::sqrt(claims.variance) > stock - most;
  };
  std::array<double, kPoints> for_sales{};
  std::array<double, kPoints> throughout{};  // If the parent did without those units for good.
  double stock = component.position().on_hand - component.position().promised;
  Moments sales;
  Moments all;
  for (int ahead = 0; ahead < plan.ShortestLeadTime(); ++ahead) {
    const int period = component.now() + ahead;
    stock += component.Receipt(period);
    const Moments sold =
        WithCustomerOrders(component.Forecast(period), component.CustomerOrders(period), plan.unit);
    sales += sold;
    if (may_exceed(sales, stock)) {
      const Demand demand(sales, plan.unit);
      for (int i = 0; i < kPoints; ++i)
        for_sales[i] = std::max(for_sales[i], 1 - demand.AtMost(stock - i * step_));
    }
    const Moments needs = component.Needs(period);
    const Moments mine = ahead < std::ssize(own) ? own[ahead] : Moments();
    all += sold;
    const double theirs = std::max(needs.mean - mine.mean, 0.0);
    all += {theirs, std::max(needs.variance - mine.variance, 0.0), ahead == 0 ? theirs : 0};
    if (ahead == 0 || margin == 0 || !may_exceed(all, stock)) continue;
    const Demand demand(all, plan.unit);
    for (const auto& [depth, cost] : plan.component.steps) {
      for (int i = 0; i < kPoints && cost > 0; ++i) {
        const double price =
            cost * margin / margins * (1 - demand.AtMost(stock - i * step_ + others * depth));
        throughout[i] += price;
        // The parent would take those units once it needs them, whatever it does today.
        prices_[i] += price * std::clamp(i * step_ / std::max(rate, 1e-9) - ahead, 0.0, 1.0);
      }
    }
  }
  for (int i = 0; i < kPoints; ++i) {
    // Where the others would pay more than this parent earns, it will not get those units later.
    const double outbid =
        std::clamp(std::min(throughout[i], margin) / (part.margin + 1e-9) - 1, 0.0, 1.0);
    const double for_parents = std::min(std::lerp(prices_[i], throughout[i], outbid), margin);
    prices_[i] = kClaimShare * std::max(for_parents, plan.component.margin * for_sales[i]);
  }
}

double Claims::Price(double units) const {
  const double at = std::clamp(units / step_, 0.0, kPoints - 1.0);
  const int below = std::min(static_cast<int>(at), kPoints - 2);
  return std::lerp(prices_[below], prices_[below + 1], at - below);
}

double Claims::Cost(double units) const {
  double cost = 0;
  int i = 0;
  for (; i + 1 < kPoints && (i + 1) * step_ < units; ++i)
    cost += step_ * (prices_[i] + prices_[i + 1]) / 2;
  return cost + (units - i * step_) * (prices_[i] + Price(units)) / 2;
}

}  // namespace capstock
