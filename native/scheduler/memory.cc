// The budget that memory-hard jobs share. A job holds its part from when it first gets a lane until
// it ends, and waits in its queue until then.
#include <algorithm>

#include "scheduler/scheduler.h"

namespace saltern {

bool Scheduler::grantMemory(Entry& entry) {
  const uint64_t bytes = entry.job->memoryBytes();
  if (entry.holdsMemory || bytes == 0) return true;
  if (!memoryHolders_.empty() && memoryInUse_ + bytes > limits_.memory) return false;
  // Small jobs may take a large one's place while it waits for its own elders, and no longer.
  const JobId eldest =
      memoryHolders_.empty() ? entry.id : std::min(entry.id, *memoryHolders_.begin());
  for (const Queue& queue : queues_) {
    if (queue.waiting.empty() || queue.waiting.front().id >= eldest) continue;
    const uint64_t wanted = queue.waiting.front().job->memoryBytes();
    if (wanted > 0 && memoryInUse_ + bytes + wanted > limits_.memory) return false;
  }
  memoryHolders_.insert(entry.id);
  memoryInUse_ += entry.job->memoryBytes();
  entry.holdsMemory = true;
  return true;
}

void Scheduler::returnMemory(Entry& entry) {
  if (!entry.holdsMemory) return;
  memoryHolders_.erase(entry.id);
  memoryInUse_ -= entry.job->memoryBytes();
  entry.holdsMemory = false;
  jobsQueued_.notify_all();
}

}  // namespace saltern
