#include "engine/server/health.h"

#include <chrono>

namespace capstock {
namespace {

// Each holds a thread, and needs no credentials.
constexpr int kMaxWatchers = 64;
constexpr std::chrono::milliseconds kLookForCancellation(250);

}  // namespace

HealthService::Response HealthService::StatusOf(const Request& request) {
  const bool known =
      request.service().empty() || request.service() == "capstock.v1.DecisionService";
  const std::lock_guard lock(mutex_);
  Response response;
  response.set_status(!known     ? Response::SERVICE_UNKNOWN
                      : stopped_ ? Response::NOT_SERVING
                                 : Response::SERVING);
  return response;
}

grpc::Status HealthService::Check(grpc::ServerContext* /*context*/, const Request* request,
                                  Response* response) {
  *response = StatusOf(*request);
  if (response->status() != Response::SERVICE_UNKNOWN) return grpc::Status::OK;
  return {grpc::StatusCode::NOT_FOUND, "no service has that name"};
}

grpc::Status HealthService::Watch(grpc::ServerContext* context, const Request* request,
                                  grpc::ServerWriter<Response>* writer) {
  if (const std::lock_guard lock(mutex_); watchers_ < kMaxWatchers) {
    ++watchers_;
  } else {
    return {grpc::StatusCode::RESOURCE_EXHAUSTED, "too many watchers; use Check"};
  }
  const Response first = StatusOf(*request);
  writer->Write(first);
  {
    std::unique_lock lock(mutex_);
    while (!stopped_ && !context->IsCancelled()) stopping_.wait_for(lock, kLookForCancellation);
    --watchers_;
  }
  if (const Response last = StatusOf(*request); last.status() != first.status())
    writer->Write(last);
  return {grpc::StatusCode::UNAVAILABLE, "the engine is stopping"};
}

void HealthService::Stop() {
  const std::lock_guard lock(mutex_);
  stopped_ = true;
  stopping_.notify_all();
}

}  // namespace capstock
