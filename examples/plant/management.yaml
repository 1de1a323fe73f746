# The pump works of lines.yaml, as it would be if remaking cost more than making. It then pays only
# through the carbon that it saves. Its items have prices, so that the year has a profit.
period: week
currency: EUR
items: items_with_prices.csv
history: {file: history.csv}
stock: {file: stock_with_cores.csv}
receipts: {file: receipts.csv}
resources:
  - {name: Assembly, hours: 32, overtime_hours: 10, overtime_cost: 45}
  - {name: Cell, hours: 40}
defaults:
  manufacture_setup_cost: 150
  remanufacture_setup_cost: 60
  manufacture_resource: Assembly
  manufacture_setup_hours: 2
  remanufacture_resource: Cell
  remanufacture_setup_hours: 1
  disposal_cost: 3
carbon:
  buy_price: 75
