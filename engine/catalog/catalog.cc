#include "engine/catalog/catalog.h"

#include <algorithm>
#include <set>
#include <utility>

#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/catalog/messages.h"
#include "engine/catalog/plan_rows.h"
#include "engine/policy/plan_period.h"

namespace capstock {
namespace {

constexpr std::chrono::seconds kPatienceForStore(5);

// Their errors do not name the engine's files.
absl::StatusOr<Store> OpenForPins(const std::string& path) {
  absl::StatusOr<Store> store = Store::Open(path, kPatienceForStore);
  if (store.ok()) return store;
  return absl::UnavailableError("that version is not in memory, and the store cannot be read");
}

absl::StatusOr<StoredPolicy> LoadVersion(Store& store, absl::string_view name, uint32_t version) {
  absl::StatusOr<StoredPolicy> stored = store.Load(name, version);
  if (absl::IsNotFound(stored.status())) return NoSuchPolicy(name, version);
  return stored;
}

}  // namespace

Catalog::Catalog(Store::Active active, std::string path)
    : active_(std::move(active)), path_(std::move(path)) {
  index_.reserve(active_.policies.size());
  for (const StoredPolicy& stored : active_.policies) {
    index_.emplace(stored.policy.name(), index_.size());
    set_checksum_ = set_checksum_ * 1'000'003 + stored.policy.checksum() + stored.version;
  }
}

absl::StatusOr<StoredPolicy> Catalog::LoadPinned(const Pins::key_type& key) const {
  {
    const std::lock_guard lock(mutex_);
    if (const auto found = recent_pins_.find(key); found != recent_pins_.end())
      return found->second;
  }
  ASSIGN_OR_RETURN(Store store, OpenForPins(path_));
  absl::StatusOr<StoredPolicy> stored = LoadVersion(store, key.first, key.second);
  RETURN_IF_ERROR(stored.status());
  const std::lock_guard lock(mutex_);
  if (recent_pins_.size() >= kMaxPinnedVersions) recent_pins_.clear();
  return recent_pins_[key] = std::move(stored);
}

absl::StatusOr<const StoredPolicy*> Catalog::Find(absl::string_view name, uint32_t version,
                                                  Pins& pins) const {
  const auto found = index_.find(name);
  const StoredPolicy* active = found != index_.end() ? &active_.policies[found->second] : nullptr;
  if (active != nullptr && (version == 0 || version == active->version)) return active;
  if (name.empty()) return Invalid("policy: give the name of a policy");
  if (version == 0) {
    const auto refusal = std::ranges::find(active_.refused, name, &Store::Refusal::name);
    return refusal != active_.refused.end() ? refusal->reason : NoSuchPolicy(name);
  }
  const Pins::key_type key(name, version);
  if (!pins.contains(key)) {
    if (pins.size() == kMaxPinnedVersions) {
      return Invalid("version: a batch may pin at most ", kMaxPinnedVersions,
                     " different versions; split it");
    }
    pins[key] = LoadPinned(key);
  }
  const absl::StatusOr<StoredPolicy>& pinned = pins[key];
  RETURN_IF_ERROR(pinned.status());
  return &*pinned;
}

absl::Status Catalog::DecideWith(Pins& pins, const v1::DecideRequest& request,
                                 v1::DecideResponse& response,
                                 std::vector<uint64_t>* checksums) const {
  ASSIGN_OR_RETURN(const StoredPolicy* stored, Find(request.policy(), request.version(), pins));
  RETURN_IF_ERROR(Answer(*stored, request, response));
  if (checksums != nullptr) checksums->push_back(stored->policy.checksum());
  return absl::OkStatus();
}

absl::Status Catalog::Decide(const v1::DecideRequest& request, v1::DecideResponse& response,
                             std::vector<uint64_t>* checksums) const {
  Pins pins;
  return DecideWith(pins, request, response, checksums);
}

absl::Status Catalog::BatchDecide(const v1::BatchDecideRequest& request,
                                  v1::BatchDecideResponse& response,
                                  std::vector<uint64_t>* checksums, const Runner& runner) const {
  constexpr int kRowsBetweenLooks = 256;
  if (request.requests_size() > kMaxBatchRows) {
    return Invalid("requests: want at most ", kMaxBatchRows, " in a batch, got ",
                   request.requests_size(), "; split it");
  }
  Pins pins;
  response.mutable_rows()->Reserve(request.requests_size());
  for (const v1::DecideRequest& one : request.requests()) {
    v1::BatchDecideResponse::Row& row = *response.add_rows();
    if (response.rows_size() % kRowsBetweenLooks == 0) RETURN_IF_ERROR(runner.status());
    if (const absl::Status status = DecideWith(pins, one, *row.mutable_decision(), checksums);
        !status.ok()) {
      row.clear_decision();
      row.set_code(status.raw_code());
      row.set_message(std::string(status.message()));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<const v1::NightRecord*> Catalog::Night() const {
  const std::lock_guard lock(night_mutex_);
  if (night_ != nullptr) return night_.get();
  absl::StatusOr<Store> store = Store::Open(path_, kPatienceForStore);
  const absl::StatusOr<std::string> bytes = store.ok() ? store->Record() : store.status();
  if (!bytes.ok())
    return absl::UnavailableError(
        "the night's record is not in memory, and the store cannot be read");
  v1::NightRecord whole;
  if (!whole.ParseFromString(*bytes)) return absl::DataLossError("the night's record is damaged");
  // Most of it is for the next night and for the order list's charts.
  whole.clear_position();
  for (v1::ItemRecord& record : *whole.mutable_item_records()) {
    record.clear_sales();
    record.clear_forecasts();
    record.clear_ahead();
    record.clear_shelf();
  }
  night_ = std::make_unique<v1::NightRecord>(whole);
  return night_.get();
}

absl::StatusOr<std::vector<ServedPolicy>> Catalog::PoliciesFor(
    const v1::PlanRequest& request, const Runner& runner,
    std::map<std::string, absl::Status>& refused) const {
  std::set<absl::string_view> names;
  for (const v1::PlanRequest::Item& item : request.items()) names.insert(item.policy());
  if (HasRows(request)) {
    for (const StoredPolicy& stored : active_.policies) names.insert(stored.policy.name());
    for (const Store::Refusal& refusal : active_.refused) names.insert(refusal.name);
  }
  for (const auto& [name, version] : request.versions()) {
    if (names.insert(name).second && !HasRows(request))
      return Invalid("versions: ", Quoted(name), " is not among the items of this plan");
  }
  std::optional<Store> store;
  std::vector<ServedPolicy> policies;
  for (const absl::string_view name : names) {
    const auto pin = request.versions().find(std::string(name));
    Pins none;
    const absl::StatusOr<const StoredPolicy*> active = Find(name, 0, none);
    if (pin == request.versions().end() || pin->second == 0 ||
        (active.ok() && pin->second == (*active)->version)) {
      if (active.ok()) policies.push_back({(*active)->policy, (*active)->version, (*active)->held});
      if (!active.ok()) refused.emplace(name, active.status());
      continue;
    }
    RETURN_IF_ERROR(runner.status());
    if (!store) {
      ASSIGN_OR_RETURN(store, OpenForPins(path_));
    }
    const absl::StatusOr<StoredPolicy> pinned = LoadVersion(*store, name, pin->second);
    if (pinned.ok()) policies.push_back({pinned->policy, pinned->version, /*held=*/true});
    if (!pinned.ok()) refused.emplace(name, pinned.status());
  }
  return policies;
}

absl::Status Catalog::Plan(
    const v1::PlanRequest& request, v1::PlanResponse& response, const Runner& runner,
    const std::function<absl::Status(std::span<const PlanEntry>)>& keep) const {
  if (std::cmp_greater(request.items_size(), kMostItemsPlanned))
    return Invalid("items: want at most ", kMostItemsPlanned, ", got ", request.items_size());
  if (request.versions().size() > kMostItemsPlanned)
    return Invalid("versions: want at most ", kMostItemsPlanned, ", got ",
                   request.versions().size());
  std::map<std::string, absl::Status> refused;
  ASSIGN_OR_RETURN(const std::vector<ServedPolicy> policies, PoliciesFor(request, runner, refused));
  // Items with their own states can do without it.
  const absl::StatusOr<const v1::NightRecord*> recorded = Night();
  if (HasRows(request)) RETURN_IF_ERROR(recorded.status());
  const v1::NightRecord* night = recorded.value_or(&v1::NightRecord::default_instance());
  std::vector<PlanEntry> entries;
  RETURN_IF_ERROR(AnswerPlan(policies, refused, *night, request, runner, response, entries));
  return keep ? keep(entries) : absl::OkStatus();
}

absl::Status Catalog::ListPolicies(const v1::ListPoliciesRequest& request,
                                   v1::ListPoliciesResponse& response) const {
  const std::vector<StoredPolicy>& policies = active_.policies;
  // The token is the last name of the page before.
  auto next = std::ranges::upper_bound(policies, absl::string_view(request.page_token()), {},
                                       [](const StoredPolicy& one) { return one.policy.name(); });
  uint32_t room = request.page_size() ? std::min(request.page_size(), kMaxPageSize) : kMaxPageSize;
  for (; next != policies.end() && room > 0; ++next, --room) {
    ASSIGN_OR_RETURN(v1::GetPolicyResponse described, Describe(*next));
    response.add_policies()->Swap(described.mutable_info());
  }
  if (next != policies.end()) response.set_next_page_token(response.policies().rbegin()->name());
  response.set_set_checksum(absl::StrCat(absl::Hex(set_checksum_, absl::kZeroPad16)));
  return absl::OkStatus();
}

absl::Status Catalog::GetPolicy(const v1::GetPolicyRequest& request,
                                v1::GetPolicyResponse& response) const {
  Pins pins;
  ASSIGN_OR_RETURN(const StoredPolicy* stored, Find(request.policy(), request.version(), pins));
  ASSIGN_OR_RETURN(response, Describe(*stored));
  if (request.include_compiled()) response.set_compiled(std::string(stored->policy.bytes()));
  return absl::OkStatus();
}

}  // namespace capstock
