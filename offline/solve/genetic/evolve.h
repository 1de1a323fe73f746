// The genetic algorithm, with the operators and settings of section 3.5 of García-Alvarado's
// thesis: 225 members, one-point crossover between periods at 0.94, mutation at 0.16, and an end
// after 240 generations without a gain or 1,000 in all.
//
// Fitness is the mean cost over a sample of futures that all members share. The sample is drawn
// again every so often, so that the members cannot learn its accidents.
//
// Unlike the thesis's, a mutation changes one gene over a run of periods, most often a short one.
#pragma once

#include <optional>

#include "offline/base/monitor.h"
#include "offline/solve/genetic/chromosome.h"

namespace capstock {

struct Evolved {
  Genes genes;  // The best of the last generation on a large, fresh sample.
  uint32_t generations = 0;
};

// The same `seed` gives the same genes with any number of threads. Nothing if time runs out.
std::optional<Evolved> Evolve(const Dynamics& dynamics, const Encoding& encoding, uint64_t seed,
                              const Monitor& monitor);

}  // namespace capstock
