// A runner's side of the scheduler. Between any two slices it takes jobs into its free lanes, hands
// some to runners that have fewer, and reports those that have ended. With no job of its own,
// it helps with another's.
#include <algorithm>
#include <iterator>
#include <new>

#include "core/jobs/lanes.h"
#include "scheduler/scheduler.h"

namespace saltern {
namespace {

// How long a runner keeps a thread that the pool cannot spare.
constexpr std::chrono::milliseconds kYieldAfter(10);
// How often a runner wakes its owner. A thread that is being terminated finds out in no other way.
constexpr std::chrono::milliseconds kHeartbeat(20);

float secondsSince(Clock::time_point time) {
  return std::chrono::duration<float>(Clock::now() - time).count();
}

void noteStart(Entry& entry) {
  if (entry.secondsToStart < 0) entry.secondsToStart = secondsSince(entry.submittedAt);
}

}  // namespace

bool Scheduler::mustRetire(const Runner& runner, const Submitter& owner,
                           Clock::duration age) const {
  // A runner keeps its owner's event loop alive, so it must not outstay the owner's own jobs.
  if (owner.entries_ == 0 || owner.paused_) return true;
  if (runner.thread == Thread::kPooled && pooledRunners_ > poolShare() && age >= kYieldAfter)
    return true;
  return runners_ > limits_.threads;
}

// Whether this runner should take the first job of the queue, or leave it to one that has less.
bool Scheduler::isTurnOf(const Runner& runner, size_t queue) const {
  const Entries& waiting = queues_[queue].waiting;
  const bool isUrgent = waiting.front().isUrgent;
  const size_t lanes = isUrgent ? kMaxLanes : queues_[queue].lanesNow(arrived_.size());
  if (runner.held(queue) >= lanes) return false;
  size_t owedToOthers = 0;
  for (const Runner* other : arrived_) {
    if (other->load >= runner.load || other->held(queue) >= lanes) continue;
    owedToOthers += std::min(runner.load - other->load, lanes - other->held(queue));
  }
  return (isUrgent ? 1 : waiting.size()) > owedToOthers;
}

void Scheduler::fill(Runner& runner, size_t queue) {
  Entries& waiting = queues_[queue].waiting;
  Entries& held = runner.lanes[queue];
  while (!waiting.empty() && isTurnOf(runner, queue) && grantMemory(waiting.front())) {
    waiting.front().isUrgent = false;
    waiting.front().state = Entry::State::kRunning;
    noteStart(waiting.front());
    held.splice(held.end(), waiting, waiting.begin());
    ++runner.load;
    ++runningJobs_;
    --waitingJobs_;
  }
}

// Puts the runner's newest job of this queue back at the queue's head.
void Scheduler::requeue(Runner& runner, size_t queue) {
  Entries& held = runner.lanes[queue];
  const auto entry = std::prev(held.end());
  --runner.load;
  --runningJobs_;
  if (entry->submitter == nullptr) {
    queueInnerJobs(*entry);
    return discard(held, entry);
  }
  entry->state = Entry::State::kWaiting;
  queues_[queue].waiting.splice(queues_[queue].waiting.begin(), held, entry);
  ++waitingJobs_;
  jobsQueued_.notify_one();
}

void Scheduler::handOver(Runner& runner, size_t queue) {
  if (runner.held(queue) == 0 || !queues_[queue].waiting.empty()) return;
  const size_t lanes = queues_[queue].lanes();
  const bool wanted = std::any_of(arrived_.begin(), arrived_.end(), [&](const Runner* other) {
    return other->load + 1 < runner.load && other->held(queue) < lanes;
  });
  if (wanted) requeue(runner, queue);
}

void Scheduler::report(Entries& from, Entries::iterator entry) {
  returnMemory(*entry);
  entry->state = Entry::State::kEnded;
  entry->secondsToEnd = secondsSince(entry->submittedAt);
  entry->submitter->ended_.splice(entry->submitter->ended_.end(), from, entry);
  wake(*entry->submitter);
}

// Reports the jobs and inner jobs that have ended, and discards the cancelled ones.
void Scheduler::removeEnded(Runner& runner, Entries& held) {
  for (auto next = held.begin(); next != held.end();) {
    const auto entry = next++;
    entry->progress = static_cast<float>(entry->job->progress());
    for (Entries& innerJobs = entry->innerJobs; !innerJobs.empty();) {
      if (innerJobs.front().submitter == nullptr) {
        discard(innerJobs, innerJobs.begin());
      } else if (innerJobs.front().job->done()) {
        report(innerJobs, innerJobs.begin());
      } else {
        break;
      }
    }
    if (entry->submitter != nullptr && !entry->job->done()) continue;
    --runner.load;
    --runningJobs_;
    queueInnerJobs(*entry);
    if (entry->submitter == nullptr) {
      discard(held, entry);
    } else {
      ++completed_;
      report(held, entry);
    }
  }
}

void Scheduler::offer(Runner& runner, std::shared_ptr<SharedWork> shared) {
  if (runner.offer == shared) return;
  runner.offer = std::move(shared);
  if (runner.offer == nullptr) return;
  jobsQueued_.notify_all();
  dispatch();
}

bool Scheduler::help(std::unique_lock<std::mutex>& lock) {
  for (const Runner* other : arrived_) {
    const std::shared_ptr<SharedWork> shared = other->offer;
    if (shared == nullptr || !shared->join()) continue;
    lock.unlock();
    shared->help();
    lock.lock();
    return true;
  }
  return false;
}

void Scheduler::work(Runner& runner, size_t queue, std::unique_lock<std::mutex>& lock) {
  Entries& held = runner.lanes[queue];
  if (held.empty()) return;
  Lane lanes[kMaxLanes] = {};
  size_t count = 0;
  for (Entry& entry : held) {
    const bool hasInner = !entry.innerJobs.empty() && grantMemory(entry.innerJobs.front());
    if (hasInner) noteStart(entry.innerJobs.front());
    lanes[count++] = {entry.job.get(), hasInner ? entry.innerJobs.front().job.get() : nullptr};
  }
  offer(runner, count == 1 && runner.load == 1 ? lanes[0].active().sharedWork() : nullptr);

  lock.unlock();
  try {
    advanceLanes(lanes, count);
  } catch (const std::bad_alloc&) {
    for (size_t i = 0; i < count; ++i) lanes[i].active().fail();
  }
  lock.lock();
  removeEnded(runner, held);
}

void Scheduler::serve(Runner& runner, Submitter& owner, std::unique_lock<std::mutex>& lock) {
  const auto start = Clock::now();
  auto lastBeat = start;
  for (auto now = start; !mustRetire(runner, owner, now - start); now = Clock::now()) {
    if (now - lastBeat >= kHeartbeat) {
      wake(owner);
      noteOtherSchedulers();
      lastBeat = now;
    }
    const uint64_t completedBefore = completed_;
    runner.lanes.resize(queues_.size());
    for (size_t queue = 0; queue < runner.lanes.size(); ++queue) {
      handOver(runner, queue);
      fill(runner, queue);
      work(runner, queue, lock);
    }
    if (runner.load > 0) continue;
    offer(runner, nullptr);
    if (completed_ != completedBefore || help(lock)) continue;
    // Stay only if a job waits for memory, or some runner has one to hand over.
    if (waitingJobs_ == 0 && std::none_of(arrived_.begin(), arrived_.end(),
                                          [](const Runner* other) { return other->load > 1; }))
      return;
    jobsQueued_.wait_for(lock, std::chrono::milliseconds(1));
  }
}

void Scheduler::run(Submitter& owner, Thread thread) {
  Runner runner{thread};
  std::unique_lock<std::mutex> lock(mutex_);
  arrived_.push_back(&runner);
  noteOtherSchedulers();
  try {
    serve(runner, owner, lock);
  } catch (const std::bad_alloc&) {
    // No job is lost: they go back to the queue, for the next runner.
  }
  for (size_t queue = 0; queue < runner.lanes.size(); ++queue) {
    while (!runner.lanes[queue].empty()) requeue(runner, queue);
  }
  arrived_.erase(std::find(arrived_.begin(), arrived_.end(), &runner));
  leave(thread);
  noteOtherSchedulers();
  dispatch();
}

}  // namespace saltern
