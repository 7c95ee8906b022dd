#include "core/jobs/shared_work.h"

#include <algorithm>

namespace saltern {

bool SharedWork::isReady(uint64_t piece) const {
  const uint64_t oldest = *std::min_element(held_.begin(), held_.end());
  return oldest == kNone ||
         (piece - oldest < shape_.columns && oldest >= piece - piece % piecesPerStage());
}

SharedWork::Share SharedWork::take(size_t most) {
  for (unsigned tries = 0;; giveWay(tries++)) {
    const Guard guard(mutex_);
    if (next_ == end_) return {};
    // Each thread is left a part of the row.
    const auto count = static_cast<size_t>(
        std::min<uint64_t>({most, std::max<size_t>(1, shape_.columns / (1 + peakHelpers_)),
                            shape_.columns - next_ % shape_.columns}));
    if (!isReady(next_ + count - 1)) continue;
    const Share share{next_, count};
    *std::find(held_.begin(), held_.end(), kNone) = next_;
    next_ += count;
    return share;
  }
}

void SharedWork::finish(Share share) {
  if (share.count == 0) return;
  const Guard guard(mutex_);
  *std::find(held_.begin(), held_.end(), share.first) = kNone;
}

void SharedWork::dismiss() {
  for (unsigned tries = 0;; giveWay(tries++)) {
    const Guard guard(mutex_);
    end_ = next_;
    if (*std::min_element(held_.begin(), held_.end()) == kNone) return;
  }
}

uint64_t SharedWork::taken() const {
  const Guard guard(mutex_);
  return next_;
}

size_t SharedWork::helperLimit() const {
  return next_ == end_ ? 0 : std::min<size_t>(shape_.columns, kMostThreads) - 1;
}

size_t SharedWork::mostHelpers() const {
  const Guard guard(mutex_);
  return helperLimit();
}

bool SharedWork::join() {
  const Guard guard(mutex_);
  if (helpers_ >= helperLimit()) return false;
  peakHelpers_ = std::max(peakHelpers_, ++helpers_);
  return true;
}

void SharedWork::help() {
  work();
  const Guard guard(mutex_);
  --helpers_;
}

}  // namespace saltern
