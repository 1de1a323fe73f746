#include <cstdlib>
#include <cstring>

#include "engine/api/handle.h"
#include "engine/catalog/catalog.h"
#include "engine/catalog/json.h"

struct capstock_plant {
  capstock_plant(capstock::Store::Active active, const char* path)
      : catalog(std::move(active), path) {}

  capstock::Catalog catalog;
};

int capstock_open_plant(const char* path, capstock_plant** plant, capstock_error* error) {
  if (plant != nullptr) *plant = nullptr;
  return capstock::AsC(error, [&]() -> absl::Status {
    if (path == nullptr || plant == nullptr) return capstock::Invalid("an argument is NULL");
    ASSIGN_OR_RETURN(capstock::Store store, capstock::Store::Open(path));
    ASSIGN_OR_RETURN(capstock::Store::Active active, store.LoadActive());
    auto opened = std::make_unique<capstock_plant>(std::move(active), path);
    // Now, so that it is of the same night as the policies.
    RETURN_IF_ERROR(opened->catalog.Night().status());
    *plant = opened.release();
    return absl::OkStatus();
  });
}

void capstock_close_plant(capstock_plant* plant) { delete plant; }

int capstock_plan_json(const capstock_plant* plant, const char* request, char** response,
                       capstock_error* error) {
  if (response != nullptr) *response = nullptr;
  return capstock::AsC(error, [&]() -> absl::Status {
    if (plant == nullptr || request == nullptr || response == nullptr)
      return capstock::Invalid("an argument is NULL");
    capstock::v1::PlanRequest question;
    capstock::v1::PlanResponse answer;
    RETURN_IF_ERROR(capstock::FromJson(request, question));
    RETURN_IF_ERROR(plant->catalog.Plan(question, answer));
    *response = strdup(capstock::ToJson(answer).c_str());
    return *response != nullptr ? absl::OkStatus() : absl::ResourceExhaustedError("");
  });
}

void capstock_free(char* text) { std::free(text); }
