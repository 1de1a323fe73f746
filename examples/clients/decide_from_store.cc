// Asks a store's active policy from C++:  decide_from_store STORE POLICY SERVICEABLE RETURNED

#include <capstock/capstock.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 5)
    throw std::invalid_argument("usage: decide_from_store STORE POLICY SERVICEABLE RETURNED");
  const auto policy = capstock::api::Policy::FromStore(argv[1], argv[2]);
  const capstock_decision decision = policy.Decide(
      {{CAPSTOCK_SERVICEABLE, std::stod(argv[3])}, {CAPSTOCK_RETURNED, std::stod(argv[4])}});
  std::cout << "manufacture " << decision.outputs[CAPSTOCK_MANUFACTURE] << ", remanufacture "
            << decision.outputs[CAPSTOCK_REMANUFACTURE] << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
