// What an ERP's lists call the ways to get an item.
#pragma once

#include "absl/strings/string_view.h"

namespace capstock {

// "manufacture", "remanufacture" or "buy". Empty if `cell` names none of them.
absl::string_view ProcessNamed(absl::string_view cell);

}  // namespace capstock
