// What many tests need: models from text, policies from models, scratch files and matchers.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "engine/policy/policy.h"

namespace capstock {

// The path of a file in the source tree.
std::string InTree(const std::string& path);
std::string ReadBytes(const std::string& path);

// These end the test with an exception if their input is faulty.
v1::Model ModelFrom(const std::string& yaml);
Policy PolicyFrom(const v1::Model& model, uint32_t max_states = 0);

// examples/aluminium.yaml.
v1::Model Aluminium();

State StateOf(std::initializer_list<std::pair<Input, double>> inputs);

// A folder that is removed with all that it holds.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::string Path(const std::string& name) const { return folder_ + "/" + name; }
  // Returns the path.
  std::string Write(const std::string& name, const std::string& content) const;

 private:
  std::string folder_;
};

// Holds if `status` has `code`, and each of `parts` in its message.
testing::AssertionResult Fails(const absl::Status& status, absl::StatusCode code,
                               std::initializer_list<absl::string_view> parts = {});
inline testing::AssertionResult IsRefused(const absl::Status& status,
                                          std::initializer_list<absl::string_view> parts) {
  return Fails(status, absl::StatusCode::kInvalidArgument, parts);
}

}  // namespace capstock
