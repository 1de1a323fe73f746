// Runs an account's compiled policy through a series of emissions.
#pragma once

#include <random>
#include <span>

#include "capstock/v1/model.pb.h"
#include "engine/policy/policy.h"
#include "offline/solve/account/account.h"
#include "offline/solve/simulation/simulate.h"

namespace capstock {

// Starts with an empty bank. `random` moves the prices.
AccountRun RunServedAccount(const Policy& policy, const v1::AccountModel& model,
                            std::span<const double> emissions, std::mt19937_64& random);

}  // namespace capstock
