#include "tests/support/random_model.h"

#include <random>
#include <string>

namespace capstock {
namespace {

class Dice {
 public:
  explicit Dice(uint64_t seed) : random_(seed) {}

  int Int(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }
  bool Chance(int percent) { return Int(1, 100) <= percent; }
  double Money(int low, int high) { return Int(100 * low, 100 * high) / 100.0; }
  double OneOf(std::initializer_list<double> values) {
    return values.begin()[Int(0, static_cast<int>(values.size()) - 1)];
  }

 private:
  std::mt19937_64 random_;
};

// A single quantity is common: it makes chains that are periodic, or that fall apart.
void FillDistribution(Dice& dice, int most, v1::Distribution& distribution) {
  for (int left = dice.Int(1, 3); left > 0; --left) {
    (*distribution.mutable_pmf())[dice.Int(0, most)] = dice.Int(1, 9);
  }
}

void FillProcess(Dice& dice, int capacity, v1::Process& process) {
  process.set_unit_cost(dice.Money(5, 90));
  process.set_setup_cost(dice.Chance(50) ? dice.Money(5, 120) : 0);
  process.set_capacity(capacity);
  process.set_emissions_per_unit(dice.OneOf({0, 0.5, 1, 1, 1.5, 2}));
  if (dice.Chance(20)) process.set_min_lot(2);
  if (dice.Chance(15)) process.set_lot_multiple(2);
}

void FillPrices(Dice& dice, v1::RecoveryModel& model) {
  v1::Carbon& carbon = *model.mutable_carbon();
  const double buy = dice.Money(1, 60);
  const double kept = dice.OneOf({0.6, 0.97, 1});
  if (dice.Chance(75)) {
    carbon.set_buy_price(buy);
    carbon.set_sell_price(buy * kept);
    return;
  }
  const int levels = dice.Int(2, 3);
  const bool moves = dice.Chance(80);
  for (int level = 0; level < levels; ++level) {
    v1::Carbon::PriceLevel& price = *carbon.add_price_levels();
    price.set_buy(buy * (level + 1));
    price.set_sell(price.buy() * kept);
    if (!moves) continue;
    auto& row = *carbon.add_price_transitions()->mutable_to();
    row.Resize(levels, 0);
    const bool absorbing = dice.Chance(35);
    for (int quarter = 0; quarter < 4; ++quarter)
      row[absorbing ? level : dice.Int(0, levels - 1)] += 0.25;
  }
  model.mutable_start()->set_price_level(dice.Int(0, levels - 1));
}

void FillBank(Dice& dice, v1::RecoveryModel& model) {
  v1::Carbon& carbon = *model.mutable_carbon();
  carbon.set_bank_limit(dice.OneOf({0, 1, 2, 2.3, 3, 4}));
  carbon.set_grant(dice.OneOf({0, 0, 0.5, 1, 2, 3, 9}));
  carbon.set_buy_limit(dice.OneOf({0, 1, 2, 3, 6}));
  carbon.set_sell_limit(dice.OneOf({0, 1, 2, 5}));
  carbon.set_lot(dice.OneOf({0.5, 1, 1, 2}));
  model.mutable_start()->set_allowances(std::min(dice.OneOf({0, 1, 1.3, 4}), carbon.bank_limit()));
  if (dice.Chance(35)) {
    carbon.set_min_cut_to_sell(dice.OneOf({0, 0.2, 0.5, 0.9, 1}));
    model.mutable_start()->set_last_emissions(dice.OneOf({0, 2, 2.6, 40}));
  }
}

}  // namespace

v1::Model RandomModel(uint64_t seed) {
  Dice dice(seed);
  v1::Model whole;
  whole.set_name("random-" + std::to_string(seed));
  v1::RecoveryModel& model = *whole.mutable_recovery();
  if (dice.Chance(40)) model.set_horizon(dice.Int(1, 6));
  if (dice.Chance(40)) model.set_lead_time(0);
  const int periods = !dice.Chance(25) ? 0 : model.has_horizon() ? model.horizon() : dice.Int(2, 3);
  for (int i = 0; i < periods; ++i) FillDistribution(dice, 4, *model.add_demand_by_period());
  if (periods == 0) FillDistribution(dice, 4, *model.mutable_demand());
  FillProcess(dice, dice.Int(2, 5), *model.mutable_manufacture());

  v1::ServiceableStock& stock = *model.mutable_serviceable();
  stock.set_capacity(dice.Int(0, 5));
  stock.set_holding_cost(dice.Money(1, 12));
  stock.set_max_backlog(dice.Int(0, 2));
  stock.set_backlog_cost(dice.Money(5, 90));
  stock.set_lost_sale_cost(dice.Money(60, 400));
  model.mutable_start()->set_serviceable(dice.Int(-stock.max_backlog(), stock.capacity()));

  if (dice.Chance(70)) {
    const int lists = dice.Chance(50) ? periods : 0;
    for (int i = 0; i < lists; ++i) FillDistribution(dice, 3, *model.add_returns_by_period());
    if (lists == 0 && dice.Chance(85)) FillDistribution(dice, 3, *model.mutable_returns());
    FillProcess(dice, dice.Int(2, 3), *model.mutable_remanufacture());
    model.mutable_remanufacture()->set_min_share(dice.OneOf({0, 0, 0.1, 0.5, 1}));
    model.mutable_returned()->set_capacity(dice.Int(1, 3));
    model.mutable_returned()->set_holding_cost(dice.Money(1, 4));
    model.mutable_returned()->set_disposal_cost(dice.Chance(50) ? dice.Money(1, 30) : 0);
    model.mutable_start()->set_returned(dice.Int(0, model.returned().capacity()));
  }
  if (dice.Chance(85)) {
    FillPrices(dice, model);
    if (dice.Chance(30)) model.mutable_carbon()->set_tax(dice.Money(1, 20));
    if (dice.Chance(80)) FillBank(dice, model);
  }
  return whole;
}

}  // namespace capstock
