// An engine advances the jobs of one algorithm, through the best kernel that it can trust.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "core/job.h"

namespace saltern {

constexpr size_t kMaxLanes = 8;

struct Kernel {
  const char* name;
  // Works for a fraction of a millisecond on 1 to `capacity` unfinished jobs.
  void (*advance)(Job* const* jobs, size_t count);
  size_t capacity;
  bool supported;
  // The batch sizes that it is worth using for on this processor; none if `most` is 0.
  size_t least;
  size_t most;
};

// A cheap job, and the start of its result in hex as another implementation gives it.
struct KnownAnswer {
  std::unique_ptr<Job> job;
  const char* hex;
};

// Engines are never destroyed: a pool thread may still be in one while the process exits.
class Engine {
 public:
  struct Report {
    std::string single;  // the kernel for a lone job
    std::string batch;   // the kernel for full lanes
    size_t lanes;
    std::vector<Kernel> usable;
    std::vector<std::string> failed;
  };

  // `kernels` come in order of preference, the portable one last.
  Engine(const char* name, std::vector<Kernel> kernels, KnownAnswer (*knownAnswer)(size_t lane));

  const char* name() const { return name_; }
  // How many jobs one thread should hold; 0 if no kernel passes its self-test.
  size_t lanes();
  // One slice of work on each job. Needs lanes() > 0.
  void advance(Job* const* jobs, size_t count);
  // For tests and benchmarks: use only this kernel. An empty name restores the choice.
  bool force(const std::string& kernel, size_t lanes);
  Report report();

 private:
  enum class Verdict { kUntested, kPassed, kFailed };

  bool trusts(size_t index);
  bool givesKnownAnswers(const Kernel& kernel, size_t count) const;
  void choose();

  const char* name_;
  const std::vector<Kernel> kernels_;
  KnownAnswer (*knownAnswer_)(size_t lane);

  std::mutex mutex_;  // held to test kernels and to write the plan
  std::vector<Verdict> verdicts_;
  std::atomic<bool> chosen_{false};
  std::atomic<size_t> lanes_{0};
  // The kernel for each batch size. Null means that the jobs take turns on the one-lane kernel.
  std::array<std::atomic<const Kernel*>, kMaxLanes + 1> plan_{};
};

}  // namespace saltern
