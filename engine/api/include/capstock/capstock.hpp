// The C interface with ownership and exceptions, for C++17 and later. It is all in this header, so
// it works with any compiler and standard library.
#pragma once

#include <capstock/capstock.h>

#include <initializer_list>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace capstock::api {

class Error : public std::runtime_error {
 public:
  Error(int code, const char* message) : std::runtime_error(message), code_(code) {}
  // Such as CAPSTOCK_NOT_FOUND.
  int code() const { return code_; }

 private:
  int code_;
};

// Copies share one policy, and threads may share any of them. Failures throw Error.
class Policy {
 public:
  static Policy FromFile(const std::string& path) { return Open(capstock_open_file, path.c_str()); }
  static Policy FromBytes(std::string_view bytes) {
    return Open(capstock_open_bytes, bytes.data(), bytes.size());
  }
  // Needs libcapstock-store. Version 0 is the active one.
  static Policy FromStore(const std::string& path, const std::string& name, uint32_t version = 0) {
    return Open(capstock_open_store, path.c_str(), name.c_str(), version);
  }

  // As in Decide({{CAPSTOCK_SERVICEABLE, 3}}).outputs[CAPSTOCK_MANUFACTURE].
  capstock_decision Decide(std::initializer_list<capstock_input> inputs, uint32_t flags = 0) const {
    capstock_decision decision;
    capstock_error error;
    const int code =
        capstock_decide(policy_.get(), inputs.begin(), inputs.size(), flags, &decision, &error);
    if (code != CAPSTOCK_OK) throw Error(code, error.message);
    return decision;
  }

  // For a capstock_item. It is valid as long as this policy or a copy of it is.
  const capstock_policy* get() const { return policy_.get(); }
  std::string_view name() const { return capstock_name(policy_.get()); }
  uint32_t version() const { return capstock_version(policy_.get()); }

 private:
  explicit Policy(capstock_policy* policy) : policy_(policy, capstock_close) {}

  template <typename Function, typename... Arguments>
  static Policy Open(Function open, Arguments... arguments) {
    capstock_policy* policy = nullptr;
    capstock_error error;
    const int code = open(arguments..., &policy, &error);
    if (code != CAPSTOCK_OK) throw Error(code, error.message);
    return Policy(policy);
  }

  std::shared_ptr<capstock_policy> policy_;
};

// As capstock_plan.
inline std::vector<capstock_order> Plan(const std::vector<capstock_item>& items) {
  std::vector<capstock_order> orders(items.size());
  capstock_error error;
  const int code = capstock_plan(items.data(), items.size(), orders.data(), &error);
  if (code != CAPSTOCK_OK) throw Error(code, error.message);
  return orders;
}

// Needs libcapstock-plant. Copies are cheap, and threads may share one.
class Plant {
 public:
  explicit Plant(const std::string& store) {
    capstock_plant* plant = nullptr;
    capstock_error error;
    const int code = capstock_open_plant(store.c_str(), &plant, &error);
    if (code != CAPSTOCK_OK) throw Error(code, error.message);
    plant_.reset(plant, capstock_close_plant);
  }

  // As capstock_plan_json.
  std::string Plan(const std::string& request) const {
    char* text = nullptr;
    capstock_error error;
    const int code = capstock_plan_json(plant_.get(), request.c_str(), &text, &error);
    if (code != CAPSTOCK_OK) throw Error(code, error.message);
    return std::unique_ptr<char, void (*)(char*)>(text, capstock_free).get();
  }

 private:
  std::shared_ptr<capstock_plant> plant_;
};

}  // namespace capstock::api
