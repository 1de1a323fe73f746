# A folder uses only those above it. The data goes the way forecast, plan, compile, serve, and the
# plan comes after the compiler here because a night calls that.
capstock_folder(base NAME offline_base
  USES capstock_engine_base absl::time TBB::tbb)
capstock_folder(model USES capstock_offline_base capstock_engine_model Boost::boost)
capstock_folder(forecast USES capstock_model)
# Its regressions are plain loops, which are vectorised only at this level.
target_compile_options(capstock_forecast PRIVATE -fno-math-errno $<$<CONFIG:Release>:-O3>)

capstock_folder(solve/recovery USES capstock_model)
capstock_folder(solve/simulation USES capstock_recovery)
# Highway includes kernels.cc once for each instruction set.
capstock_folder(solve/dp ALONE vectors/kernels.cc USES capstock_recovery absl::flat_hash_map hwy::hwy)
# Their plain copy and fill loops are vectorised only at this level.
foreach(target IN ITEMS capstock_recovery capstock_dp)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O3>)
endforeach()
capstock_folder(solve/genetic USES capstock_dp capstock_simulation)
capstock_folder(solve/newsvendor USES capstock_model)
capstock_folder(solve/strategy GLUE USES capstock_model PkgConfig::cbc)
capstock_folder(solve/account USES capstock_model)

capstock_folder(solve/item NAME offline_item USES capstock_recovery absl::flat_hash_map)
capstock_folder(plan/buying GLUE USES capstock_offline_item)
capstock_folder(plan/allocation USES capstock_offline_item PkgConfig::cbc)

capstock_folder(compile/writer USES capstock_dp capstock_simulation)
capstock_folder(compile/trees USES capstock_offline_item capstock_writer)
capstock_folder(compile/compiler
  USES capstock_account capstock_genetic capstock_newsvendor capstock_offline_item capstock_strategy
       capstock_trees)
capstock_folder(serve/orders NAME order_list USES capstock_compiler capstock_orders)
capstock_folder(serve/insight GLUE USES capstock_order_list)

capstock_folder(plan/carbon GLUE USES capstock_allocation capstock_compiler)
capstock_folder(plan/nightly GLUE USES capstock_buying capstock_carbon capstock_forecast capstock_orders)
capstock_folder(serve/backtest GLUE USES capstock_nightly)
capstock_folder(serve/whatif GLUE USES capstock_nightly capstock_order_list)
