// Independent jobs of one engine, which one job's thread and any idle ones advance together.
#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "core/jobs/engine.h"
#include "core/jobs/shared_work.h"

namespace saltern::scrypt {

// Each column is a job, and each row a slice of it. There are rows until it is dismissed.
class SideBySide final : public SharedWork {
 public:
  // The jobs must live until dismiss() has returned.
  explicit SideBySide(const std::vector<std::unique_ptr<Job>>& jobs)
      : SharedWork({static_cast<uint32_t>(jobs.size()), UINT32_MAX, 1}),
        engine_(jobs.front()->engine()) {
    for (const auto& job : jobs) jobs_.push_back(job.get());
  }

  struct Slice {
    Share share;
    size_t count = 0;
    Job* open[kMaxLanes] = {};
  };

  Slice begin(size_t most) {
    Slice slice{take(most)};
    for (size_t i = 0; i < slice.share.count; ++i) {
      Job* const job = jobs_[(slice.share.first + i) % jobs_.size()];
      if (!job->done()) slice.open[slice.count++] = job;
    }
    return slice;
  }

  void end(const Slice& slice) {
    for (size_t i = 0; i < slice.count; ++i) ended_ += slice.open[i]->done() ? 1 : 0;
    finish(slice.share);
  }

  bool haveAllEnded() const { return ended_ == jobs_.size(); }

 private:
  void work() noexcept override {
    const Slice slice = begin(engine_.lanes());
#if SALTERN_WASM
    if (slice.count > 0) engine_.advance(slice.open, slice.count);
#else
    try {
      if (slice.count > 0) engine_.advance(slice.open, slice.count);
    } catch (const std::bad_alloc&) {
      for (size_t i = 0; i < slice.count; ++i) slice.open[i]->fail();
    }
#endif
    end(slice);
  }

  std::vector<Job*> jobs_;
  Engine& engine_;
  std::atomic<size_t> ended_{0};
};

}  // namespace saltern::scrypt
