#include "adapters/files/documents/model_file.h"

#include "adapters/files/documents/document.h"
#include "adapters/files/documents/price_history.h"
#include "engine/base/status.h"
#include "offline/model/validate.h"

namespace capstock {

absl::StatusOr<v1::Model> ReadModel(const Source& source) {
  v1::Model model;
  ASSIGN_OR_RETURN(const Document document, Document::Read(source, model));
  if (model.recovery().carbon().has_price_history()) {
    v1::RecoveryModel& recovery = *model.mutable_recovery();
    if (recovery.start().price_level() != 0) {
      return document.Report(
          {{"recovery.start.price_level",
            "has no effect beside price_history, whose latest price is the start; remove it"}});
    }
    ASSIGN_OR_RETURN(const PastPrices prices,
                     ReadPriceHistory(document, "recovery.carbon", *recovery.mutable_carbon()));
    recovery.mutable_start()->set_price_level(FitPrices(prices, *recovery.mutable_carbon()));
  }
  if (model.account().carbon().has_price_history()) {
    v1::Carbon& carbon = *model.mutable_account()->mutable_carbon();
    ASSIGN_OR_RETURN(const PastPrices prices, ReadPriceHistory(document, "account.carbon", carbon));
    FitPrices(prices, carbon);
  }
  RETURN_IF_ERROR(document.Report(FindFaults(model)));
  return model;
}

absl::StatusOr<v1::Model> ReadModelFile(const std::string& path) {
  ASSIGN_OR_RETURN(const Source source, Source::Open(path));
  return ReadModel(source);
}

}  // namespace capstock
