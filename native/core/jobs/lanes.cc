#include "core/jobs/lanes.h"

#include "core/jobs/engine.h"

namespace saltern {

void advanceLanes(const Lane* lanes, size_t count) {
  // On a clock that stands still, as Cloudflare's does, this leaves a count of slices.
  constexpr double kLeastSeconds = 1e-7;
  constexpr size_t kMostInnerSlices = 64;
  Engine& engine = lanes[0].job->engine();
  Job* batch[kMaxLanes] = {};
  size_t size = 0;
  Job* others[kMaxLanes] = {};
  size_t otherCount = 0;
  for (size_t i = 0; i < count; ++i) {
    Job* const active = &lanes[i].active();
    (&active->engine() == &engine ? batch[size++] : others[otherCount++]) = active;
  }
  const double batchSeconds = engine.advance(batch, size);
  double seconds = kLeastSeconds + batchSeconds;
  // An inner job of another engine gets as long as the batch took. With a single slice, one that
  // has many short slices would outlast its filler job, however little work it is.
  for (size_t i = 0; i < otherCount; ++i) {
    Job* const inner = others[i];
    const double end = seconds + batchSeconds;
    size_t slices = 0;
    do {
      seconds += inner->engine().advance(&inner, 1);
    } while (seconds < end && !inner->done() && ++slices < kMostInnerSlices);
  }
  for (size_t i = 0; i < count; ++i) lanes[i].job->book(seconds, lanes[i].inner == nullptr);
}

}  // namespace saltern
