#include "core/jobs/job.h"

#include <utility>

#include "core/jobs/shared_work.h"

namespace saltern {

void Job::book(double seconds, bool isOwn) {
  (isOwn ? ownSeconds_ : lentSeconds_) += static_cast<float>(seconds);
  if (!isOwn || lentSeconds_ == 0 || done_) return;
  // Its inner jobs have taken as long as the rest of it would, at its pace so far.
  const double share = progress();
  if (lentSeconds_ * share >= ownSeconds_ * (1 - share)) complete(SecretBytes(1));
}

void Job::complete(SecretBytes result) {
  result_ = std::move(result);
  done_ = true;
  if (const std::shared_ptr<SharedWork> helpers = sharedWork()) helpers->dismiss();
  arena_.release();
}

bool Job::acquireArena() {
  if (!arena_.acquire(memoryBytes())) fail();
  return !done_;
}

unsigned Job::weightOf(double work) {
  unsigned weight = 0;
  for (; work >= 8; ++weight) work /= 8;
  return weight;
}

}  // namespace saltern
