// The submitters' side of the scheduler: admission, cancellation, results, and who gets a free
// thread.
#include "scheduler/scheduler.h"

#include <algorithm>

namespace saltern {

using Lock = std::lock_guard<std::mutex>;

void Scheduler::configure(const Limits& limits) {
  const Lock lock(mutex_);
  limits_ = limits;
  dispatch();
}

Scheduler::Stats Scheduler::stats() {
  const Lock lock(mutex_);
  return {waitingJobs_, runningJobs_, runners_, completed_, memoryInUse_, limits_};
}

Entries& Scheduler::queueOf(const Job& job) {
  const unsigned weight = job.weight();
  const size_t mostLanes = job.mostLanes();
  for (Queue& queue : queues_) {
    if (queue.engine == &job.engine() && queue.weight == weight && queue.mostLanes == mostLanes)
      return queue.waiting;
  }
  queues_.push_back({&job.engine(), weight, mostLanes, {}});
  return queues_.back().waiting;
}

JobId Scheduler::submit(Submitter& submitter, std::unique_ptr<Job> job, JobId padding) {
  const Lock lock(mutex_);
  const auto found = index_.find(padding);
  Entry* const outer = found == index_.end() ? nullptr : &*found->second;
  const bool isInner =
      outer != nullptr && outer->submitter == &submitter &&
      (outer->state == Entry::State::kWaiting || outer->state == Entry::State::kRunning);
  if (!isInner && waitingJobs_ >= limits_.queue) return 0;

  // Whatever can run out of memory comes before any count changes. An inner job may need its queue
  // later.
  Entries& queue = queueOf(*job);
  Entries entry;
  entry.push_back({++lastId_, &submitter, std::move(job)});
  submitters_.reserve(submitters_.size() + 1);
  index_.emplace(lastId_, entry.begin());

  if (submitter.entries_++ == 0) submitters_.push_back(&submitter);
  if (isInner) {
    entry.front().state = Entry::State::kInner;
    outer->innerJobs.splice(outer->innerJobs.end(), entry);
  } else {
    queue.splice(queue.end(), entry);
    ++waitingJobs_;
    jobsQueued_.notify_one();
  }
  if (submitter.paused_) wake(submitter);
  return lastId_;
}

// They go on as jobs of their own. No runner may be at work on them.
void Scheduler::queueInnerJobs(Entry& padding) {
  while (!padding.innerJobs.empty()) {
    const auto inner = padding.innerJobs.begin();
    if (inner->submitter == nullptr) {
      returnMemory(*inner);
      padding.innerJobs.erase(inner);
      continue;
    }
    // One that holds memory must not wait behind one that waits for it.
    Entries& queue = queueOf(*inner->job);
    inner->state = Entry::State::kWaiting;
    queue.splice(inner->holdsMemory ? queue.begin() : queue.end(), padding.innerJobs, inner);
    ++waitingJobs_;
  }
}

void Scheduler::forget(Entries::iterator entry) {
  Submitter* submitter = entry->submitter;
  if (--submitter->entries_ == 0) {
    submitters_.erase(std::find(submitters_.begin(), submitters_.end(), submitter));
    submitter->woken_ = false;  // an idle submitter need not answer
  }
  entry->submitter = nullptr;
  index_.erase(entry->id);
}

void Scheduler::releaseEntry(Entries::iterator entry) {
  Submitter& submitter = *entry->submitter;
  forget(entry);
  if (entry->state == Entry::State::kEnded) {
    submitter.ended_.erase(entry);
  } else if (entry->state == Entry::State::kWaiting) {
    --waitingJobs_;
    returnMemory(*entry);
    queueInnerJobs(*entry);
    queueOf(*entry->job).erase(entry);
  }
  // A running job or an inner job belongs to a runner, which drops it after a slice.
}

void Scheduler::release(Submitter& submitter, JobId id) {
  const Lock lock(mutex_);
  const auto found = index_.find(id);
  if (found == index_.end() || found->second->submitter != &submitter) return;
  releaseEntry(found->second);
  dispatch();
}

void Scheduler::close(Submitter& submitter) {
  const Lock lock(mutex_);
  for (auto next = index_.begin(); submitter.entries_ > 0;) {
    const auto entry = (next++)->second;
    if (entry->submitter == &submitter) releaseEntry(entry);
  }
  dispatch();
}

void Scheduler::pause(Submitter& submitter) {
  const Lock lock(mutex_);
  submitter.paused_ = true;
  if (submitter.entries_ > 0) wake(submitter);
}

double Scheduler::progress(JobId id) {
  const Lock lock(mutex_);
  const auto found = index_.find(id);
  return found == index_.end() ? 1.0F : found->second->progress;
}

Entries Scheduler::collect(Submitter& submitter) {
  const Lock lock(mutex_);
  submitter.woken_ = false;
  submitter.paused_ = false;
  Entries ended;
  ended.swap(submitter.ended_);
  for (auto entry = ended.begin(); entry != ended.end(); ++entry) forget(entry);
  return ended;
}

void Scheduler::wake(Submitter& submitter) {
  if (!submitter.woken_) submitter.wake();
  submitter.woken_ = true;
}

bool Scheduler::needsRunner() const {
  if (runners_ >= limits_.threads) return false;
  size_t wanted = waitingJobs_ + runningJobs_;
  for (const Runner* runner : arrived_) wanted += runner->offer ? runner->offer->mostHelpers() : 0;
  return wanted > runners_;
}

// Only a submitter's own thread can start a runner, and it may be blocked, so all of them are
// asked.
void Scheduler::dispatch() {
  if (!needsRunner()) return;
  for (Submitter* submitter : submitters_) wake(*submitter);
}

bool Scheduler::reserveRunner(Submitter& submitter) {
  const Lock lock(mutex_);
  if (submitter.entries_ == 0 || submitter.paused_ || !needsRunner()) return false;
  arrived_.reserve(runners_ + 1);
  ++runners_;
  return true;
}

void Scheduler::cancelRunner() {
  const Lock lock(mutex_);
  --runners_;
  dispatch();
}

}  // namespace saltern
