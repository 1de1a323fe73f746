# The pump works under California's cap-and-invest program, before the amendments proposed in 2026.
# Sections are those of title 17 of its Code of Regulations. The plant's own figures are made up.
period: week
items: items.csv
history: {file: history.csv}
defaults: {manufacture_setup_cost: 400, remanufacture_setup_cost: 120, disposal_cost: 3}
carbon:
  buy_price: 30
  sell_price: 29
  compliance:
    allocation: 900
    offsets: 50
    allocation_date: 10-24       # 95871
    allocation_in_advance: true
    deadline: 11-01              # 95856
    annual_surrender_share: 0.3  # 95855
    closing_years: [2027]        # for 2024 to 2026 (95840); add later periods as they are fixed
    late_multiple: 4             # 95857
    offset_share: 0.06           # 95854
    offset_share_from: 2026
    earlier_offset_share: 0.04   # for the emissions of 2021 to 2025
