// The two ends of the gRPC benchmarks.
//   serving idle                          is a service that does nothing, and prints its address
//   serving calls POLICY COUNT ADDRESS... times single calls to each address, in turns
//   serving batches POLICY ROWS ADDRESS   times batches, from two callers
//   serving plans ADDRESS                 times the PlanRequest that it reads as JSON
// POLICY takes a serviceable stock up to 50, a returned stock up to 25 and a bank up to 60.

#include <google/protobuf/util/json_util.h>
#include <grpcpp/grpcpp.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <iostream>
#include <random>
#include <span>
#include <thread>

#include "capstock/v1/service.grpc.pb.h"

namespace capstock {
namespace {

using Clock = std::chrono::steady_clock;
using Stub = v1::DecisionService::Stub;

class Idle final : public v1::DecisionService::Service {
  grpc::Status Decide(grpc::ServerContext* /*context*/, const v1::DecideRequest* /*request*/,
                      v1::DecideResponse* /*response*/) override {
    return grpc::Status::OK;
  }
};

void ServeIdly() {
  Idle service;
  int port = 0;
  grpc::ServerBuilder builder;
  builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port);
  const auto server = builder.RegisterService(&service).BuildAndStart();
  std::printf("127.0.0.1:%d\n", port);
  std::fflush(stdout);
  server->Wait();
}

std::unique_ptr<Stub> Connect(const char* address) {
  return v1::DecisionService::NewStub(
      grpc::CreateChannel(address, grpc::InsecureChannelCredentials()));
}

void Draw(const char* policy, std::mt19937& random, v1::DecideRequest& request) {
  request.set_policy(policy);
  request.mutable_state()->set_serviceable(static_cast<double>(random() % 51));
  request.mutable_state()->set_returned(static_cast<double>(random() % 26));
  request.mutable_state()->set_allowances(static_cast<double>(random() % 61));
}

void Require(bool answered) {
  if (answered) return;
  std::fputs("a call failed\n", stderr);
  std::exit(1);
}

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

// Prints the median and the 99th percentile of each, in microseconds. Taking turns gives them all
// the same share of whatever else the machine is doing.
void TimeCalls(const char* policy, size_t count, std::span<char*> addresses) {
  constexpr int kTurn = 100;
  std::vector<std::unique_ptr<Stub>> stubs;
  for (const char* address : addresses) stubs.push_back(Connect(address));
  std::vector<std::vector<double>> seconds(stubs.size());
  std::mt19937 random(1);
  for (size_t call = 0; seconds.back().size() < count; ++call) {
    const size_t turn = call / kTurn % stubs.size();
    v1::DecideRequest request;
    v1::DecideResponse response;
    Draw(policy, random, request);
    const auto start = Clock::now();
    grpc::ClientContext context;
    Require(stubs[turn]->Decide(&context, request, &response).ok());
    seconds[turn].push_back(SecondsSince(start));
  }
  for (std::vector<double>& taken : seconds) {
    std::ranges::sort(taken);
    std::printf("%f %f\n", 1e6 * taken[taken.size() / 2], 1e6 * taken[taken.size() * 99 / 100]);
  }
}

// Prints the decisions a second, with the callers' own encoding and decoding.
void TimeBatches(const char* policy, int rows, const char* address) {
  constexpr int kEach = 2'000'000;
  v1::BatchDecideRequest request;
  std::mt19937 random(1);
  while (request.requests_size() < rows) Draw(policy, random, *request.add_requests());
  const auto call = [&] {
    const std::unique_ptr<Stub> stub = Connect(address);
    std::vector<char> memory(size_t{512} * rows);  // Enough for every answer, and used for each.
    for (int done = 0; done < kEach; done += rows) {
      google::protobuf::Arena arena(memory.data(), memory.size());
      auto* response = google::protobuf::Arena::CreateMessage<v1::BatchDecideResponse>(&arena);
      grpc::ClientContext context;
      Require(stub->BatchDecide(&context, request, response).ok() &&
              response->rows_size() == rows && response->rows(rows - 1).code() == 0);
    }
  };
  const auto start = Clock::now();
  std::thread other(call);
  call();
  other.join();
  std::printf("%f\n", 2 * kEach / SecondsSince(start));
}

// Prints the median, in milliseconds.
void TimePlans(const char* address) {
  v1::PlanRequest request;
  Require(google::protobuf::util::JsonStringToMessage(
              std::string(std::istreambuf_iterator<char>(std::cin), {}), &request)
              .ok());
  const std::unique_ptr<Stub> stub = Connect(address);
  std::vector<double> seconds(31);
  for (double& taken : seconds) {
    v1::PlanResponse response;
    const auto start = Clock::now();
    grpc::ClientContext context;
    Require(stub->Plan(&context, request, &response).ok());
    taken = SecondsSince(start);
  }
  std::ranges::sort(seconds);
  std::printf("%f\n", 1e3 * seconds[seconds.size() / 2]);
}

}  // namespace
}  // namespace capstock

int main(int count, char** words) {
  const std::string job = count > 1 ? words[1] : "";
  if (job == "idle") {
    capstock::ServeIdly();
  } else if (job == "calls" && count > 4) {
    capstock::TimeCalls(words[2], std::stoul(words[3]), {words + 4, words + count});
  } else if (job == "batches" && count == 5) {
    capstock::TimeBatches(words[2], std::stoi(words[3]), words[4]);
  } else if (job == "plans" && count == 3) {
    capstock::TimePlans(words[2]);
  } else {
    return 2;
  }
  return 0;
}
