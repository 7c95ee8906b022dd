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
  const auto now = Clock::now();
  auto oldest = held_.empty() ? now : held_.front().submittedAt;
  for (const Queue& queue : queues_) {
    const auto fresh = std::find_if(queue.waiting.begin(), queue.waiting.end(),
                                    [](const Entry& entry) { return entry.secondsToStart < 0; });
    if (fresh != queue.waiting.end()) oldest = std::min(oldest, fresh->submittedAt);
  }
  return {waitingJobs_ + held_.size(),
          runningJobs_,
          runners_,
          completed_,
          memoryInUse_,
          std::chrono::duration<double>(now - oldest).count(),
          limits_};
}

size_t Scheduler::queueNumberOf(const Job& job) {
  const unsigned weight = job.weight();
  const size_t mostLanes = job.mostLanes();
  for (size_t i = 0; i < queues_.size(); ++i) {
    const Queue& queue = queues_[i];
    if (queue.engine == &job.engine() && queue.weight == weight && queue.mostLanes == mostLanes)
      return i;
  }
  queues_.push_back({&job.engine(), weight, mostLanes, {}});
  return queues_.size() - 1;
}

// Null unless the job is held, waiting or running.
Entry* Scheduler::find(JobId id) {
  const auto found = index_.find(id);
  if (found == index_.end()) return nullptr;
  const Entry::State state = found->second->state;
  return state == Entry::State::kInner || state == Entry::State::kEnded ? nullptr : &*found->second;
}

JobId Scheduler::submit(Submitter& submitter, std::unique_ptr<Job> job, JobId filler,
                        Priority priority) {
  const Lock lock(mutex_);
  Entry* const outer = find(filler);
  const bool isInner = outer != nullptr && outer->submitter == &submitter;
  const bool mustFit = !isInner && (priority == Priority::kLast || priority == Priority::kHeld);
  if (mustFit && waitingJobs_ + held_.size() >= limits_.queue) return 0;

  // Whatever can run out of memory comes before any count changes. An inner job may need its queue
  // later.
  queueNumberOf(*job);
  Entries entry;
  entry.push_back({++lastId_, &submitter, std::move(job), Clock::now()});
  submitters_.reserve(submitters_.size() + 1);
  index_.emplace(lastId_, entry.begin());

  if (submitter.entries_++ == 0) submitters_.push_back(&submitter);
  if (isInner) {
    entry.front().state = Entry::State::kInner;
    outer->innerJobs.splice(outer->innerJobs.end(), entry);
  } else if (priority == Priority::kHeld) {
    entry.front().state = Entry::State::kHeld;
    held_.splice(held_.end(), entry);
  } else {
    enqueue(entry, entry.begin(), priority);
  }
  if (submitter.paused_) wake(submitter);
  return lastId_;
}

void Scheduler::enqueue(Entries& from, Entries::iterator entry, Priority priority) {
  Entries& queue = queueOf(*entry->job);
  // Jobs that have begun stay in front: one that holds memory must not wait behind one that wants
  // it.
  const auto mayBePassed = [](const Entry& other) {
    return other.memoryHeld == 0 && !other.isUrgent;
  };
  entry->state = Entry::State::kWaiting;
  entry->isUrgent = priority == Priority::kNow;
  queue.splice(priority == Priority::kLast ? queue.end()
                                           : std::find_if(queue.begin(), queue.end(), mayBePassed),
               from, entry);
  ++waitingJobs_;
  jobsQueued_.notify_one();
}

void Scheduler::admit(JobId id, Priority priority) {
  const Lock lock(mutex_);
  const Entry* const entry = find(id);
  if (entry != nullptr && entry->state == Entry::State::kHeld)
    enqueue(held_, index_.at(id), priority);
}

bool Scheduler::holdBack(JobId id) {
  const Lock lock(mutex_);
  Entry* const entry = find(id);
  if (entry != nullptr && entry->state == Entry::State::kHeld) return true;
  if (entry == nullptr || entry->state != Entry::State::kWaiting || entry->secondsToStart >= 0)
    return false;
  entry->state = Entry::State::kHeld;
  held_.splice(held_.end(), queueOf(*entry->job), index_.at(id));
  --waitingJobs_;
  return true;
}

Scheduler::Kind Scheduler::kindOf(const Job& job) {
  const Lock lock(mutex_);
  const size_t number = queueNumberOf(job);
  return {number, limits_.threads * queues_[number].lanes()};
}

// A filler job may end, or be cancelled, before its inner jobs have. Their results are still
// wanted, so they join the queues like any other job. No runner may be at work on them.
void Scheduler::queueInnerJobs(Entry& filler) {
  while (!filler.innerJobs.empty()) {
    const auto inner = filler.innerJobs.begin();
    if (inner->submitter == nullptr) {
      discard(filler.innerJobs, inner);
      continue;
    }
    // One that holds memory must not wait behind one that waits for it.
    Entries& queue = queueOf(*inner->job);
    inner->state = Entry::State::kWaiting;
    queue.splice(inner->memoryHeld > 0 ? queue.begin() : queue.end(), filler.innerJobs, inner);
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
    queueInnerJobs(*entry);
    discard(queueOf(*entry->job), entry);
  } else if (entry->state == Entry::State::kHeld) {
    queueInnerJobs(*entry);
    discard(held_, entry);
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

void Scheduler::noteOtherSchedulers() {
  if (exchangeThreads_ != nullptr) otherThreads_ = exchangeThreads_(pooledRunners_);
}

// Other copies of the addon borrow from the same pool, and all together must leave it a thread.
size_t Scheduler::poolShare() const {
  if (otherThreads_ == kUnknownThreads) return 0;
  return limits_.pool - std::min(limits_.pool, otherThreads_ + 1);
}

Scheduler::Thread Scheduler::wantedRunner() const {
  if (runners_ >= limits_.threads) return Thread::kNone;
  size_t wanted = waitingJobs_ + runningJobs_;
  for (const Runner* runner : arrived_) wanted += runner->offer ? runner->offer->mostHelpers() : 0;
  if (wanted <= runners_) return Thread::kNone;
  if (pooledRunners_ < poolShare()) return Thread::kPooled;
  if (Clock::now() >= noOwnThreadsUntil_) return Thread::kOwn;
  // The pool's last thread is then borrowed, and handed back at short intervals.
  return runners_ == 0 ? Thread::kPooled : Thread::kNone;
}

// Only a submitter's own thread can start a runner, and it may be blocked, so all of them are
// asked.
void Scheduler::dispatch() {
  if (wantedRunner() == Thread::kNone) return;
  for (Submitter* submitter : submitters_) wake(*submitter);
}

Scheduler::Thread Scheduler::reserveRunner(Submitter& submitter) {
  const Lock lock(mutex_);
  const Thread thread =
      submitter.entries_ == 0 || submitter.paused_ ? Thread::kNone : wantedRunner();
  if (thread == Thread::kNone) return thread;
  arrived_.reserve(runners_ + 1);
  ++runners_;
  if (thread == Thread::kPooled) ++pooledRunners_;
  return thread;
}

void Scheduler::leave(Thread thread) {
  --runners_;
  if (thread == Thread::kPooled) --pooledRunners_;
}

void Scheduler::cancelRunner(Thread thread) {
  constexpr std::chrono::seconds kRetryOwnThreadsAfter(1);
  const Lock lock(mutex_);
  leave(thread);
  if (thread == Thread::kOwn) noOwnThreadsUntil_ = Clock::now() + kRetryOwnThreadsAfter;
  dispatch();
}

}  // namespace saltern
