// DecisionService over gRPC, with standard health checks and reflection.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace grpc {
class Server;
class Service;
}  // namespace grpc

namespace capstock {

class Catalog;

inline constexpr int kMaxRequestBytes = 16 << 20;

struct ServerOptions {
  // HOST:PORT. Port 0 picks a free one.
  std::string listen = "127.0.0.1:50051";
  // Permits a host beyond loopback, though calls are neither encrypted nor authenticated.
  bool insecure = false;
};

// Serves on threads of its own from Start until it is destroyed, which lets calls in progress
// finish.
class Server {
 public:
  // InvalidArgument for an address that is malformed or not permitted; Unavailable if it is taken.
  static absl::StatusOr<std::unique_ptr<Server>> Start(std::shared_ptr<const Catalog> catalog,
                                                       const ServerOptions& options);
  ~Server();

  // HOST:PORT, with the port that was bound.
  const std::string& address() const { return address_; }

 private:
  Server();

  std::unique_ptr<grpc::Service> service_;
  std::unique_ptr<grpc::Server> server_;
  std::string address_;
};

}  // namespace capstock
