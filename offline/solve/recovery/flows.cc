#include "offline/solve/recovery/flows.h"

#include "capstock/v1/result.pb.h"
#include "offline/solve/recovery/avoidable.h"
#include "offline/solve/recovery/dynamics.h"

namespace capstock {

void ReportFlows(const Dynamics& dynamics, const Flows& flows, v1::SolveResult& result) {
  using enum Flow;
  result.set_emissions(flows[kEmissions]);
  result.set_avoidable_cost(AvoidableCost(dynamics, flows));
  result.set_fill_rate(flows[kDemand] > 0 ? std::clamp(1 - flows[kLost] / flows[kDemand], 0.0, 1.0)
                                          : 1);

  const auto cost = [&](Flow flow) { return dynamics.rates[flow] * flows[flow] + 0.0; };  // No -0.
  v1::CostBreakdown& costs = *result.mutable_costs();
  costs.set_manufacture(cost(kManufactured));
  costs.set_remanufacture(cost(kRemanufactured));
  costs.set_setup(cost(kManufactureRuns) + cost(kRemanufactureRuns));
  costs.set_serviceable_holding(cost(kHeld));
  costs.set_returned_holding(cost(kReturned));
  costs.set_backlog(cost(kBacklog));
  costs.set_lost_sales(cost(kLost));
  costs.set_disposal(cost(kDisposed) + cost(kLaterCost));
  costs.set_internal_carbon(dynamics.internal_price * flows[kEmissions]);
  costs.set_carbon_tax(cost(kEmissions) - costs.internal_carbon());
  costs.set_allowance_purchases(cost(kPaid));
  costs.set_allowance_sales(cost(kReceived));

  v1::Quantities& quantities = *result.mutable_quantities();
  quantities.set_demand(flows[kDemand]);
  quantities.set_lost_sales(flows[kLost]);
  quantities.set_manufactured(flows[kManufactured]);
  quantities.set_remanufactured(flows[kRemanufactured]);
  quantities.set_disposed(flows[kDisposed]);
  quantities.set_sold(flows[kDemand] - flows[kLost]);
  quantities.set_scrapped(std::max(flows[kHeld] - flows[kServiceable], 0.0) +
                          flows[kScrappedCores]);
  quantities.set_scrapped_cores(flows[kScrappedCores]);
  quantities.set_stock_change(
      std::abs(flows[kStockChange]) > 1e-6 * flows[kDemand] ? flows[kStockChange] : 0);
  quantities.set_allowances_bought(flows[kBought]);
  quantities.set_allowances_sold(flows[kSold]);

  const double periods = std::max(dynamics.horizon, 1);
  v1::MeanStocks& stocks = *result.mutable_mean_stocks();
  stocks.set_serviceable(flows[kServiceable] / periods);
  stocks.set_backlog(flows[kBacklog] / periods);
  stocks.set_returned(flows[kReturned] / periods);
  stocks.set_allowances(flows[kAllowances] / periods);
}

}  // namespace capstock
