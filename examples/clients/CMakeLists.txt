# A project of its own, built against an installed Capstock.
cmake_minimum_required(VERSION 3.16)
project(CapstockClients C CXX)
find_package(Capstock 0.1 REQUIRED)

add_executable(decide decide.c)
target_link_libraries(decide Capstock::capstock)

add_executable(decide_from_store decide_from_store.cc)
target_compile_features(decide_from_store PRIVATE cxx_std_17)
target_link_libraries(decide_from_store Capstock::store)

add_executable(plan_json plan_json.c)
target_link_libraries(plan_json Capstock::plant)
