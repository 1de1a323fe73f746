#include "adapters/erp/process_words.h"

#include <string>
#include <utility>

#include "adapters/files/cells/words.h"

namespace capstock {

absl::string_view ProcessNamed(absl::string_view cell) {
  const std::string word = Simplified(cell);
  for (const auto& [process, words] :
       {std::pair("manufacture",
                  "manufacture manufactured manufacturing make made new neu neufertigung fertigung "
                  "fabrication neuf fabricacion nuevo"),
        {"remanufacture",
         "remanufacture remanufactured remanufacturing reman remake remade refurbish refurbished "
         "refurbishment rebuild rebuilt aufarbeitung aufgearbeitet refabrication remanufactura"},
        {"buy", "buy bought purchase purchased einkauf achat compra"}}) {
    if (!word.empty() && IsAmong(word, words)) return process;
  }
  return "";
}

}  // namespace capstock
