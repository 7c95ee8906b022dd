#include "core/lanes.h"

#include "core/engine.h"

namespace saltern {

void advanceLanes(const Lane* lanes, size_t count) {
  // On a clock that stands still, as Cloudflare's does, this leaves a count of slices.
  constexpr double kLeastSeconds = 1e-7;
  constexpr size_t kMostGuestSlices = 64;
  Engine& engine = lanes[0].job->engine();
  Job* batch[kMaxLanes] = {};
  size_t size = 0;
  Job* strangers[kMaxLanes] = {};
  size_t strangerCount = 0;
  for (size_t i = 0; i < count; ++i) {
    Job* const active = &lanes[i].active();
    (&active->engine() == &engine ? batch[size++] : strangers[strangerCount++]) = active;
  }
  const double batchSeconds = engine.advance(batch, size);
  double seconds = kLeastSeconds + batchSeconds;
  // A guest of another engine gets as long as the batch took. With a single slice, one that has
  // many short slices would outlast its host, however little work it is.
  for (size_t i = 0; i < strangerCount; ++i) {
    Job* const guest = strangers[i];
    const double end = seconds + batchSeconds;
    size_t slices = 0;
    do {
      seconds += guest->engine().advance(&guest, 1);
    } while (seconds < end && !guest->done() && ++slices < kMostGuestSlices);
  }
  for (size_t i = 0; i < count; ++i) lanes[i].job->book(seconds, lanes[i].guest == nullptr);
}

}  // namespace saltern
