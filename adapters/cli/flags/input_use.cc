#include "adapters/cli/flags/input_use.h"

#include <numeric>

#include "adapters/cli/output/print.h"
#include "engine/catalog/messages.h"

namespace capstock {

bool InputUse::Uses(const std::string& policy, const std::string& input) {
  const auto [known, fresh] = inputs_.try_emplace(policy);
  std::set<std::string>& inputs = known->second;
  if (fresh) {
    v1::GetPolicyRequest request;
    request.set_policy(policy);
    request.set_version(version_);
    if (v1::GetPolicyResponse response; engine_.GetPolicy(request, response).ok()) {
      const v1::PolicyInfo& info = response.info();
      inputs.insert(info.inputs().begin(), info.inputs().end());
      inputs.insert(info.optional_inputs().begin(), info.optional_inputs().end());
    }
  }
  return inputs.empty() || inputs.contains(input);
}

void InputUse::Prepare(v1::DecideRequest& request, bool count_on_order) {
  v1::State& message = *request.mutable_state();
  const double due = std::accumulate(message.due().begin(), message.due().end(), 0.0);
  const double on_order = std::max(message.on_order(), due);
  const bool dated = message.due_size() > 0 && Uses(request.policy(), "due");
  if (on_order > 0 && !dated && !Uses(request.policy(), "on_order")) {
    if (count_on_order) {
      message.set_count_on_order(true);
    } else {
      without_on_order_.insert(request.policy());
    }
  }
  // A 0 that is ignored misleads nobody.
  const auto note = [&](absl::string_view name, std::optional<double> value) {
    if (value.value_or(0) == 0 || name == Name(Input::kOnOrder)) return;
    const std::string input(name);
    if (used_.contains(input)) return;
    if (Uses(request.policy(), input)) {
      used_.insert(input);
    } else {
      ignored_.emplace(input, request.policy());
    }
  };
  const State state = FromMessage(message).value_or(State());
  for (size_t i = 0; i < kInputCount; ++i) note(Name(static_cast<Input>(i)), state.values[i]);
  for (const AmountInput& amount : kAmounts) note(amount.name, state.*amount.value);
  note("customer_orders", message.customer_orders_size());
  note("date", state.date ? 1 : 0);
}

void InputUse::Warn() const {
  // An ERP's open orders are easily taken to count, and where they do not, they are ordered twice.
  if (const size_t count = without_on_order_.size(); count > 0) {
    Complain(absl::StrCat("on_order is not counted for ", *without_on_order_.begin(),
                          count > 1 ? absl::StrCat(" and ", count - 1, " more") : "",
                          ", as it has no dates and the lead time is not above 1; --count-on-order "
                          "takes it as stock"));
  }
  for (const auto& [input, policy] : ignored_) {
    if (!used_.contains(input))
      Complain(absl::StrCat(input, " is ignored, as ", policy, " does not use it"));
  }
}

}  // namespace capstock
