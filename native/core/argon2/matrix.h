// Argon2's memory, and the filling of it (RFC 9106, section 3.2, steps 5 and 6). As shared work,
// a column is a lane, and a stage is one segment of each lane.
#pragma once

#include <atomic>

#include "core/argon2/argon2.h"
#include "core/argon2/kernels.h"
#include "core/jobs/shared_work.h"

namespace saltern::argon2 {

constexpr uint32_t kSegments = 4;
// Pieces that one thread fills by turns, so that each one's next block is fetched during the
// others'.
constexpr size_t kInterleaved = 4;

class Matrix final : public SharedWork {
 public:
  // The first two blocks of each lane must be there already.
  Matrix(const Parameters& parameters, Block* blocks);

  // A share of each of up to kInterleaved matrices. Helpers go on to use the same kernel.
  static void fill(Compress* compress, Matrix* const* matrices, size_t count);

  static uint32_t segmentLengthOf(const Parameters& parameters) {
    return parameters.memoryKiB / (kSegments * parameters.lanes);
  }
  // How many blocks at the start of each lane may have been written by the pieces given out so far.
  uint32_t blocksWrittenPerLane() const;

 private:
  class Cursor;

  void work() noexcept override;
  uint32_t laneLength() const { return kSegments * segmentLength_; }
  uint32_t blockCount() const { return laneLength() * shape().columns; }

  Block* const blocks_;
  const uint32_t segmentLength_;
  const uint32_t passes_;
  const Type type_;
  const bool xorsIntoOld_;
  std::atomic<Compress*> compress_{compressPortable};
};

}  // namespace saltern::argon2
