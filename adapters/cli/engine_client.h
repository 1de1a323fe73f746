// The decision service as a command sees it: in a store, or at a running engine.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "adapters/cli/command.h"
#include "capstock/v1/service.pb.h"

namespace capstock {

// service.proto documents the calls.
class EngineClient {
 public:
  virtual ~EngineClient() = default;

  virtual absl::Status BatchDecide(const v1::BatchDecideRequest& request,
                                   v1::BatchDecideResponse& response) = 0;
  virtual absl::Status ListPolicies(const v1::ListPoliciesRequest& request,
                                    v1::ListPoliciesResponse& response) = 0;
  virtual absl::Status GetPolicy(const v1::GetPolicyRequest& request,
                                 v1::GetPolicyResponse& response) = 0;

  // Every page, all of one set.
  absl::StatusOr<v1::ListPoliciesResponse> ListAll();
};

struct ServerFlags {
  void Declare(Command command, const std::string& help);
  absl::StatusOr<std::unique_ptr<EngineClient>> Connect() const;

  std::string address;
  std::string token_file;
  std::string tls_ca;
  std::string tls_certificate;
  std::string tls_key;
  bool tls = false;
};

struct EngineFlags {
  void Declare(Command command);

  // From a store, only the policy `only` in `version` is loaded, unless `only` is empty.
  absl::StatusOr<std::unique_ptr<EngineClient>> Connect(const std::string& only = "",
                                                        uint32_t version = 0) const;

  std::string store;
  ServerFlags server;
};

}  // namespace capstock
