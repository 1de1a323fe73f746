// publisher STORE FIRST COUNT publishes COUNT sets, numbered from FIRST, and prints each number
// once it is done. A set is the policies p0 to p7, which all answer "manufacture" with its number.

#include <iostream>

#include "engine/store/store.h"
#include "offline/compile/writer/writer.h"

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  capstock::Store store = capstock::Store::OpenOrCreate(argv[1]).value();
  const int first = std::stoi(argv[2]);
  for (int set = first; set < first + std::stoi(argv[3]); ++set) {
    std::vector<capstock::Policy> policies;
    for (int i = 0; i < 8; ++i) {
      capstock::PolicyParts parts = {.name = "p" + std::to_string(i),
                                     .outputs = {capstock::Output::kManufacture}};
      capstock::SetRows(std::array{static_cast<double>(set)}, parts);
      policies.push_back(capstock::Policy::Open(WritePolicy(parts)).value());
    }
    if (!store.Publish(policies).ok()) return 1;
    std::cout << set << '\n' << std::flush;
  }
}
