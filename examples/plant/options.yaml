# What the pump works of management.yaml could build in the next eight years, for `capstock invest`.
years: 8
discount_rate: 0.08
carbon_price: [75, 85, 95, 110, 125, 140]
demand_growth: 0.03
options:
  - {name: second assembly shift, cost: 20000, yearly_cost: 4000, resource: Assembly, hours: 20}
  - {name: larger cell, cost: 30000, resource: Cell, hours: 20}
  - {name: electric furnace, cost: 150000, resource: Assembly, cuts_emissions: 0.4}
