#include "engine/catalog/messages.h"

#include "engine/base/calendar.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/model/provenance.h"

namespace capstock {
namespace {

// The accessors of an optional number in a message.
template <typename Message>
struct Field {
  std::optional<double> Get(const Message& message) const {
    return (message.*has)() ? std::optional((message.*get)()) : std::nullopt;
  }

  bool (Message::*has)() const;
  double (Message::*get)() const;
  void (Message::*set)(double);
};

#define FIELD(Message, name) \
  Field<v1::Message> { &v1::Message::has_##name, &v1::Message::name, &v1::Message::set_##name }

// In the order of Input and of Output.
constexpr std::array kInputFields = {
    FIELD(State, serviceable),    FIELD(State, returned), FIELD(State, allowances),
    FIELD(State, last_emissions), FIELD(State, period),   FIELD(State, allowance_price),
    FIELD(State, quota),          FIELD(State, on_order),
};
constexpr std::array kOutputFields = {
    FIELD(DecideResponse, manufacture), FIELD(DecideResponse, remanufacture),
    FIELD(DecideResponse, buy),         FIELD(DecideResponse, sell),
    FIELD(DecideResponse, emissions),   FIELD(DecideResponse, order),
    FIELD(DecideResponse, sales),       FIELD(DecideResponse, advance_buy),
    FIELD(DecideResponse, surrender),   FIELD(DecideResponse, investment),
    FIELD(DecideResponse, expansion),
};
constexpr std::array kAmountFields = {FIELD(State, committed), FIELD(State, emitted),
                                      FIELD(State, owed)};
static_assert(kAmountFields.size() == kAmounts.size());
static_assert(kInputFields.size() == kInputCount && kOutputFields.size() == kOutputCount);

#undef FIELD

void ListInputs(const Policy& policy, v1::PolicyInfo& info) {
  const auto add = [](auto* list, std::initializer_list<const char*> names) {
    list->Add(names.begin(), names.end());
  };
  for (size_t i = 0; i < kInputCount; ++i) {
    for (const Axis& axis : policy.axes()) {
      if (axis.input != static_cast<Input>(i)) continue;
      if (axis.required()) info.add_inputs(std::string(Name(axis.input)));
      if (axis.lookup == Lookup::kCalendar) add(info.mutable_optional_inputs(), {"period", "date"});
      if (axis.lookup == Lookup::kOptionalLevel) info.add_optional_inputs("allowance_price");
      if (axis.input == Input::kServiceable) info.add_optional_inputs("committed");
      if (axis.input == Input::kOnOrder && policy.plan() == nullptr)
        info.add_optional_inputs("due");
    }
  }
  if (policy.plan() != nullptr) add(info.mutable_optional_inputs(), {"due", "customer_orders"});
  if (policy.compliance() == nullptr) return;
  add(info.mutable_inputs(), {"date", "emitted", "owed"});
  info.add_optional_inputs("allowance_price");
}

}  // namespace

absl::StatusOr<State> FromMessage(const v1::State& message) {
  State state;
  state.due = {message.due().data(), static_cast<size_t>(message.due_size())};
  state.customer_orders = {message.customer_orders().data(),
                           static_cast<size_t>(message.customer_orders_size())};
  state.cores_due = {message.cores_due().data(), static_cast<size_t>(message.cores_due_size())};
  state.count_on_order = message.count_on_order();
  for (size_t i = 0; i < kAmounts.size(); ++i)
    state.*kAmounts[i].value = kAmountFields[i].Get(message);
  if (message.has_period_left()) state.period_left = message.period_left();
  if (message.has_sold()) state.sold = message.sold();
  for (const v1::State::Released& work : message.released())
    state.released.push_back({work.ahead(), work.remanufacture(), work.quantity(), work.done()});
  state.date = ParseIsoDay(message.date());
  if (message.has_date() && !state.date)
    return Invalid("date: want a day, such as 2025-01-31, got ", Quoted(message.date()));
  for (size_t i = 0; i < kInputCount; ++i) state.values[i] = kInputFields[i].Get(message);
  return state;
}

v1::State ToMessage(const State& state) {
  v1::State message;
  for (size_t i = 0; i < kInputCount; ++i) {
    if (const std::optional<double> value = state.values[i]) (message.*kInputFields[i].set)(*value);
  }
  message.mutable_due()->Add(state.due.begin(), state.due.end());
  message.mutable_customer_orders()->Add(state.customer_orders.begin(),
                                         state.customer_orders.end());
  message.mutable_cores_due()->Add(state.cores_due.begin(), state.cores_due.end());
  if (state.count_on_order) message.set_count_on_order(true);
  for (size_t i = 0; i < kAmounts.size(); ++i) {
    if (const std::optional<double> value = state.*kAmounts[i].value)
      (message.*kAmountFields[i].set)(*value);
  }
  if (state.period_left) message.set_period_left(*state.period_left);
  if (state.sold) message.set_sold(*state.sold);
  for (const ReleasedWork& work : state.released) {
    v1::State::Released& out = *message.add_released();
    out.set_ahead(work.ahead);
    out.set_remanufacture(work.remade);
    out.set_quantity(work.units);
    out.set_done(work.done);
  }
  if (state.date) message.set_date(absl::FormatCivilTime(*state.date));
  return message;
}

absl::Status CheckRequestId(const std::string& id) {
  constexpr size_t kLongestId = 200;
  if (id.size() <= kLongestId) return absl::OkStatus();
  return Invalid("request_id: want at most ", kLongestId, " bytes, got ", id.size());
}

absl::Status Answer(const StoredPolicy& stored, const v1::DecideRequest& request,
                    v1::DecideResponse& response) {
  RETURN_IF_ERROR(CheckRequestId(request.request_id()));
  std::vector<std::string> path;
  ASSIGN_OR_RETURN(const State state, FromMessage(request.state()));
  ASSIGN_OR_RETURN(
      const Decision decision,
      stored.policy.Decide(state, request.strict() ? OffGrid::kRefuse : OffGrid::kClamp,
                           request.explain() ? &path : nullptr));
  for (std::string& step : path) response.add_path(std::move(step));
  response.set_policy(stored.policy.name().data(), stored.policy.name().size());
  response.set_version(stored.version);
  response.set_adjusted(decision.adjusted);
  for (const Output output : stored.policy.outputs()) {
    (response.*kOutputFields[static_cast<size_t>(output)].set)(decision[output]);
  }
  for (size_t i = 0; i < kInputCount; ++i) {
    if (decision.clamped[i]) response.add_clamped(std::string(Name(static_cast<Input>(i))));
  }
  return absl::OkStatus();
}

std::optional<double> OutputOf(const v1::DecideResponse& response, Output output) {
  return kOutputFields[static_cast<size_t>(output)].Get(response);
}

std::string ChecksumText(const Policy& policy) {
  return absl::StrCat(absl::Hex(policy.checksum(), absl::kZeroPad16));
}

absl::StatusOr<v1::GetPolicyResponse> Describe(const StoredPolicy& stored) {
  const Policy& policy = stored.policy;
  v1::GetPolicyResponse response;
  absl::StatusOr<v1::Provenance> origin = ProvenanceOf(policy);
  RETURN_IF_ERROR(At(Quoted(policy.name()), origin.status()));
  *response.mutable_provenance() = *std::move(origin);
  const v1::SolveResult& result = response.provenance().result();
  v1::PolicyInfo& info = *response.mutable_info();
  info.set_name(std::string(policy.name()));
  info.set_version(stored.version);
  info.set_states(policy.states());
  info.set_bytes(static_cast<uint32_t>(policy.bytes().size()));
  info.set_cost(result.has_npv() ? -result.npv() : result.cost());
  info.set_exact(result.exact());
  ListInputs(policy, info);
  for (const Output output : policy.outputs()) info.add_outputs(std::string(Name(output)));
  info.set_published_at(stored.published_at);
  info.set_checksum(ChecksumText(policy));
  info.set_held(stored.held);
  return response;
}

}  // namespace capstock
