# A made-up bakery: bread is baked each morning, and what is left at night is waste.
# A month's waste is free of tax up to a quota.
name: bakery
newsvendor:
  demand: {poisson: {mean: 40}}
  overage_cost: 1      # a loaf thrown away
  underage_cost: 3     # a customer turned away
  disposal_tax: 4      # a loaf thrown away beyond the quota
  quota_reward: 0.5    # a loaf of the quota left at the end
  quota: 60
  periods: 26
