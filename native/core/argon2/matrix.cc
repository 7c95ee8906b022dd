#include "core/argon2/matrix.h"

#include <algorithm>
#include <optional>

namespace saltern::argon2 {
namespace {

constexpr uint32_t kAddressesPerBlock = 128;
constexpr uint32_t kBlocksPerPiece = 4 * kAddressesPerBlock;
const Block kZero{};

}  // namespace

// Fills one piece, a block at a time.
class Matrix::Cursor {
 public:
  Cursor(const Matrix& matrix, uint64_t piece, Compress* compress)
      : matrix_(matrix), compress_(compress) {
    const Shape& shape = matrix.shape();
    const uint32_t length = matrix.segmentLength_;
    const uint64_t row = piece / shape.columns;
    const uint64_t stage = row / shape.rowsPerStage;
    lane_ = static_cast<uint32_t>(piece % shape.columns);
    pass_ = static_cast<uint32_t>(stage / kSegments);
    segment_ = static_cast<uint32_t>(stage % kSegments);
    index_ = static_cast<uint32_t>(row % shape.rowsPerStage) * kBlocksPerPiece;
    end_ = std::min(index_ + kBlocksPerPiece, length);
    finished_ = (pass_ == 0 ? segment_ : kSegments - 1) * length;
    start_ = pass_ == 0 ? 0 : (segment_ + 1) % kSegments * length;
    isIndependent_ = matrix.type_ == Type::kI || (matrix.type_ == Type::kId && stage < 2);
    if (isIndependent_) drawAddresses();
    if (row == 0) index_ = 2;

    Block* const lane = matrix.blocks_ + size_t{lane_} * matrix.laneLength();
    block_ = lane + size_t{segment_} * length + index_;
    previous_ = block_ == lane ? lane + matrix.laneLength() - 1 : block_ - 1;
  }

  // False if the piece was full.
  SALTERN_INLINE bool step() {
    if (index_ == end_) return false;
    const Chooser next = chooserAt(index_ + 1);
    const uint64_t random = isIndependent_ ? nextAddress() : previous_->words[0];
    const Block& chosen = *chooserAt(index_).choose(random);
    if (++index_ < end_) prefetch(block_ + 1);
    if (isIndependent_) {
      if (index_ % kAddressesPerBlock == 0 && index_ < end_) drawAddresses();
      prefetch(next.choose(nextAddress()));
    }
    compress_(*previous_, chosen, pass_ > 0 && matrix_.xorsIntoOld_ ? *block_ : kZero, *block_,
              isIndependent_ ? nullptr : &next);
    previous_ = block_++;
    return true;
  }

 private:
  uint64_t nextAddress() const { return addresses_.words[index_ % kAddressesPerBlock]; }

  Chooser chooserAt(uint32_t index) const {
    return {
        matrix_.blocks_,       matrix_.shape().columns,         matrix_.laneLength(), lane_, start_,
        finished_ + index - 1, finished_ - (index == 0 ? 1 : 0)};
  }

  // Section 3.4.1.2
  void drawAddresses() {
    addresses_ = {{pass_, lane_, segment_, matrix_.blockCount(), matrix_.passes_,
                   static_cast<uint64_t>(matrix_.type_), index_ / kAddressesPerBlock + 1}};
    compress_(kZero, addresses_, kZero, addresses_, nullptr);
    compress_(kZero, addresses_, kZero, addresses_, nullptr);
  }

  Block addresses_{};
  const Matrix& matrix_;
  Compress* const compress_;
  Block* block_ = nullptr;
  const Block* previous_ = nullptr;
  uint32_t pass_ = 0;
  uint32_t segment_ = 0;
  uint32_t lane_ = 0;
  uint32_t index_ = 0;  // in the segment
  uint32_t end_ = 0;
  uint32_t finished_ = 0;  // the blocks of each lane that earlier segments offer
  uint32_t start_ = 0;     // and the first of them
  bool isIndependent_ = false;
};

Matrix::Matrix(const Parameters& parameters, Block* blocks)
    : SharedWork({parameters.lanes, (segmentLengthOf(parameters) - 1) / kBlocksPerPiece + 1,
                  uint64_t{kSegments} * parameters.passes}),
      blocks_(blocks),
      segmentLength_(segmentLengthOf(parameters)),
      passes_(parameters.passes),
      type_(parameters.type),
      xorsIntoOld_(parameters.version == 19) {}

void Matrix::fill(Compress* compress, Matrix* const* matrices, size_t count) {
  Share shares[kInterleaved];
  std::optional<Cursor> cursors[kInterleaved];
  size_t open = 0;
  for (size_t i = 0; i < count; ++i) {
    matrices[i]->compress_ = compress;
    shares[i] = matrices[i]->take(kInterleaved / count);
    for (size_t piece = 0; piece < shares[i].count; ++piece)
      cursors[open++].emplace(*matrices[i], shares[i].first + piece, compress);
  }
  for (bool moved = true; moved;) {
    moved = false;
    for (auto& cursor : cursors) moved |= cursor.has_value() && cursor->step();
  }
  for (size_t i = 0; i < count; ++i) matrices[i]->finish(shares[i]);
}

void Matrix::work() noexcept {
  Matrix* const self = this;
  fill(compress_, &self, 1);
  wipeStack();
}

uint32_t Matrix::blocksWrittenPerLane() const {
  const uint64_t rows = (taken() + shape().columns - 1) / shape().columns;
  const uint64_t segments = rows / shape().rowsPerStage;
  const uint64_t blocks = segments * segmentLength_ + rows % shape().rowsPerStage * kBlocksPerPiece;
  return static_cast<uint32_t>(std::clamp<uint64_t>(blocks, 2, laneLength()));
}

}  // namespace saltern::argon2
