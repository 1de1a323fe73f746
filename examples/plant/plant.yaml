# A made-up pump works. Costs are per unit and per week; emissions are in tonnes.
period: week
items: items.csv
history:
  file: history.csv
defaults:
  manufacture_setup_cost: 400
  remanufacture_setup_cost: 120
  disposal_cost: 3
carbon:
  buy_price: 75
models:
  - ../aluminium.yaml
