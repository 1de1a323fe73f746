capstock_library(offline_base
  SOURCES base/figures.cc base/parallel.cc
  USES absl::function_ref absl::str_format absl::time TBB::tbb)

capstock_library(model
  SOURCES model/faults.cc model/fit.cc model/pmf.cc model/numbers.cc model/prices.cc model/season.cc
          model/validate.cc model/validate_recovery.cc model/validate_strategy.cc
  USES capstock_policy capstock_proto absl::str_format Boost::boost)

capstock_library(recovery
  SOURCES recovery/anderson.cc recovery/average_cost.cc recovery/bellman.cc recovery/buffer.cc
          recovery/chain.cc recovery/dynamics.cc recovery/finite_horizon.cc recovery/flows.cc
          recovery/grid.cc recovery/kernels.cc recovery/lattice.cc recovery/lead_time.cc
          recovery/level_rule.cc recovery/min_max.cc recovery/multichain.cc
          recovery/policy_values.cc recovery/simulate.cc recovery/solve.cc recovery/sweep_plan.cc
          recovery/sweep_worker.cc recovery/transitions.cc
  USES capstock_model capstock_offline_base absl::flat_hash_map absl::str_format hwy::hwy)
# Its plain copy and fill loops are vectorised only at this level.
target_compile_options(capstock_recovery PRIVATE $<$<CONFIG:Release>:-O3>)

capstock_library(genetic
  SOURCES genetic/chromosome.cc genetic/evolve.cc
  USES capstock_recovery absl::flat_hash_map)

capstock_library(newsvendor
  SOURCES newsvendor/continuous.cc newsvendor/program.cc
  USES capstock_model capstock_offline_base)

capstock_library(strategy
  SOURCES strategy/cbc.cc strategy/formulation.cc strategy/solve.cc strategy/verify.cc
  USES capstock_model capstock_offline_base absl::str_format PkgConfig::cbc)

capstock_library(account
  SOURCES account/account.cc
  USES capstock_model capstock_offline_base)

# Writing policies, apart from choosing what goes in them, which needs the trees as well.
capstock_library(writer
  SOURCES compiler/grid_points.cc compiler/recovery_policy.cc compiler/table.cc compiler/writer.cc
  USES capstock_recovery absl::flat_hash_map)

capstock_library(trees
  SOURCES insight/appraiser.cc insight/grower.cc insight/simple_rules.cc insight/trees.cc
  USES capstock_writer)

capstock_library(compiler
  SOURCES compiler/compare.cc compiler/compile.cc compiler/job.cc compiler/run_account.cc
          compiler/run_newsvendor.cc compiler/run_recovery.cc compiler/run_strategy.cc
  USES capstock_account capstock_genetic capstock_newsvendor capstock_strategy capstock_trees)

capstock_library(plant
  SOURCES plant/attempt.cc plant/changes.cc plant/contest.cc plant/item_model.cc plant/night.cc
          plant/night_plan.cc plant/price_search.cc plant/rough_plant.cc plant/series.cc
          plant/shard.cc plant/shared_account.cc
  USES capstock_compiler)

capstock_library(insight
  SOURCES insight/explain.cc insight/sweep.cc
  USES capstock_compiler)
