#include "offline/solve/genetic/evolve.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_format.h"
#include "offline/base/parallel.h"
#include "offline/solve/simulation/simulate.h"

namespace capstock {
namespace {

constexpr size_t kPopulation = 225;
constexpr double kCrossover = 0.94;
constexpr double kMutation = 0.16;
constexpr double kNoise = 0.2;
constexpr uint32_t kMaxIdle = 240;
constexpr uint32_t kMaxGenerations = 1000;
// The chance that an offspring worse than every member gets in. The thesis leaves it open.
constexpr double kMercy = 0.01;

constexpr uint32_t kGenerationsPerSample = 20;
// Periods simulated for one fitness, and for each member in the final.
constexpr int64_t kSamplePeriods = 900;
constexpr int64_t kFinalPeriods = 60'000;
constexpr int64_t kLeastFutures = 4;

// Futures, stratified: in each period they take one draw from each slice of the distribution.
class Sample {
 public:
  Sample(const Dynamics& dynamics, int64_t periods, std::mt19937_64& random)
      : dynamics_(&dynamics),
        futures_(std::max(periods / dynamics.horizon, kLeastFutures)),
        draws_(futures_ * dynamics.horizon) {
    const auto stratified = [&] {
      std::vector<double> uniforms;
      for (int64_t i = 0; i < futures_; ++i) {
        uniforms.push_back((static_cast<double>(i) + Uniform(random)) /
                           static_cast<double>(futures_));
        std::swap(uniforms.back(), uniforms[random() % uniforms.size()]);
      }
      return uniforms;
    };
    for (int period = 0; period < dynamics.horizon; ++period) {
      const std::array uniforms = {stratified(), stratified(), stratified()};
      for (int64_t i = 0; i < futures_; ++i) {
        draws_[i * dynamics.horizon + period] = {dynamics.Demand(period).Exceeded(uniforms[0][i]),
                                                 dynamics.Returns(period).Exceeded(uniforms[1][i]),
                                                 uniforms[2][i]};
      }
      if (dynamics.rules.yield == kOne) continue;
      const std::vector<double> lucks = stratified();
      for (int64_t i = 0; i < futures_; ++i) draws_[i * dynamics.horizon + period].luck = lucks[i];
    }
  }

  double MeanCost(const Encoding& encoding, const Genes& genes) const {
    Flows flows;
    const Draw* draw = draws_.data();
    for (int64_t future = 0; future < futures_; ++future) {
      PlantState state = dynamics_->start;
      for (int period = 0; period < dynamics_->horizon; ++period, ++draw) {
        dynamics_->Step(encoding.Decide(genes, period, state), draw->demanded, draw->returned,
                        state, flows, draw->luck);
        state.price_level =
            NextPriceLevel(dynamics_->price_transitions, state.price_level, draw->price);
      }
    }
    return dynamics_->Cost(flows) / static_cast<double>(futures_);
  }

 private:
  struct Draw {
    int64_t demanded = 0;
    int64_t returned = 0;
    double price = 0;
    double luck = 0;  // Of the yield.
  };

  const Dynamics* dynamics_;
  int64_t futures_;
  std::vector<Draw> draws_;
};

struct Member {
  Genes genes;
  double cost = 0;
};

class Evolution {
 public:
  Evolution(const Dynamics& dynamics, const Encoding& encoding, uint64_t seed)
      : dynamics_(dynamics), encoding_(encoding), random_(seed), members_(kPopulation) {
    for (Member& member : members_) member.genes = encoding.Random(random_);
  }

  std::optional<Evolved> Run(const Monitor& monitor) && {
    uint32_t generation = 0;
    for (uint32_t idle = 0; generation < kMaxGenerations && idle < kMaxIdle; ++generation) {
      if (monitor.OutOfTime()) return std::nullopt;
      if (generation % kGenerationsPerSample == 0) Resample(kSamplePeriods);
      const double before = Best().cost;
      std::vector<Member> offspring = Breed();
      Judge(offspring);
      for (Member& child : offspring) Admit(std::move(child));
      idle = Best().cost < before ? 0 : idle + 1;
      monitor.Report([&] {
        return absl::StrFormat("generation %d: the best costs about %.6g", generation + 1, before);
      });
    }
    Resample(kFinalPeriods);
    return Evolved{Best().genes, generation};
  }

 private:
  size_t Below(size_t count) { return random_() % count; }
  const Member& Best() const { return *std::ranges::min_element(members_, {}, &Member::cost); }

  void Judge(std::vector<Member>& members) const {
    ParallelFor(members.size(), [&](size_t i) {
      members[i].cost = sample_->MeanCost(encoding_, members[i].genes);
    });
  }

  void Resample(int64_t periods) {
    sample_.emplace(dynamics_, periods, random_);
    Judge(members_);
  }

  // Up, down, or scaled by up to kNoise either way: the same gene over a run of periods, which is
  // most often a short one.
  void Mutate(Genes& genes) {
    const size_t width = encoding_.genes_per_period();
    const size_t gene = Below(width);
    const size_t horizon = dynamics_.horizon;
    const auto length =
        static_cast<size_t>(std::pow(static_cast<double>(horizon) + 1, Uniform(random_)));
    const size_t first = Below(horizon - length + 1);
    const size_t kind = Below(3);
    const double scale = 1 - kNoise + 2 * kNoise * Uniform(random_);
    for (size_t period = first; period < first + length; ++period) {
      int32_t& value = genes[period * width + gene];
      const int64_t changed = kind == 0   ? value + 1
                              : kind == 1 ? value - 1
                                          : std::llround(value * scale);
      value = static_cast<int32_t>(
          std::clamp<int64_t>(changed, 0, encoding_.Most(static_cast<int>(gene))));
    }
  }

  // Leaves out any offspring that has the genes of a member or of another.
  std::vector<Member> Breed() {
    absl::flat_hash_set<Genes> known;
    for (const Member& member : members_) known.insert(member.genes);
    std::vector<Member> offspring;
    for (size_t born = 0; born < kPopulation; ++born) {
      const size_t first = Below(kPopulation);
      const Genes& other = members_[(first + 1 + Below(kPopulation - 1)) % kPopulation].genes;
      Genes genes = members_[first].genes;
      if (genes == other) {
        genes = encoding_.Random(random_);
      } else if (dynamics_.horizon > 1 && Uniform(random_) < kCrossover) {
        const auto cut = static_cast<ptrdiff_t>((1 + Below(dynamics_.horizon - 1)) *
                                                encoding_.genes_per_period());
        std::copy(other.begin() + cut, other.end(), genes.begin() + cut);
      }
      if (Uniform(random_) < kMutation) Mutate(genes);
      if (known.insert(genes).second) offspring.push_back({std::move(genes)});
    }
    return offspring;
  }

  // An offspring takes the place of a member that costs just what another does, which keeps the
  // members diverse, or else of the worst.
  void Admit(Member child) {
    if (child.cost >= std::ranges::max_element(members_, {}, &Member::cost)->cost &&
        Uniform(random_) >= kMercy)
      return;
    if (!std::ranges::is_sorted(members_, {}, &Member::cost))
      std::ranges::stable_sort(members_, {}, &Member::cost);
    const auto twin = std::ranges::adjacent_find(members_, {}, &Member::cost);
    members_.erase(twin != members_.end() ? twin : members_.end() - 1);
    const auto place = std::ranges::upper_bound(members_, child.cost, {}, &Member::cost);
    members_.insert(place, std::move(child));
  }

  const Dynamics& dynamics_;
  const Encoding& encoding_;
  std::mt19937_64 random_;
  std::vector<Member> members_;
  std::optional<Sample> sample_;
};

}  // namespace

std::optional<Evolved> Evolve(const Dynamics& dynamics, const Encoding& encoding, uint64_t seed,
                              const Monitor& monitor) {
  return Evolution(dynamics, encoding, seed).Run(monitor);
}

}  // namespace capstock
