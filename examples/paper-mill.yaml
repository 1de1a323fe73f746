# A paper mill under California's rules, which may add a line for recycled fibre.
# After García-Alvarado, Paquet and Chaabane (2016); see docs/strategy.md for what is assumed.
name: paper-mill
strategy:
  first_year: 2015
  years: 19
  discount_rate: 0.02
  demand: [590000]
  price: 900
  lost_sale_cost: 270
  manufacture: {unit_cost: 200, material_cost: 300, emissions_per_unit: 4.0, capacity: 590000}
  remanufacture: {unit_cost: 350, material_cost: 200, emissions_per_unit: 1.9, capacity: 0}
  virgin: {capacity: 108000, holding_cost: 10}
  recovered: {capacity: 72000, holding_cost: 6}
  serviceable: {capacity: 180000, holding_cost: 180, end_min: 5700}
  expansion: {max_capacity: 590000, fixed_cost: 1000000, unit_cost: 10}
  abatement:
    - {spend: 5000000, allowances: 250000}
    - {spend: 4000000, allowances: 40000}
  scheme:
    benchmark: 1.31
    assistance: [1]
    cap_factor: [1, 0.98, 0.9604, 0.9412, 0.9224, 0.9039, 0.8858, 0.8681, 0.8508, 0.8337,
                 0.8171, 0.8007, 0.7847, 0.769, 0.7536, 0.7386, 0.7238, 0.7093, 0.6951]
    output_before: [590000, 590000]
    annual_surrender_share: 0.3
    closing_years: [2018, 2021, 2024, 2027, 2030, 2033]
    auctions_per_year: 4
    lot: 1000
    buy_price: [30]
    sell_price: [29.1]
    buy_limit: 10000000
    sell_limit: 10000000
    advance_years: 3
    advance_limit: 2000000
    holding_limit: 11000000
    holding_end_min: 1000
    compliance_end_min: 1000
