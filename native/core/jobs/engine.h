// An engine advances the jobs of one algorithm, through the best kernel that it can trust. It
// starts with a guess, and then times its kernels between slices of real work.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <memory>
#include <string_view>
#include <vector>

#include "core/jobs/job.h"
#include "core/jobs/tuner.h"
#include "core/platform/system.h"

namespace saltern {

// Works for a fraction of a millisecond on 1 or more unfinished jobs. Every kernel of an engine
// moves a job equally far.
using Advance = void(Job* const* jobs, size_t count);

struct Kernel {
  const char* name;
  Advance* advance;
  size_t capacity;
  bool supported;
  // The batch sizes to use it for until it has been measured; none if `most` is 0.
  size_t least;
  size_t most;
};

inline Kernel portableKernel(Advance* advance) { return {"portable", advance, 1, true, 1, 1}; }

// A cheap job, and the start of its result in hex as another implementation gives it.
struct KnownAnswer {
  std::unique_ptr<Job> job;
  const char* hex;
};

// What an engine times its kernels on.
struct Workload {
  // Null where there is nothing to choose.
  std::unique_ptr<Job> (*make)() = nullptr;
  // The slices that set the job up and warm the caches. The next is timed, and must not be its
  // last.
  size_t slicesToWarm = 1;
  // If this job fits the cache and real ones do not, how long a real slice waits for memory.
  double secondsOfFetching = 0;
};

// Engines are never destroyed: a pool thread may still be in one while the process exits.
class Engine {
 public:
  struct Report {
    struct Row {
      Kernel kernel;
      bool failed;
      // Seconds for a slice, by batch size less one; 0 if it has not been measured.
      std::array<double, kMaxLanes> seconds;
    };
    const char* single;  // the kernel for a lone job
    const char* batch;   // the kernel for full lanes
    size_t lanes;
    std::vector<Row> rows;  // of the kernels that this processor supports
  };

  // `kernels` come in order of preference, the portable one last.
  Engine(const char* name, std::vector<Kernel> kernels, KnownAnswer (*knownAnswer)(size_t lane),
         Workload workload = {});

  const char* name() const { return name_; }
  // How many jobs one thread should hold; 0 if no kernel passes its self-test.
  size_t lanes();
  size_t spareLanes() const { return spareLanes_; }
  // One slice of work on each job. Gives the seconds that it took. Needs lanes() > 0.
  double advance(Job* const* jobs, size_t count);
  // Times every kernel now, and chooses by that.
  void measure();
  // For tests and benchmarks: use only this kernel. An empty name restores the choice.
  bool force(std::string_view kernel, size_t lanes);
  Report report();

 private:
  // Each batch size of a kernel may be machine code of its own, so each must give known answers
  // before its first use. They are tested one at a time, as they are needed, because testing them
  // all would slow down a process that only ever checks one password.
  struct SelfTests {
    std::atomic<uint32_t> passed{0};  // a bit for each batch size
    bool hasFailed = false;
  };

  // The first batch to run for this many jobs, once it has passed its self-test. Its size is 0 if
  // no kernel passes.
  Batch testedBatchFor(size_t count);
  void runKernels(Job* const* jobs, size_t count);

  // These need the mutex.
  bool passes(Batch batch);
  bool trusts(size_t index);
  bool givesKnownAnswers(const Kernel& kernel, size_t count) const;
  Batching guess() const;
  bool isMeasured() const;
  void choose();
  void follow(const Batching& batching);
  Tuner freshTuner() const;
  bool probe();

  void probeIfDue(double secondsWorked);

  const char* name_;
  const std::vector<Kernel> kernels_;
  KnownAnswer (*knownAnswer_)(size_t lane);
  const Workload workload_;

  Mutex mutex_;
  std::vector<SelfTests> selfTests_;
  Tuner tuner_;
  bool forced_ = false;
  std::atomic<bool> chosen_{false};
  std::atomic<size_t> lanes_{0};
  std::atomic<size_t> spareLanes_{0};
  // Batching::first, each as 256 * kernel + size.
  std::array<std::atomic<unsigned>, kMaxLanes + 1> batching_{};

  std::atomic<bool> hasFinishedJob_{false};
  // The real work that is to be done before the next probe.
  std::atomic<int32_t> microsecondsToProbe_{20000};
};

}  // namespace saltern
