#include "adapters/orders/list_orders.h"

#include "adapters/erp/position/open_orders_file.h"
#include "adapters/erp/position/own_orders_file.h"
#include "adapters/erp/position/stock_file.h"
#include "adapters/files/cells/lexicon.h"
#include "adapters/files/tables/table_settings.h"
#include "adapters/stores/publish.h"
#include "engine/base/status.h"
#include "engine/store/store.h"

namespace capstock {
namespace {

// The night's settings for a list, which a flag's file is read with too, under those of the flags.
v1::TableSource ListSettings(const PositionFiles& files, const v1::TableSource& nights) {
  v1::TableFormat common = files.format;
  common.clear_columns();
  common.clear_sheet();
  v1::TableSource settings;
  v1::TableFormat& format = *settings.mutable_format() = FormatOf(nights);
  format.MergeFrom(common);
  if (!files.only.empty()) format.mutable_only()->Assign(files.only.begin(), files.only.end());
  format.mutable_ignore_columns()->Add(files.ignored_columns.begin(), files.ignored_columns.end());
  return settings;
}

absl::StatusOr<v1::PlantPosition> ReadPosition(const PositionFiles& files,
                                               const v1::PlantPosition& nights) {
  const OwnWords own_words(nights.words());
  v1::PlantPosition position;
  if (!files.stock.empty()) {
    v1::StockSource settings;
    *settings.mutable_format() = files.format;
    settings.mutable_only()->Add(files.only.begin(), files.only.end());
    settings.mutable_ignore_columns()->Add(files.ignored_columns.begin(),
                                           files.ignored_columns.end());
    settings.set_open_orders(files.open_orders);
    ASSIGN_OR_RETURN(const Source source, Source::Open(files.stock));
    ASSIGN_OR_RETURN(
        *position.mutable_stock(),
        ReadStockFile(source, settings, "", /*shares_settings=*/!files.receipts.empty() ||
                                                !files.customer_orders.empty()));
  }
  if (!files.receipts.empty()) {
    ASSIGN_OR_RETURN(const Source source, Source::Open(files.receipts));
    ASSIGN_OR_RETURN(*position.mutable_receipts(),
                     ReadOpenOrders(source, ListSettings(files, nights.receipts().settings()),
                                    OrderKind::kReceipts));
  }
  if (!files.customer_orders.empty()) {
    ASSIGN_OR_RETURN(const Source source, Source::Open(files.customer_orders));
    ASSIGN_OR_RETURN(
        *position.mutable_customer_orders(),
        ReadOpenOrders(source, ListSettings(files, nights.customer_orders().settings()),
                       OrderKind::kCustomerOrders));
  }
  return position;
}

}  // namespace

absl::StatusOr<v1::OrderList> ListOrders(const ListRequest& request,
                                         const std::function<void(absl::string_view)>& complain,
                                         std::vector<v1::ItemPicture>* pictures) {
  ASSIGN_OR_RETURN(Store store, Store::Open(request.store));
  ASSIGN_OR_RETURN(const v1::NightRecord night, ReadRecord(store));
  ASSIGN_OR_RETURN(v1::PlantPosition position, ReadPosition(request.files, night.position()));
  OwnOrders fixed;
  if (!request.own_orders.empty()) {
    ASSIGN_OR_RETURN(const Source source, Source::Open(request.own_orders));
    ASSIGN_OR_RETURN(fixed, ReadOwnOrders(source, ListSettings(request.files, {}).format()));
  }
  ASSIGN_OR_RETURN(const Store::Active active, store.LoadActive());
  std::map<std::string, std::string> unreadable;
  for (const Store::Refusal& refusal : active.refused) {
    complain(refusal.reason.message());
    unreadable.emplace(refusal.name, refusal.reason.message());
  }
  std::vector<ServedPolicy> policies;
  policies.reserve(active.policies.size());
  for (const StoredPolicy& stored : active.policies)
    policies.push_back({stored.policy, stored.version, stored.held});
  ASSIGN_OR_RETURN(
      v1::OrderList list,
      PlanOrders({policies, night, std::move(position), std::move(fixed.by_item), request.date,
                  request.allowance_price, request.missing_as_zero, request.periods,
                  request.outlook, request.progress, std::move(unreadable)},
                 pictures));
  if (fixed.date && absl::FormatCivilTime(*fixed.date) < list.date())
    return Invalid(fixed.dated_at, ": these orders are for ", absl::FormatCivilTime(*fixed.date),
                   ", and the list is for the ", list.period(), " of ", list.date(), "; give that ",
                   list.period(), "'s file, or take out the dates");
  return list;
}

}  // namespace capstock
