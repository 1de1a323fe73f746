// gRPC's standard health service.
//
// gRPC has one built in, but it runs on callbacks, whose threads then poll every connection. That
// adds a hand-over between threads, and about a quarter, to the time of every other call.
#pragma once

#include <condition_variable>
#include <mutex>

#include "grpc/health/v1/health.grpc.pb.h"

namespace capstock {

class HealthService final : public grpc::health::v1::Health::Service {
 public:
  using Request = grpc::health::v1::HealthCheckRequest;
  using Response = grpc::health::v1::HealthCheckResponse;

  grpc::Status Check(grpc::ServerContext* context, const Request* request,
                     Response* response) override;
  grpc::Status Watch(grpc::ServerContext* context, const Request* request,
                     grpc::ServerWriter<Response>* writer) override;

  // From now on nothing is serving. Tells the watchers so, and ends their calls.
  void Stop();

 private:
  Response StatusOf(const Request& request);

  std::mutex mutex_;
  std::condition_variable stopping_;
  bool stopped_ = false;
  int watchers_ = 0;
};

}  // namespace capstock
