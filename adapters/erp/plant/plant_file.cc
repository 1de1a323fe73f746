#include "adapters/erp/plant/plant_file.h"

#include <filesystem>
#include <tuple>

#include "absl/time/clock.h"
#include "adapters/erp/history/history.h"
#include "adapters/erp/plant/bom_file.h"
#include "adapters/erp/plant/buying_files.h"
#include "adapters/erp/plant/forecast_inputs.h"
#include "adapters/erp/plant/item_master.h"
#include "adapters/erp/plant/production_file.h"
#include "adapters/erp/position/open_orders_file.h"
#include "adapters/erp/position/stock_file.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/documents/document.h"
#include "adapters/files/documents/model_file.h"
#include "adapters/files/documents/price_history.h"
#include "adapters/files/tables/questions.h"
#include "adapters/files/tables/table.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/plan/carbon/plant_carbon.h"
#include "offline/plan/nightly/complete_history.h"
#include "offline/plan/nightly/core_returns.h"
#include "offline/plan/nightly/item_model.h"
#include "offline/plan/nightly/resources.h"
#include "offline/plan/nightly/shelves.h"
#include "offline/plan/nightly/supersession.h"

namespace capstock {
namespace {

absl::CivilDay LocalDay() { return absl::ToCivilDay(absl::Now(), absl::LocalTimeZone()); }

std::vector<Fault> FindFaults(const v1::Plant& plant) {
  std::vector<Fault> faults;
  const Checker check(faults);
  if (check.Present("period", !plant.period().empty(), "day, week or month")) {
    check.Require("period", PeriodNamed(plant.period()).has_value(),
                  "want day, week or month, got " + Quoted(plant.period()));
  }
  check.Present("history.file", !plant.history().file().empty(), "the export of sales and returns");
  CheckHistorySource(plant.history(), check.In("history"));
  CheckTableFormat(plant.items_format(), check.In("items_format"));
  check.Require("defaults.item", plant.defaults().item().empty(),
                "has no effect; list items in the item master");
  // Without an item master, the defaults have to make a whole item.
  CheckItem(WithDefaults(plant, {}), /*whole=*/plant.items().empty(), check.In("defaults"));
  check.OneOf("seasons", plant.seasons(), {"auto", "off"});
  check.Require("defaults.replaces", plant.defaults().replaces().empty(),
                "has no effect; give it in the item master");
  const std::string& until = plant.history().complete_until();
  check.Require("history.complete_until",
                until.empty() || until == "yesterday" || ParseIsoDay(until),
                "want a day, such as 2025-01-31, or the word yesterday, got " + Quoted(until));
  CheckForecastInputs(plant, check);
  if (plant.has_stock()) CheckStockSource(plant.stock(), check.In("stock"));
  for (const auto& [key, given, source] :
       {std::tuple("receipts", plant.has_receipts(), &plant.receipts()),
        {"customer_orders", plant.has_customer_orders(), &plant.customer_orders()},
        {"production", plant.has_production(), &plant.production()},
        {"bom", plant.has_bom(), &plant.bom()},
        {"suppliers", plant.has_suppliers(), &plant.suppliers()},
        {"offers", plant.has_offers(), &plant.offers()},
        {"deliveries", plant.has_deliveries(), &plant.deliveries()}}) {
    if (!given) continue;
    check.In(key).Present("file", !source->file().empty(), "the name of the export");
    CheckTableSource(*source, check.In(key));
  }
  check.Require("history.production_use",
                !plant.has_bom() || plant.history().production_use() != "demand",
                "would count what the parents take twice, beside `bom`; remove it");
  for (const auto& [list, own] : plant.words()) {
    const std::string near = Suggest(list, LexiconLists());
    check.In("words").Require(list, std::ranges::count(LexiconLists(), list) > 0,
                              near.empty()
                                  ? "is no list of the lexicon; want one such as stock.on_hand"
                                  : "is no list of the lexicon; did you mean " + near + "?");
  }
  CheckResources(plant, check);
  CheckResourcesOf(plant.defaults(), plant, check.In("defaults"));
  CheckPlantCarbon(plant.carbon(), check.In("carbon"));
  return faults;
}

class PlantReader {
 public:
  explicit PlantReader(const Document& document) : document_(document) {}

  absl::Status ReadItems(PlantInputs& inputs) const {
    ASSIGN_OR_RETURN(const Source source, document_.OpenBeside("items", inputs.plant.items()));
    ASSIGN_OR_RETURN(ItemMaster master,
                     ReadItemMaster(source, inputs.plant.items_format(),
                                    PeriodNamed(inputs.plant.period()).value_or(Span::kWeek)));
    for (ItemRow& row : master.rows) {
      if (row.fault.empty() && !row.fill_rate_fault.empty() && !PricesShortage(row.item) &&
          !PricesShortage(inputs.plant.defaults()))
        row.fault = row.fill_rate_fault + "; no stock can meet all demand for certain";
      if (row.blocked && inputs.plant.defaults().has_remanufacture_cost())
        row.item.set_remanufacture_capacity(0);
      inputs.items.push_back({std::move(row.item), std::move(row.where), std::move(row.fault),
                              std::move(row.warning)});
    }
    std::ranges::move(master.warnings, std::back_inserter(inputs.warnings));
    return absl::OkStatus();
  }

  absl::Status ReadHistory(PlantInputs& inputs, const Progress& progress) const {
    const v1::Plant& plant = inputs.plant;
    ASSIGN_OR_RETURN(const Source source,
                     document_.OpenBeside("history.file", plant.history().file()));
    const HistoryRequest request = {.settings = plant.history(),
                                    .period = PeriodNamed(plant.period()).value_or(Span::kWeek),
                                    .from_plant_file = true};
    ASSIGN_OR_RETURN(inputs.history, capstock::ReadHistory(source, request, progress));
    for (const std::string& warning : inputs.history.warnings()) inputs.warnings.push_back(warning);
    if (const std::string& until = plant.history().complete_until(); !until.empty()) {
      const absl::Status status =
          CompleteUntil(ParseIsoDay(until).value_or(LocalDay() - 1), inputs);
      if (!status.ok())
        return document_.Report({{"history.complete_until", std::string(status.message())}});
    }
    if (!plant.items().empty()) return absl::OkStatus();
    for (const v1::ItemHistory& item : inputs.history.items()) {
      inputs.items.emplace_back(PlantItem{.where = source.name()}).item.set_item(item.item());
    }
    return absl::OkStatus();
  }

  absl::Status ReadStock(PlantInputs& inputs) const {
    const v1::Plant& plant = inputs.plant;
    *inputs.position.mutable_words() = plant.words();
    if (!plant.has_stock()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const Source source, document_.OpenBeside("stock.file", plant.stock().file()));
    ASSIGN_OR_RETURN(*inputs.position.mutable_stock(),
                     ReadStockFile(source, plant.stock(), "stock"));
    inputs.position.mutable_stock()->set_missing_as_zero(plant.stock().missing_as_zero());
    return absl::OkStatus();
  }

  absl::Status ReadOrders(const v1::TableSource& table, OrderKind kind,
                          v1::PlantPosition::OpenOrders& orders) const {
    const std::string key = kind == OrderKind::kReceipts ? "receipts" : "customer_orders";
    ASSIGN_OR_RETURN(const Source source, document_.OpenBeside(key + ".file", table.file()));
    ASSIGN_OR_RETURN(orders, ReadOpenOrders(source, table, kind, key));
    return absl::OkStatus();
  }

  absl::Status ReadProduction(PlantInputs& inputs) const {
    const v1::Plant& plant = inputs.plant;
    if (!plant.has_production()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const Source source,
                     document_.OpenBeside("production.file", plant.production().file()));
    const bool remakes = std::ranges::any_of(inputs.items, [&plant](const PlantItem& listed) {
      return listed.item.has_remanufacture_cost() || plant.defaults().has_remanufacture_cost();
    });
    ASSIGN_OR_RETURN(inputs.production, ReadProductionFile(source, plant.production(), remakes));
    return absl::OkStatus();
  }

  absl::Status ReadBill(PlantInputs& inputs) const {
    const v1::Plant& plant = inputs.plant;
    if (!plant.has_bom()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const Source source, document_.OpenBeside("bom.file", plant.bom().file()));
    ASSIGN_OR_RETURN(BomFile file, ReadBomFile(source, plant.bom()));
    std::ranges::move(file.notes, std::back_inserter(inputs.notes));
    return SetBill(std::move(file.lines), inputs);
  }

  absl::Status ReadBuying(PlantInputs& inputs) const {
    const v1::Plant& plant = inputs.plant;
    const Timeline timeline(inputs.history);
    BuyingTables tables;
    if (plant.has_suppliers()) {
      ASSIGN_OR_RETURN(const Source source,
                       document_.OpenBeside("suppliers.file", plant.suppliers().file()));
      ASSIGN_OR_RETURN(tables.suppliers, ReadSuppliers(source, plant.suppliers(), inputs.notes));
    }
    if (plant.has_offers()) {
      ASSIGN_OR_RETURN(const Source source,
                       document_.OpenBeside("offers.file", plant.offers().file()));
      ASSIGN_OR_RETURN(tables.offers, ReadOffers(source, plant.offers(), timeline.next_day,
                                                 timeline.span, inputs.notes));
    }
    if (plant.has_deliveries()) {
      ASSIGN_OR_RETURN(const Source source,
                       document_.OpenBeside("deliveries.file", plant.deliveries().file()));
      ASSIGN_OR_RETURN(tables.deliveries,
                       ReadDeliveries(source, plant.deliveries(), "deliveries", inputs.notes));
    }
    ChooseSources(std::move(tables), inputs);
    return absl::OkStatus();
  }

  // Turns a price history into levels, and solves any strategy for its price.
  absl::Status ReadCarbon(PlantInputs& inputs, const Progress& progress) const {
    if (!inputs.plant.has_carbon()) return absl::OkStatus();
    v1::PlantCarbon& carbon = *inputs.plant.mutable_carbon();
    if (carbon.has_price_history()) {
      v1::Carbon prices = MarketPrices(carbon);
      v1::PriceHistory& history = *prices.mutable_price_history() = carbon.price_history();
      if (!history.period().empty() && history.period() != inputs.plant.period()) {
        return document_.Report(
            {{"carbon.price_history.period", "differs from the plant's period; remove it"}});
      }
      history.set_period(inputs.plant.period());
      ASSIGN_OR_RETURN(inputs.prices, ReadPriceHistory(document_, "carbon", prices));
      carbon.clear_price_history();
      FitPriceLevels(inputs);
    }
    if (carbon.strategy().empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const Source source,
                     document_.OpenBeside("carbon.strategy", carbon.strategy()));
    ASSIGN_OR_RETURN(const v1::Model strategy, ReadModel(source));
    if (!carbon.has_year()) carbon.set_year(static_cast<int32_t>(LocalDay().year()));
    const v1::StrategyModel& plan = strategy.strategy();
    std::vector<Fault> faults;
    const Checker check(faults, "carbon");
    if (check.Require("strategy", strategy.has_strategy(), "want the file of a strategy model")) {
      check.Between("year", carbon.year(), plan.first_year(), plan.first_year() + plan.years() - 1);
    }
    RETURN_IF_ERROR(document_.Report(faults));
    const absl::StatusOr<StrategyPrice> price =
        StrategyPrice::Of(strategy, carbon.year(), progress);
    if (price.ok()) inputs.strategy = *price;
    return At(carbon.strategy(), price.status());
  }

  void ReadModels(PlantInputs& inputs) const {
    for (int i = 0; i < inputs.plant.models_size(); ++i) {
      const std::string& name = inputs.plant.models(i);
      const absl::StatusOr<Source> source =
          document_.OpenBeside(absl::StrCat("models[", i, "]"), name);
      inputs.models.push_back({name, source.ok() ? ReadModel(*source) : source.status()});
    }
  }

 private:
  const Document& document_;
};

// As much of a plant as the file at `path` holds, whatever its faults.
v1::Plant Glance(const std::string& path) {
  v1::Plant plant;
  if (std::error_code error; !std::filesystem::is_regular_file(path, error)) return plant;
  if (const absl::StatusOr<Source> source = Source::Open(path); source.ok())
    Document::Read(*source, plant).IgnoreError();
  return plant;
}

}  // namespace

bool IsPlantFile(const std::string& path) { return Glance(path).has_history(); }

std::string PeriodOfPlantFile(const std::string& path) { return Glance(path).period(); }

absl::StatusOr<PlantInputs> ReadPlant(const std::string& path, const Progress& progress,
                                      const v1::NightRecord& earlier) {
  PlantInputs inputs;
  ASSIGN_OR_RETURN(const Source source, Source::Open(path));
  ASSIGN_OR_RETURN(const Document document, Document::Read(source, inputs.plant));
  RETURN_IF_ERROR(document.Report(FindFaults(inputs.plant)));
  const OwnWords own_words(inputs.plant.words());
  const PlantReader reader(document);
  RETURN_IF_ERROR(reader.ReadCarbon(inputs, progress));
  // These tables do not depend on each other, so all their questions are asked at once.
  const v1::Plant& plant = inputs.plant;
  Questions questions;
  std::vector<absl::Status> reads = {
      plant.items().empty() ? absl::OkStatus() : reader.ReadItems(inputs),
      reader.ReadHistory(inputs, progress), reader.ReadStock(inputs)};
  if (plant.has_receipts())
    reads.push_back(reader.ReadOrders(plant.receipts(), OrderKind::kReceipts,
                                      *inputs.position.mutable_receipts()));
  if (plant.has_customer_orders())
    reads.push_back(reader.ReadOrders(plant.customer_orders(), OrderKind::kCustomerOrders,
                                      *inputs.position.mutable_customer_orders()));
  for (const absl::Status& read : reads) {
    if (!read.ok() && !absl::IsInvalidArgument(read)) return read;
    questions.Add(read);
  }
  RETURN_IF_ERROR(questions.Ask());
  ApplySupersessions(inputs);
  MoveReturnsOfCores(inputs);
  RETURN_IF_ERROR(ReadForecastInputs(document, inputs));
  RETURN_IF_ERROR(reader.ReadBill(inputs));
  RETURN_IF_ERROR(reader.ReadBuying(inputs));
  RETURN_IF_ERROR(reader.ReadProduction(inputs));
  reader.ReadModels(inputs);
  RecallShelves(earlier, inputs);
  return inputs;
}

absl::StatusOr<v1::NightPlan> ReadPlan(const std::string& path, const Progress& progress,
                                       const v1::NightRecord& earlier) {
  ASSIGN_OR_RETURN(const PlantInputs inputs, ReadPlant(path, progress, earlier));
  if (progress) {
    progress(absl::StrCat("forecasting ", inputs.items.size(), " items",
                          inputs.plant.resources().empty() ? "" : ", and pricing their hours"));
  }
  return PlanNight(inputs);
}

}  // namespace capstock
