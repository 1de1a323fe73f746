#include "engine/audit/decision_log.h"

#include <filesystem>
#include <future>

#include "tests/support/fixtures.h"

namespace capstock {
namespace {

class DecisionLogTest : public testing::Test {
 protected:
  absl::Status Append(DecisionLog& log) {
    response_.Clear();
    return log.Append({{{&request_, &response_, 1}}});
  }

  std::vector<std::string> Ids() const {
    std::vector<std::string> ids;
    EXPECT_TRUE(ReadDecisionLog(path_, [&ids](const LoggedDecision& entry) {
                  ids.push_back(entry.response.id());
                  return absl::OkStatus();
                }).ok());
    return ids;
  }

  Scratch scratch_;
  std::string path_ = scratch_.Path("log.db");
  v1::DecideRequest request_;
  v1::DecideResponse response_;
};

TEST_F(DecisionLogTest, RefusesDecisionsRatherThanDropTheirEntries) {
  std::promise<void> troubled;
  std::promise<void> mended;
  int reports = 0;
  const auto log =
      DecisionLog::Open(
          path_, [&](absl::string_view) { (++reports == 1 ? troubled : mended).set_value(); }, 3)
          .value();
  std::filesystem::rename(path_, path_ + ".away");
  for (int i = 0; i < 3; ++i) EXPECT_TRUE(Append(*log).ok());
  troubled.get_future().wait();
  EXPECT_TRUE(Fails(Append(*log), absl::StatusCode::kUnavailable));
  EXPECT_FALSE(response_.has_id());
  std::filesystem::rename(path_ + ".away", path_);
  mended.get_future().wait();
  EXPECT_TRUE(log->Close().ok());
  EXPECT_THAT(Ids(), testing::ElementsAre("1-1", "1-2", "1-3"));
}

TEST_F(DecisionLogTest, SaysWhichEntriesItCouldNotWrite) {
  const auto log = DecisionLog::Open(path_, [](absl::string_view) {}).value();
  std::filesystem::remove(path_);
  EXPECT_TRUE(Append(*log).ok() && Append(*log).ok());
  EXPECT_TRUE(Fails(log->Close(), absl::StatusCode::kDataLoss, {"1-1 to 1-2 are lost"}));
}

TEST_F(DecisionLogTest, TheSampleOfVersion1StillOpens) {
  scratch_.Write("log.db", ReadBytes(InTree("tests/data/formats/log-1.sqlite")));
  const auto log = DecisionLog::Open(path_, [](absl::string_view) {}).value();
  EXPECT_TRUE(Append(*log).ok() && log->Close().ok());
  EXPECT_THAT(Ids(), testing::ElementsAre("1-1", "2-1"));
}

}  // namespace
}  // namespace capstock
