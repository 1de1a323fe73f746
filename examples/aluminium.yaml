# A smelter that makes aluminium new or remelts scrap, under cap-and-trade.
# The figures are from García-Alvarado, Paquet, Chaabane and Amodeo; see docs/model.md.
name: aluminium
recovery:
  demand: {pmf: {1: 1, 2: 2, 3: 3, 4: 4, 5: 4, 6: 3, 7: 2, 8: 1}}
  returns: {pmf: {0: 1, 1: 2, 2: 3, 3: 2, 4: 1}}
  manufacture: {unit_cost: 90, capacity: 50, emissions_per_unit: 2}
  remanufacture: {unit_cost: 130, capacity: 20, emissions_per_unit: 1, min_share: 0.1}
  serviceable:
    capacity: 8
    holding_cost: 15
    max_backlog: 1
    backlog_cost: 115
    lost_sale_cost: 179
  returned: {capacity: 4, holding_cost: 1.6}
  carbon:
    bank_limit: 2          # tonnes of allowances that may be carried over
    buy_limit: 2           # tonnes a period
    sell_limit: 2
    buy_price: 1.36
    sell_price: 1.32
    min_cut_to_sell: 0.2   # a sale needs emissions 20% below last period's
