# Two years, month by month, with 912 tonnes of allowances and no trading.
# After section 3.5 of García-Alvarado's thesis; the capacities are assumed.
name: strict-cap
recovery:
  horizon: 24
  demand: {pmf: {1: 1, 2: 2, 3: 3, 4: 4, 5: 4, 6: 3, 7: 2, 8: 1}}
  returns: {pmf: {0: 1, 1: 2, 2: 3, 3: 2, 4: 1}}
  manufacture: {unit_cost: 900, capacity: 10, emissions_per_unit: 12}
  remanufacture: {unit_cost: 1800, capacity: 6, emissions_per_unit: 0.6}
  serviceable: {capacity: 12, holding_cost: 150, lost_sale_cost: 10000}
  returned: {capacity: 8, holding_cost: 16}
  carbon: {bank_limit: 912}
  start: {serviceable: 5, returned: 3, allowances: 912}
