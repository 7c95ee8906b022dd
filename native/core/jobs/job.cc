#include "core/jobs/job.h"

#include <utility>

namespace saltern {

void Job::book(double seconds, bool isOwn) {
  (isOwn ? ownSeconds_ : lentSeconds_) += static_cast<float>(seconds);
  if (!isOwn || lentSeconds_ == 0 || stage_ != Stage::kWorking) return;
  // Its inner jobs have taken as long as the rest of it would, at its pace so far.
  const double share = progress();
  if (lentSeconds_ * share >= ownSeconds_ * (1 - share)) complete(SecretBytes(1));
}

void Job::complete(SecretBytes result) {
  result_ = std::move(result);
  if (stage_ == Stage::kWorking) stopHelpers();
  wipeSome();
}

void Job::wipeSome() {
  constexpr size_t kBytesPerSlice = size_t{8} << 20;
  stage_ = arena_.releaseSome(kBytesPerSlice) ? Stage::kDone : Stage::kWiping;
}

bool Job::acquireArena() {
  if (!arena_.acquire(memoryBytes())) fail();
  return !done();
}

unsigned Job::weightOf(double work) {
  unsigned weight = 0;
  for (; work >= 8; ++weight) work /= 8;
  return weight;
}

}  // namespace saltern
