# In order: a folder uses only those above it.
capstock_folder(base NAME offline_base
  USES capstock_engine_base absl::time TBB::tbb)
capstock_folder(model USES capstock_offline_base capstock_engine_model Boost::boost)
capstock_folder(forecast USES capstock_model)
# Its regressions are plain loops, which are vectorised only at this level.
target_compile_options(capstock_forecast PRIVATE -fno-math-errno $<$<CONFIG:Release>:-O3>)

capstock_folder(recovery USES capstock_model)
capstock_folder(simulation USES capstock_recovery)
# Highway includes kernels.cc once for each instruction set.
capstock_folder(dp ALONE sweep/kernels.cc USES capstock_recovery absl::flat_hash_map hwy::hwy)
# Their plain copy and fill loops are vectorised only at this level.
foreach(target IN ITEMS capstock_recovery capstock_dp)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O3>)
endforeach()
capstock_folder(genetic USES capstock_dp capstock_simulation)
capstock_folder(newsvendor USES capstock_model)
capstock_folder(strategy GLUE USES capstock_model PkgConfig::cbc)
capstock_folder(account USES capstock_model)

capstock_folder(item NAME offline_item USES capstock_recovery absl::flat_hash_map)
capstock_folder(buying GLUE USES capstock_offline_item)
capstock_folder(allocation USES capstock_offline_item PkgConfig::cbc)

capstock_folder(writer USES capstock_dp capstock_simulation)
capstock_folder(trees USES capstock_offline_item capstock_writer)
capstock_folder(compiler
  USES capstock_account capstock_genetic capstock_newsvendor capstock_offline_item capstock_strategy
       capstock_trees)
capstock_folder(orders NAME order_list USES capstock_compiler capstock_orders)
capstock_folder(insight GLUE USES capstock_order_list)

capstock_folder(carbon GLUE USES capstock_allocation capstock_compiler)
capstock_folder(nightly GLUE USES capstock_buying capstock_carbon capstock_forecast capstock_orders)
capstock_folder(backtest GLUE USES capstock_nightly)
capstock_folder(whatif GLUE USES capstock_nightly capstock_order_list)
