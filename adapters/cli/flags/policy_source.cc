#include "adapters/cli/flags/policy_source.h"

#include "adapters/files/documents/model_file.h"
#include "engine/base/status.h"
#include "engine/model/provenance.h"
#include "engine/store/store.h"

namespace capstock {

namespace {

absl::StatusOr<Policy> Load(const PolicySource& source) {
  ASSIGN_OR_RETURN(Store opened, Store::Open(source.store));
  ASSIGN_OR_RETURN(StoredPolicy stored, opened.Load(source.name, source.version));
  return std::move(stored.policy);
}

}  // namespace

void PolicySource::Declare(Command command) {
  command.Option("MODEL,--policy", "", &name,
                 "A model file or, with --store, the name of a policy");
  command.Option("--store", "DB", &store, "The store that has the policy");
  command.Option("--version", "N", &version, "An earlier version of it");
  solver.Declare(command, kMaxStatesOfAModel);
}

absl::Status PolicySource::WithModel(const Work& work) const {
  if (name.empty()) return Invalid("give a model file, or a policy's name and --store");
  if (store.empty() && version != 0) return Invalid("--version goes with --store");
  v1::Provenance origin;
  if (store.empty()) {
    ASSIGN_OR_RETURN(*origin.mutable_model(), ReadModelFile(name));
  } else {
    ASSIGN_OR_RETURN(const Policy policy, Load(*this));
    ASSIGN_OR_RETURN(origin, ProvenanceOf(policy));
  }
  return solver.Run([&](const v1::SolveOptions& given, const Progress& progress) {
    v1::SolveOptions options = origin.result().options();
    if (given.has_tree()) options.clear_tree();
    options.MergeFrom(given);
    return At(name, work(origin.model(), options, progress));
  });
}

absl::StatusOr<Policy> PolicySource::LoadOrCompile() const {
  const bool other_tree = solver.tree || solver.tree_leaves > 0 || solver.tree_tolerance;
  if (!store.empty() && !name.empty() && !other_tree) return Load(*this);
  absl::StatusOr<Compiled> compiled;
  RETURN_IF_ERROR(WithModel(
      [&](const v1::Model& model, const v1::SolveOptions& options, const Progress& progress) {
        return (compiled = Compile(model, options, progress)).status();
      }));
  return std::move(compiled->policy);
}

}  // namespace capstock
