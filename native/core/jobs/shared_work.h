// The work of one job, in pieces that several threads can take. The pieces lie in rows, and the
// rows in stages. A piece needs the one above it, and all of the stages before its own.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/platform/system.h"

namespace saltern {

class SharedWork {
 public:
  struct Shape {
    uint32_t columns;
    uint32_t rowsPerStage;
    uint64_t stages;
  };
  // Neighbours in one row. Pieces are numbered along the rows, from 0.
  struct Share {
    uint64_t first = 0;
    size_t count = 0;
  };

  explicit SharedWork(Shape shape) : shape_(shape), end_(pieces()) { held_.fill(kNone); }
  SharedWork(const SharedWork&) = delete;
  SharedWork& operator=(const SharedWork&) = delete;
  virtual ~SharedWork() = default;

  // Gives up to `most` pieces, or none if none is left. It waits for the pieces that they need, so
  // the caller must hold no other share of this work, and only a job's own thread may hold one of
  // another.
  Share take(size_t most);
  void finish(Share share);
  // No more is given out, and all that was has been finished when this returns.
  void dismiss();

  uint64_t pieces() const { return piecesPerStage() * shape_.stages; }
  uint64_t taken() const;

  // How many threads could work beside the job's own.
  size_t mostHelpers() const;
  // If true, the thread must call help().
  bool join();
  // Does one share, and then makes room for another helper.
  void help();

 protected:
  const Shape& shape() const { return shape_; }
  // Takes a share, does it and finishes it.
  virtual void work() noexcept = 0;

 private:
  static constexpr size_t kMostThreads = 16;
  static constexpr uint64_t kNone = UINT64_MAX;

  uint64_t piecesPerStage() const { return uint64_t{shape_.columns} * shape_.rowsPerStage; }
  // These need the mutex.
  size_t helperLimit() const;
  bool isReady(uint64_t piece) const;

  const Shape shape_;
  mutable Mutex mutex_;
  uint64_t next_ = 0;
  uint64_t end_;
  // The first piece of each share that is being worked on.
  std::array<uint64_t, kMostThreads> held_{};
  size_t helpers_ = 0;
  size_t peakHelpers_ = 0;
};

}  // namespace saltern
