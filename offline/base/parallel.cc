#include "offline/base/parallel.h"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>

namespace capstock {

void WithThreads(int threads, absl::FunctionRef<void()> work) {
  if (threads <= 0) return work();
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(threads).execute(work);
}

int ThreadCount() { return tbb::this_task_arena::max_concurrency(); }

void ParallelFor(size_t count, absl::FunctionRef<void(size_t)> task) {
  if (count == 1) return task(0);
  // Isolated, so that a thread waiting here does not start on an outer loop's next item, which
  // would hold up this one and count against its time limit.
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(size_t{0}, count, task); });
}

void ParallelChunks(size_t size, absl::FunctionRef<void(size_t, size_t, size_t)> task) {
  ParallelFor(ChunkCount(size), [&](size_t chunk) {
    task(chunk, chunk * kChunk, std::min(size, (chunk + 1) * kChunk));
  });
}

}  // namespace capstock
