#include "adapters/files/documents/model_file.h"

#include "absl/strings/str_replace.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

constexpr const char* kModel = R"(name: pump
recovery:
  demand: {poisson: {mean: 4}}
  manufacture: {unit_cost: 90, capacity: 8}
  serviceable:
    capacity: 10
    lost_sale_cost: 200
)";

absl::StatusOr<v1::Model> ReadModelText(const std::string& text) {
  return ReadModel(Source::FromBytes("m.yaml", text));
}

TEST(ModelFileTest, EachFaultNamesFileLineAndField) {
  const struct {
    const char* from;
    const char* to;
    const char* message;
  } cases[] = {
      {"lost_sale_cost", "lost_sales_cost",
       "m.yaml:7: recovery.serviceable.lost_sales_cost: unknown field; did you mean "
       "lost_sale_cost?"},
      {"    lost_sale_cost: 200\n", "", "m.yaml:5: recovery.serviceable.lost_sale_cost: missing"},
      {"    lost_sale_cost", "  lost_sale_cost",
       "m.yaml:7: recovery.lost_sale_cost: unknown field here; did you mean to indent it"},
      {"unit_cost: 90, ", "", "m.yaml:4: recovery.manufacture.unit_cost: missing"},
      {"  demand: {poisson: {mean: 4}}\n", "", "m.yaml:2: recovery.demand: missing"},
      {"name: pump\n", "", "m.yaml:1: name: missing"},
      {"capacity: 10", "capacity: -1",
       "m.yaml:6: recovery.serviceable.capacity: want a number from 0"},
      {"capacity: 10", "capacity: 10.5",
       "m.yaml:6: recovery.serviceable.capacity: want a whole number"},
      {"capacity: 10", "capacity:", "m.yaml:6: recovery.serviceable.capacity: has no value"},
      {"200", ".nan", "m.yaml:7: recovery.serviceable.lost_sale_cost: want a plain number"},
      {"200", "1,200", "m.yaml:7: recovery.serviceable.lost_sale_cost: want a plain number"},
      {"90,", "90,5,",
       "m.yaml:4: recovery.manufacture.5: unknown field; write numbers without commas"},
      {"200\n", "200\n    capacity: 3\n", "m.yaml:8: recovery.serviceable.capacity: given twice"},
      {"poisson: {mean: 4}", "pmf: {1: 1, 1.0: 2}",
       "m.yaml:3: recovery.demand.pmf.1.0: given twice"},
      {"poisson: {mean: 4}", "pmf: {1: 0}", "m.yaml:3: recovery.demand.pmf: every weight is 0"},
      {"poisson: {mean: 4}", "pmf: {1: 1}, poisson: {mean: 4}",
       "recovery.demand: give exactly one"},
      {"poisson: {mean: 4}", "negative_binomial: {mean: 4, sd: 2}",
       "negative_binomial.sd: want more than"},
      {"poisson: {mean: 4}", "exponential: {mean: 1e9}", "count in larger units"},
      {"200\n", "200\n  carbon: {grant: 3}\n",
       "m.yaml:8: recovery.carbon.grant: has no effect without bank_limit"},
      {"200\n", "200\n  carbon: {buy_price: 3, sell_price: 4}\n",
       "carbon.sell_price: want at most buy_price"},
      {"200\n", "200\n  start: {allowances: 1}\n", "recovery.start.allowances: has no effect"},
      {"200\n", "200\n  start: {serviceable: 11}\n",
       "recovery.start.serviceable: want a number from 0 to 10"},
      {"200\n", "200\n  returns: {pmf: {1: 1}}\n", "recovery.returns: has no effect"},
      {"200\n", "200\n  horizon: 0\n", "m.yaml:8: recovery.horizon: want a number from 1"},
      {"capacity: 8", "capacity: 8, min_lot: 9",
       "manufacture.capacity: 8 is below the smallest lot"},
      {"  demand: {poisson: {mean: 4}}\n",
       "  demand_by_period:\n    - pmf: {1: 1}\n    - poisson: {}\n",
       "m.yaml:5: recovery.demand_by_period[1].poisson.mean: missing"},
      {"    capacity", "\tcapacity", "m.yaml:6: this line is indented with a tab"},
      {"8}", "8", "this is not valid YAML or JSON"},
      {"200\n", "200\n---\nname: other\n", "m.yaml:8: more follows the end"},
  };
  for (const auto& c : cases) {
    EXPECT_TRUE(IsRefused(ReadModelText(absl::StrReplaceAll(kModel, {{c.from, c.to}})).status(),
                          {c.message}));
  }
}

TEST(ModelFileTest, ReportsAllFaultsAtOnce) {
  EXPECT_TRUE(
      IsRefused(ReadModelText(absl::StrReplaceAll(kModel, {{"90", "-90"}, {"200", "-1"}})).status(),
                {"m.yaml:4:", "\nm.yaml:7:"}));
}

TEST(ModelFileTest, ReadsTheSameHoweverItIsSaved) {
  std::string utf16 = "\xFF\xFE";
  for (const char c : std::string(kModel)) utf16 += {c, '\0'};
  const std::string json =
      "{\n\t\"name\":\"pump\",\"recovery\":{\"demand\":{\"poisson\":{\"mean\":4e0}},"
      "\n\t\"manufacture\":"
      R"({"unitCost":90,"capacity":"8"},"serviceable":{"capacity":10.0,"lost_sale_cost":200}}})";
  const std::string merged = absl::StrReplaceAll(
      kModel, {{"    capacity: 10", "    <<: {capacity: 10, lost_sale_cost: 1}"}});
  for (const std::string& text :
       {absl::StrCat("\xEF\xBB\xBF", kModel), absl::StrReplaceAll(kModel, {{"\n", "\r\n"}}),
        absl::StrReplaceAll(kModel, {{"\n", "\r"}}), absl::StrReplaceAll(kModel, {{" ", "\u00A0"}}),
        absl::StrCat("---\n", kModel, "...\n"), absl::StrCat("# \xDC\n", kModel), utf16, json,
        merged}) {
    const absl::StatusOr<v1::Model> model = ReadModelText(text);
    ASSERT_TRUE(model.ok()) << model.status();
    EXPECT_EQ(model->DebugString(), ReadModelText(kModel)->DebugString());
  }
}

TEST(ModelFileTest, NamesStayAsTheyAreWritten) {
  for (const auto& [written, name] : {std::pair("000410", "000410"),
                                      {"2.3010", "2.3010"},
                                      {"no", "no"},
                                      {R"("\ud83d\udd27 \u00dc")", "\U0001F527 Ü"}}) {
    EXPECT_EQ(ReadModelText(absl::StrReplaceAll(kModel, {{"pump", written}})).value().name(), name);
  }
}

TEST(ModelFileTest, RefusesWhatIsPastItsLimits) {
  EXPECT_TRUE(IsRefused(ReadModelText("").status(), {"empty"}));
  EXPECT_TRUE(IsRefused(ReadModelText(",").status(), {"m.yaml"}));
  EXPECT_TRUE(IsRefused(ReadModelText(std::string(100'000, '[')).status(), {"nested too deeply"}));
  EXPECT_TRUE(IsRefused(ReadModelText(std::string(17 << 20, '#')).status(), {"16 MiB"}));
  std::string aliases = "name: a\nrecovery:\n  demand: &d {pmf: {";
  for (int i = 0; i < 2000; ++i) absl::StrAppend(&aliases, i, ": 1, ");
  aliases += "}}\n  demand_by_period: [";
  for (int i = 0; i < 2000; ++i) aliases += "*d, ";
  EXPECT_TRUE(IsRefused(ReadModelText(aliases + "]").status(), {"limit of"}));
}

}  // namespace
}  // namespace capstock
