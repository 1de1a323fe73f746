# libcapstock, libcapstock-store and libcapstock-plant: the libraries for plant programs.
foreach(pair IN ITEMS "lookup;capstock;policy" "stores;capstock-store;store"
                      "plants;capstock-plant;catalog")
  list(POP_FRONT pair target file inner)
  add_library(${target} SHARED ${target}.cc)
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
  target_link_libraries(${target} PRIVATE capstock_${inner} capstock_options)
  target_link_options(${target} PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${file} VERSION ${PROJECT_VERSION} SOVERSION 0 CXX_VISIBILITY_PRESET hidden
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
endforeach()
target_link_libraries(stores PUBLIC lookup)
set_target_properties(lookup PROPERTIES EXPORT_NAME capstock)
set_target_properties(stores PROPERTIES EXPORT_NAME store INSTALL_RPATH $ORIGIN)
target_link_libraries(plants PUBLIC lookup)
set_target_properties(plants PROPERTIES EXPORT_NAME plant INSTALL_RPATH $ORIGIN)
