# The pump works with its limits. One line assembles everything that is made new, and it closes for two
# weeks in February. A cell remanufactures, and both pumps are remade from the same housing. The seal
# kit is bought. The works has a carbon budget for the year, and pays for each tonne too.
period: week
items: items_on_lines.csv
history: {file: history.csv}
stock: {file: stock_with_cores.csv}
receipts: {file: receipts.csv}
customer_orders: {file: customer_orders.csv}
production: {file: production.csv}
resources:
  - name: Assembly
    hours: 40
    overtime_hours: 8
    overtime_cost: 45
    calendar:
      - {from: 2026-02-09, to: 2026-02-22, hours: 0}
  - name: Cell
    hours: 40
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
  budget: {tonnes: 1150}
