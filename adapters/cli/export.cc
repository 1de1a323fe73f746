#include "adapters/cli/command.h"
#include "adapters/files/output_file.h"
#include "engine/base/status.h"
#include "engine/store/store.h"

namespace capstock {
namespace {

struct Flags {
  std::string policy;
  std::string store;
  uint32_t version = 0;
  std::string out;
};

absl::StatusOr<Done> Run(const Flags& flags) {
  ASSIGN_OR_RETURN(Store store, Store::Open(flags.store));
  ASSIGN_OR_RETURN(const StoredPolicy stored, store.Load(flags.policy, flags.version));
  RETURN_IF_ERROR(WriteFile(flags.out, stored.policy.bytes()));
  return Done::kAll;
}

}  // namespace

void AddExport(Command capstock) {
  Command command = capstock.Add("export", "Write a policy to a file, for libcapstock",
                                 "capstock export PUMP-100 --store plant.db --out pump.policy");
  Flags& flags = command.Runs(Run);
  command.Argument("NAME", &flags.policy, "The policy");
  command.Required("--store", "DB", &flags.store, "The store");
  command.Option("--version", "N", &flags.version, "An earlier version");
  command.Required("--out", "FILE", &flags.out, "Where to write it");
}

}  // namespace capstock
