// The budget that memory-hard jobs share. A job holds its part from when it first gets a lane until
// it ends, and waits in its queue until then.
#include <algorithm>
#include <exception>
#include <thread>

#include "scheduler/scheduler.h"

namespace saltern {

// Half is left for the jobs that may come next.
uint64_t Scheduler::spareMemory() const {
  return (limits_.memory - std::min(limits_.memory, memoryInUse_)) / 2;
}

void Scheduler::widen(Job& job) {
  const std::lock_guard<std::mutex> lock(mutex_);
  job.widen(spareMemory(), job.engine().lanes());
}

bool Scheduler::grantMemory(Entry& entry) {
  if (entry.memoryHeld > 0 || entry.job->memoryBytes() == 0) return true;
  if (waitingJobs_ + runningJobs_ + held_.size() == 1)
    entry.job->widen(spareMemory(), limits_.threads * entry.job->engine().lanes());
  const uint64_t bytes = entry.job->memoryBytes();
  if (!memoryHolders_.empty() && memoryInUse_ + bytes > limits_.memory) return false;
  // A large job must not wait for ever while small ones keep taking the memory that it needs. As
  // long as a job older than it holds memory, it could not start anyway, and small ones may pass
  // it. Once it is the oldest, they may start only if they leave room for it.
  const JobId eldest =
      memoryHolders_.empty() ? entry.id : std::min(entry.id, *memoryHolders_.begin());
  for (const Queue& queue : queues_) {
    if (queue.waiting.empty() || queue.waiting.front().id >= eldest) continue;
    const uint64_t wanted = queue.waiting.front().job->memoryBytes();
    if (wanted > 0 && memoryInUse_ + bytes + wanted > limits_.memory) return false;
  }
  memoryHolders_.insert(entry.id);
  memoryInUse_ += bytes;
  entry.memoryHeld = bytes;
  return true;
}

void Scheduler::returnMemory(Entry& entry) {
  if (entry.memoryHeld == 0) return;
  memoryHolders_.erase(entry.id);
  memoryInUse_ -= entry.memoryHeld;
  entry.memoryHeld = 0;
  jobsQueued_.notify_all();
}

// Gets rid of a cancelled job, on which no runner is at work. Wiping a large arena takes up to a
// second. That is too long for the event loop or the lock, and there may be no runner left to do
// it, so it gets a short-lived thread. The memory counts against the budget until it is gone.
void Scheduler::discard(Entries& from, Entries::iterator entry) {
  constexpr uint64_t kMostWipedOnTheSpot = 4 << 20;
  if (entry->memoryHeld > kMostWipedOnTheSpot) {
    try {
      if (!isWiping_) std::thread([this] { wipeDiscarded(); }).detach();
      isWiping_ = true;
      return discarded_.splice(discarded_.end(), from, entry);
    } catch (const std::exception&) {
      // The system has no thread to give, so it is wiped here after all.
    }
  }
  returnMemory(*entry);
  from.erase(entry);
}

void Scheduler::wipeDiscarded() {
  std::unique_lock<std::mutex> lock(mutex_);
  while (!discarded_.empty()) {
    Entry& entry = discarded_.front();
    lock.unlock();
    entry.job.reset();
    Arena::trim();
    lock.lock();
    returnMemory(entry);
    discarded_.pop_front();
    dispatch();
  }
  isWiping_ = false;
  jobsQueued_.notify_all();
}

Scheduler::~Scheduler() {
  std::unique_lock<std::mutex> lock(mutex_);
  jobsQueued_.wait(lock, [this] { return !isWiping_; });
}

}  // namespace saltern
