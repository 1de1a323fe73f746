// Threads. Callers keep their results independent of how the work is shared out.
#pragma once

#include <cstddef>

#include "absl/functional/function_ref.h"
#include "engine/base/runner.h"

namespace capstock {

// Runs `work`, with `threads` threads for the ParallelFor calls inside it. 0 means one per core.
void WithThreads(int threads, absl::FunctionRef<void()> work);

// How many threads ParallelFor may use here.
int ThreadCount();

// Calls `task` with each of 0 to count - 1, in any order, and returns when all are done. May nest.
void ParallelFor(size_t count, absl::FunctionRef<void(size_t)> task);

// Runs with ParallelFor, and to the end.
inline Runner InParallel() { return {.in_parallel = ParallelFor}; }

// Calls task(chunk, begin, end) for consecutive ranges of kChunk elements that cover 0 to `size`.
// The ranges do not depend on the number of threads, so sums over them are reproducible.
inline constexpr size_t kChunk = 8192;
inline size_t ChunkCount(size_t size) { return (size + kChunk - 1) / kChunk; }
void ParallelChunks(size_t size, absl::FunctionRef<void(size_t, size_t, size_t)> task);

}  // namespace capstock
