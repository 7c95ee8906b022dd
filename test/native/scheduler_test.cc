// The cores and the scheduler without Node: submitters on their own threads submit, cancel, send
// inner jobs and leave while the limits change. Each result must equal the portable kernel's.
#include "scheduler/scheduler.h"

#include <atomic>
#include <map>
#include <random>
#include <thread>

#include "check.h"
#include "core/jobs/engines.h"

namespace {

using namespace saltern;

constexpr unsigned kKinds = 60;
constexpr unsigned kSharedKinds = 6;
constexpr size_t kMostThreads = 64;
constexpr size_t kThreadsOfLoneJob = 3;
std::vector<SecretBytes> expected;
std::atomic<int> verified{0};

// Whether it holds within a minute, which is far longer than a busy machine needs.
template <typename Condition>
bool comesTrue(Condition condition) {
  for (int tries = 0; tries < 6000 && !condition(); ++tries)
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  return condition();
}

// Large enough for idle threads to help with.
std::unique_ptr<Job> sharedJob(unsigned n) {
  if (n < 2) return scrypt::makeJob({{1}, SecretBytes(8), 10, 8, 3 + 4 * n, 16});
  n -= 2;
  const auto type = static_cast<argon2::Type>(n % 3);
  return argon2::makeJob({{1}, SecretBytes(8), {}, {}, type, 19, 2200 + 700 * n, 2, 2 + n, 16});
}

std::unique_ptr<Job> jobNumber(unsigned n) {
  if (n >= kKinds) return sharedJob(n - kKinds);
  const SecretBytes text(n + 1, static_cast<uint8_t>(n));
  const SecretBytes salt(8, static_cast<uint8_t>(n));
  switch (n % 9) {
    case 0:
      return crypt::makeShaCrypt("sha512", text, salt, 40 * n);
    case 1:
      return crypt::makeStretch(n % 4 == 1 ? "sha384" : "sha3-256", text, text, 10 * n);
    case 2:
      return n % 4 == 0 ? crypt::makeDesCrypt(text, n, 25)
                        : crypt::makeMd5Crypt(text, salt, {'$', '1', '$'});
    case 3:
      return pbkdf2::makeJob(n % 2 == 0 ? "sha256" : "sha512", {text, salt, 30 * n, 40, false});
    case 4:
      return n % 2 == 0 ? scrypt::makeJob({text, salt, 2 + n % 8, 1 + n % 3, 2, 16})
                        : scrypt::makeYescrypt({text, salt, 6, 2, 2, 32}, 1);
    case 5:
      return argon2::makeJob({text, salt, {}, {}, argon2::Type::kId, 19, 24 * n, 1, 1 + n % 2, 16});
    default:
      return blowfish::makeJob(
          {text, SecretBytes(16, 1), n % 20, blowfish::Output::kBcrypt, false});
  }
}

class TestSubmitter final : public Submitter {
 public:
  TestSubmitter(Scheduler& scheduler, unsigned seed) : scheduler_(scheduler), random_(seed) {}

  // More endless jobs than threads. Gives whether every thread then got work.
  bool liveCrowded() {
    for (size_t i = 0; i < 2 * kMostThreads; ++i) {
      scheduler_.submit(
          *this,
          blowfish::makeJob({{1}, SecretBytes(16), UINT32_MAX, blowfish::Output::kBcrypt, false}));
      startRunners();
    }
    const bool areAllBusy = comesTrue([this] {
      const Scheduler::Stats stats = scheduler_.stats();
      return stats.busyThreads == kMostThreads && stats.running >= kMostThreads;
    });
    leave();
    return areAllBusy;
  }

  void live(bool waitForResults) {
    mayFail_ = true;
    for (int step = 0; step < 150; ++step) {
      act();
      if (random_() % 8 == 0) answer();
    }
    while (waitForResults && !open_.empty()) answer();
    leave();
  }

  // One job at a time, so that the other threads help with it. Some are then cancelled or sent a
  // inner job, and the last is left running. Gives the most threads that were seen on one job.
  size_t liveAlone() {
    size_t mostThreads = 0;
    // On a busy machine, a short look may miss the helpers, so first some jobs are watched to the
    // end.
    for (unsigned tries = 0; tries < 200 && mostThreads < kThreadsOfLoneJob; ++tries) {
      submit(kKinds + kSharedKinds - 1, 0);
      while (!open_.empty()) {
        std::this_thread::sleep_for(std::chrono::microseconds(300));
        collect();
        mostThreads = std::max(mostThreads, scheduler_.stats().busyThreads);
      }
    }
    for (unsigned step = 0; step < 25; ++step) {
      while (!open_.empty()) answer();
      submit(kKinds + random_() % kSharedKinds, 0);
      for (unsigned wait = random_() % 20; wait > 0 && !open_.empty(); --wait) {
        std::this_thread::sleep_for(std::chrono::microseconds(300));
        collect();
        mostThreads = std::max(mostThreads, scheduler_.stats().busyThreads);
      }
      if (step % 3 == 1) releaseOldest();
      if (step % 3 == 2) submit(kKinds + random_() % kSharedKinds, newFiller());
    }
    leave();
    return mostThreads;
  }

 private:
  void leave() {
    scheduler_.close(*this);
    for (std::thread& runner : runners_) runner.join();
  }

  void submit(unsigned kind, JobId filler) {
    const auto place = static_cast<Scheduler::Priority>(random_() % 4);
    const JobId id = scheduler_.submit(*this, jobNumber(kind), filler, place);
    if (id == 0) return;
    if (random_() % 4 == 0) scheduler_.holdBack(id);
    scheduler_.admit(id,
                     random_() % 4 == 0 ? Scheduler::Priority::kNow : Scheduler::Priority::kLast);
    open_[id] = kind;
    startRunners();
  }

  void releaseOldest() {
    if (open_.empty()) return;
    scheduler_.release(*this, open_.begin()->first);
    open_.erase(open_.begin());
  }

  void wake() override {
    const std::lock_guard<std::mutex> lock(mutex_);
    rung_ = true;
    notifier_.notify_one();
  }

  void startRunners() {
    using Thread = Scheduler::Thread;
    for (Thread thread{}; (thread = scheduler_.reserveRunner(*this)) != Thread::kNone;) {
      // As if the system had no thread to give.
      if (thread == Thread::kOwn && mayFail_ && random_() % 400 == 0)
        return scheduler_.cancelRunner(thread);
      runners_.emplace_back([this, thread] { scheduler_.run(*this, thread); });
    }
    check(scheduler_.stats().busyThreads <= kMostThreads, "the thread limit holds");
  }

  JobId newFiller() {
    if (open_.empty()) return 0;
    fillers_.insert(open_.rbegin()->first);
    return open_.rbegin()->first;
  }

  void act() {
    const unsigned choice = random_() % 100;
    const unsigned kind = random_() % kKinds;
    if (choice < 12) {
      releaseOldest();
    } else if (choice < 15) {
      scheduler_.configure({1 + random_() % kMostThreads, 20 + random_() % 100,
                            1 + random_() % (4 << 20), 1 + random_() % 5});
    } else if (choice < 16) {
      scheduler_.pause(*this);
    } else {
      submit(kind, choice < 35 ? newFiller() : 0);
    }
  }

  // Waits for a wake-up and nothing else, so that a lost one shows.
  void answer() {
    if (open_.empty()) return;
    {
      std::unique_lock<std::mutex> lock(mutex_);
      check(notifier_.wait_for(lock, std::chrono::seconds(120), [this] { return rung_; }),
            "no wake-up is lost");
      rung_ = false;
    }
    collect();
  }

  void collect() {
    const Entries ended = scheduler_.collect(*this);
    startRunners();
    for (const Entry& entry : ended) {
      check(open_.count(entry.id) == 1, "a job ends once, and not after its release");
      const bool wasCutShort = fillers_.count(entry.id) == 1 && entry.job->result().size() == 1;
      check(wasCutShort || entry.job->result() == expected[open_[entry.id]],
            "each result is its own job's");
      open_.erase(entry.id);
      ++verified;
    }
  }

  Scheduler& scheduler_;
  std::mt19937 random_;
  std::map<JobId, unsigned> open_;
  std::set<JobId> fillers_;
  std::vector<std::thread> runners_;
  std::mutex mutex_;
  std::condition_variable notifier_;
  bool rung_ = false;
  bool mayFail_ = false;
};

}  // namespace

int main() {
  for (Engine* engine : allEngines()) {
    for (const Engine::Report::Row& row : engine->report().rows)
      check(engine->force(row.kernel.name, 1), "every kernel passes its self-test");
    check(engine->force("portable", 1), "every engine has a portable kernel");
  }
  for (unsigned n = 0; n < kKinds + kSharedKinds; ++n) {
    const auto job = jobNumber(n);
    finish(*job);
    expected.push_back(job->result());
  }
  for (Engine* engine : allEngines()) engine->force("", 1);

  Scheduler scheduler;
  scheduler.configure({kMostThreads, 999, 1 << 30, 4});
  check(TestSubmitter(scheduler, 1).liveCrowded(), "a small pool holds no thread back");
  std::vector<std::thread> threads;
  for (unsigned t = 0; t < 4; ++t) {
    threads.emplace_back([&scheduler, t] {
      for (unsigned life = 0; life < 4; ++life)
        TestSubmitter(scheduler, 4 * t + life).live((t + life) % 3 != 0);
    });
  }
  for (std::thread& thread : threads) thread.join();
  scheduler.configure({kThreadsOfLoneJob, 9, 1 << 30});
  check(TestSubmitter(scheduler, 1).liveAlone() == kThreadsOfLoneJob,
        "a lone job gets every thread");

  // A cancelled job's memory is wiped by a thread of its own.
  check(comesTrue([&scheduler] { return scheduler.stats().memoryInUse == 0; }),
        "all memory is given back");
  const Scheduler::Stats stats = scheduler.stats();
  check(stats.queued + stats.running + stats.busyThreads == 0, "nothing is left behind");
  check(verified > 300, "enough jobs ran");
  std::printf("ok: %d results\n", verified.load());
}
