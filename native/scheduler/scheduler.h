// The queues of the whole process, served by runners on threads that the submitters provide: from
// a pool, as long as that leaves it one, and beyond those, threads made for the purpose.
//
// A runner holds several jobs of one kind in its lanes, and advances them all by one short slice
// with the lock released. Everything else happens between slices, under the lock: taking jobs,
// handing them over, cancelling and reporting. So a running job belongs to its runner, and
// cancelling one only marks it. The scheduler knows no algorithm, no client and no Node: it serves
// each queue in order, and lib/backend/queue gets any other order by holding jobs back.
#pragma once

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <list>
#include <memory>
#include <mutex>
#include <set>
#include <unordered_map>
#include <vector>

#include "core/jobs/engine.h"
#include "core/jobs/shared_work.h"

namespace saltern {

using JobId = uint64_t;
class Submitter;

struct Entry;
using Entries = std::list<Entry>;

using Clock = std::chrono::steady_clock;

struct Entry {
  // kHeld is like kWaiting, but no runner may take the job yet.
  enum class State : uint8_t { kHeld, kWaiting, kRunning, kInner, kEnded };

  JobId id;
  Submitter* submitter;  // null once cancelled
  std::unique_ptr<Job> job;
  Clock::time_point submittedAt;
  // They run in this entry's lane, one after another: see core/jobs/lanes.h.
  Entries innerJobs = {};
  // Its part of the memory budget, from when it first gets a lane.
  uint64_t memoryHeld = 0;
  // From submittedAt to its first slice, or negative before that; and to the end of its last.
  float secondsToStart = -1;
  float secondsToEnd = 0;
  float progress = 0;
  State state = State::kWaiting;
  // It does not wait for a lane: a runner takes it beside those that it has.
  bool isUrgent = false;
};

// A thread that submits jobs and collects their results. Call Scheduler::close() before it dies.
class Submitter {
 public:
  Submitter() = default;
  Submitter(const Submitter&) = delete;
  Submitter& operator=(const Submitter&) = delete;
  virtual ~Submitter() = default;

 private:
  friend class Scheduler;

  // Asks the submitter's thread to call collect() and reserveRunner(). Called on any thread, under
  // the scheduler's lock, and only while the submitter has entries.
  virtual void wake() = 0;

  size_t entries_ = 0;
  bool woken_ = false;
  bool paused_ = false;
  Entries ended_;
};

class Scheduler {
 public:
  struct Limits {
    size_t threads = 1;
    size_t queue = 1000000;
    // The bytes that running jobs may hold together. A job that needs more runs alone.
    uint64_t memory = UINT64_MAX;
    // How many threads the pool that runners borrow from is sure to have.
    size_t pool = SIZE_MAX;
  };
  // Where a new job goes. lib/backend/queue decides, by the same rules for both back ends.
  enum class Priority : uint8_t { kLast, kFirst, kHeld, kNow };
  // Where a runner's thread comes from.
  enum class Thread : uint8_t { kNone, kPooled, kOwn };
  // Jobs of one kind share a queue.
  struct Kind {
    size_t number;
    size_t lanes;  // on all threads together
  };
  // Tells other schedulers in the process how many pool threads this one has, and gives how many
  // they have together: kUnknownThreads if one does not tell.
  using ExchangeThreads = size_t(size_t own);
  static constexpr size_t kUnknownThreads = SIZE_MAX;
  struct Stats {
    size_t queued;
    size_t running;
    size_t busyThreads;
    uint64_t completed;
    uint64_t memoryInUse;
    double longestWaitSeconds;  // among the jobs that have not begun
    Limits limits;
  };

  explicit Scheduler(ExchangeThreads* exchange = nullptr) : exchangeThreads_(exchange) {}
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;
  ~Scheduler();

  void configure(const Limits& limits);
  Stats stats();

  // Returns 0 if the queue is full. The job's engine must have lanes. If `filler` is a job of this
  // submitter that has not ended, the new one is its inner job, and does not queue.
  JobId submit(Submitter& submitter, std::unique_ptr<Job> job, JobId filler = 0,
               Priority priority = Priority::kLast);
  // Moves a held job to its queue.
  void admit(JobId id, Priority priority = Priority::kLast);
  // Holds back a job that has not begun. False if it has.
  bool holdBack(JobId id);
  Kind kindOf(const Job& job);
  // For a job that the caller runs itself: lets it use what is free of the budget, as a lone one
  // may.
  void widen(Job& job);
  // Cancels a job. Nothing more is reported of it.
  void release(Submitter& submitter, JobId id);
  double progress(JobId id);
  // The jobs that have ended.
  Entries collect(Submitter& submitter);

  // Unless it gives kNone, the submitter must have such a thread call run(), or else call
  // cancelRunner(). After an own thread could not be made, the pool serves alone for a while.
  Thread reserveRunner(Submitter& submitter);
  void cancelRunner(Thread thread);
  // Serves every submitter's jobs, until there are none, or `owner` no longer needs to.
  void run(Submitter& owner, Thread thread);

  // Sends the submitter's runners home until its next collect().
  void pause(Submitter& submitter);
  // Releases all that the submitter has.
  void close(Submitter& submitter);

 private:
  struct Queue {
    Engine* engine;
    unsigned weight;
    size_t mostLanes;
    Entries waiting;
    size_t lanes() const { return std::min(engine->lanes(), mostLanes); }
    // Behind a whole round of others, a job gains more from throughput than it loses by a fuller
    // thread. So do the last few of a burst, whose own round would be mostly empty.
    size_t lanesNow(size_t runners) const {
      const size_t usual = lanes();
      const size_t spare = std::min(engine->spareLanes(), std::min(mostLanes, kMaxLanes) - usual);
      const bool pays = waiting.size() >= runners * usual || waiting.size() <= runners * spare;
      return usual + (pays ? spare : 0);
    }
  };
  // What a runner holds, by the index of the queue that it came from.
  struct Runner {
    Thread thread;
    std::deque<Entries> lanes = {};
    size_t load = 0;
    // Of its job, if it holds only one. With more, it would rather hand one over.
    std::shared_ptr<SharedWork> offer = nullptr;
    size_t held(size_t queue) const { return queue < lanes.size() ? lanes[queue].size() : 0; }
  };

  // All of these need the lock.
  size_t queueNumberOf(const Job& job);
  Entries& queueOf(const Job& job) { return queues_[queueNumberOf(job)].waiting; }
  Entry* find(JobId id);
  void wake(Submitter& submitter);
  void forget(Entries::iterator entry);
  void releaseEntry(Entries::iterator entry);
  void queueInnerJobs(Entry& filler);
  void enqueue(Entries& from, Entries::iterator entry, Priority priority);
  Thread wantedRunner() const;
  void leave(Thread thread);
  void dispatch();

  uint64_t spareMemory() const;
  bool grantMemory(Entry& entry);
  void returnMemory(Entry& entry);
  void discard(Entries& from, Entries::iterator entry);
  // Takes the lock itself.
  void wipeDiscarded();

  void noteOtherSchedulers();
  size_t poolShare() const;

  bool mustRetire(const Runner& runner, const Submitter& owner, Clock::duration age) const;
  bool isTurnOf(const Runner& runner, size_t queue) const;
  void fill(Runner& runner, size_t queue);
  void handOver(Runner& runner, size_t queue);
  void requeue(Runner& runner, size_t queue);
  void report(Entries& from, Entries::iterator entry);
  void removeEnded(Runner& runner, Entries& held);
  void offer(Runner& runner, std::shared_ptr<SharedWork> shared);
  bool help(std::unique_lock<std::mutex>& lock);
  void work(Runner& runner, size_t queue, std::unique_lock<std::mutex>& lock);
  void serve(Runner& runner, Submitter& owner, std::unique_lock<std::mutex>& lock);

  std::mutex mutex_;
  std::condition_variable jobsQueued_;
  Limits limits_;
  JobId lastId_ = 0;
  uint64_t completed_ = 0;
  std::unordered_map<JobId, Entries::iterator> index_;
  std::vector<Submitter*> submitters_;  // those with entries

  std::deque<Queue> queues_;
  Entries held_;
  size_t waitingJobs_ = 0;
  size_t runningJobs_ = 0;
  size_t runners_ = 0;  // reserved, whether or not they have a thread yet
  size_t pooledRunners_ = 0;
  Clock::time_point noOwnThreadsUntil_;
  std::vector<Runner*> arrived_;

  uint64_t memoryInUse_ = 0;
  std::set<JobId> memoryHolders_;
  Entries discarded_;
  bool isWiping_ = false;  // a thread is at work on discarded_

  ExchangeThreads* const exchangeThreads_;
  size_t otherThreads_ = 0;
};

}  // namespace saltern
