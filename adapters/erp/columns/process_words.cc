#include "adapters/erp/columns/process_words.h"

#include <utility>

#include "adapters/files/cells/words.h"

namespace capstock {

absl::string_view ProcessNamed(absl::string_view cell) {
  for (const auto& [process, usual] : {std::pair("manufacture", words::common::manufacture),
                                       {"remanufacture", words::common::remanufacture},
                                       {"buy", words::common::buy}}) {
    if (IsAmong(cell, usual)) return process;
  }
  return "";
}

}  // namespace capstock
