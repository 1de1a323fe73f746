// A plant's carbon as limits of its year's plan, and what that plan then says of them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/plant.pb.h"
#include "offline/base/monitor.h"
#include "offline/plan/allocation/year_plan.h"
#include "offline/plan/carbon/plant_carbon.h"

namespace capstock {

// The value of an allowance under a strategy, and the words for it.
struct StrategyPrice {
  static absl::StatusOr<StrategyPrice> Of(const v1::Model& strategy, int year,
                                          const Progress& progress);

  double price = 0;
  std::string reason;
};

// The days of the budget's year that holds the middle of `period`. The last is the day after it.
std::pair<absl::CivilDay, absl::CivilDay> BudgetYearOf(const v1::CarbonBudget& budget,
                                                       int64_t period, Span span);

class CarbonPlan {
 public:
  // `plant` must outlive this, and has the tonnes emitted if it has a budget. `period` is the first
  // that is planned.
  CarbonPlan(const v1::Plant& plant, std::optional<StrategyPrice> strategy, int64_t period);

  // Empty if nothing ties the items together.
  const std::vector<TonneLimit>& limits() const { return limits_; }
  // Gives an item the prices that are known before the plan. `level` is today's.
  void Charge(int level, v1::RecoveryModel& model) const;
  // What is left of the budget, if there is one.
  void AddBudget(v1::ItemTerms& terms) const;

  // Once the year is planned: moves the account's price from the item's terms to its internal
  // price.
  void Settle(const PlannedYear& year, v1::RecoveryModel& model) const;
  // `errors` say how far the plant's emissions stray. Adds to `warnings` if a cap cannot be kept.
  v1::CarbonReport Report(const PlannedYear& year, const v1::EmissionsOutlook& errors, int level,
                          google::protobuf::RepeatedPtrField<std::string>& warnings) const;

 private:
  void ReportBudget(const PlannedYear& year, const v1::EmissionsOutlook& errors,
                    v1::BudgetReport& report) const;

  const v1::PlantCarbon& carbon_;
  std::optional<StrategyPrice> strategy_;
  Span span_;
  Market market_;
  absl::CivilDay year_end_;  // The first day after the budget's year.
  // This year's budget, later years' and the account's, as far as the plant has them.
  std::vector<TonneLimit> limits_;
  bool trades_ = false;
};

}  // namespace capstock
