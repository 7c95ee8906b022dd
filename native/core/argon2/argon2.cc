// The steps are those of RFC 9106, section 3.2.
#include "core/argon2/argon2.h"

#include <algorithm>

#include "core/argon2/blake2b.h"
#include "core/argon2/matrix.h"
#include "core/platform/cpu.h"
#include "core/platform/words.h"

namespace saltern::argon2 {
namespace {

// A second job hides most of the wait for memory. More would only hold more of it.
constexpr size_t kJobLanes = SALTERN_WASM != 0 ? 1 : 2;
constexpr uint32_t kLanesSeededPerSlice = 16;
constexpr uint32_t kLanesJoinedPerSlice = 1024;
// Less than this is not worth waking a thread for: blocks in a segment, and blocks computed in all.
constexpr uint32_t kLeastSharedSegment = 64;
constexpr double kLeastSharedWork = 4096;

void append(SecretBytes& bytes, size_t number) {
  bytes.resize(bytes.size() + 4);
  store<Endian::kLittle>(&bytes[bytes.size() - 4], static_cast<uint32_t>(number));
}

void append(SecretBytes& bytes, const SecretBytes& more) {
  bytes.insert(bytes.end(), more.begin(), more.end());
}

// H', section 3.3
SecretBytes longHash(const SecretBytes& message, size_t length) {
  SecretBytes last;
  append(last, length);
  append(last, message);
  SecretBytes output;
  while (length - output.size() > 64) {
    last = blake2b(last, 64);
    output.insert(output.end(), last.begin(), last.begin() + 32);
  }
  append(output, blake2b(last, length - output.size()));
  return output;
}

class Argon2Job final : public Job {
 public:
  explicit Argon2Job(Parameters parameters)
      : Job(argon2::engine()),
        parameters_(std::move(parameters)),
        segmentLength_(Matrix::segmentLengthOf(parameters_)) {}
  ~Argon2Job() override {
    if (!done() && !isWiping()) Argon2Job::stopHelpers();
  }

  double progress() const override {
    if (matrix_ == nullptr) return 0;
    return static_cast<double>(matrix_->taken()) / static_cast<double>(matrix_->pieces());
  }
  uint64_t memoryBytes() const override { return uint64_t{blockCount()} * sizeof(Block); }
  unsigned weight() const override { return weightOf(totalWork() / 1024); }
  // Its own lanes are interleaved instead.
  size_t mostLanes() const override { return parameters_.lanes > 1 ? 1 : kJobLanes; }
  std::shared_ptr<SharedWork> sharedWork() const override {
    const bool isWorthIt = parameters_.lanes > 1 && segmentLength_ >= kLeastSharedSegment &&
                           totalWork() >= kLeastSharedWork;
    return isWorthIt ? matrix_ : nullptr;
  }

  template <Compress* Kernel>
  static void advance(Job* const* jobs, size_t count) {
    Matrix* matrices[kJobLanes] = {};
    size_t ready = 0;
    for (size_t i = 0; i < count; ++i) {
      auto& job = static_cast<Argon2Job&>(*jobs[i]);
      if (job.prepare()) matrices[ready++] = job.matrix_.get();
    }
    Matrix::fill(Kernel, matrices, ready);
    for (size_t i = 0; i < count; ++i) static_cast<Argon2Job*>(jobs[i])->finishIfFull();
  }

 private:
  uint32_t laneLength() const { return kSegments * segmentLength_; }
  uint32_t blockCount() const { return laneLength() * parameters_.lanes; }
  double totalWork() const { return static_cast<double>(blockCount()) * parameters_.passes; }
  Block* laneAt(uint32_t lane) { return arena().as<Block>() + size_t{lane} * laneLength(); }

  void stopHelpers() override {
    if (matrix_ != nullptr) matrix_->dismiss();
    const size_t blocks = matrix_ == nullptr ? 2 : matrix_->blocksWrittenPerLane();
    arena().useStripes(seeded_, laneLength() * sizeof(Block), blocks * sizeof(Block));
  }

  // Step 1
  void hashInputs() {
    const Parameters& in = parameters_;
    for (const uint32_t number :
         {in.lanes, in.length, in.memoryKiB, in.passes, in.version, static_cast<uint32_t>(in.type)})
      append(seed_, number);
    for (const SecretBytes* bytes : {&in.password, &in.salt, &in.secret, &in.associatedData}) {
      append(seed_, bytes->size());
      append(seed_, *bytes);
    }
    seed_ = blake2b(seed_, 64);
  }

  // Steps 3 and 4
  void seedLane(uint32_t lane) {
    for (size_t index = 0; index < 2; ++index) {
      SecretBytes message = seed_;
      append(message, index);
      append(message, lane);
      const SecretBytes bytes = longHash(message, sizeof(Block));
      for (size_t i = 0; i < 128; ++i)
        laneAt(lane)[index].words[i] = load<Endian::kLittle, uint64_t>(&bytes[8 * i]);
    }
  }

  // True if the matrix can be filled.
  bool prepare() {
    if (seed_.empty()) {
      if (!acquireArena()) return false;
      hashInputs();
    }
    const uint32_t until = std::min(parameters_.lanes, seeded_ + kLanesSeededPerSlice);
    while (seeded_ < until) seedLane(seeded_++);
    if (seeded_ < parameters_.lanes) return false;
    if (matrix_ == nullptr) matrix_ = std::make_shared<Matrix>(parameters_, laneAt(0));
    return true;
  }

  // Steps 7 and 8
  void finishIfFull() {
    if (matrix_ == nullptr || matrix_->taken() < matrix_->pieces()) return;
    matrix_->dismiss();
    last_.resize(sizeof(Block));
    const uint32_t until = std::min(parameters_.lanes, joined_ + kLanesJoinedPerSlice);
    for (; joined_ < until; ++joined_) {
      const Block& block = laneAt(joined_)[laneLength() - 1];
      for (size_t i = 0; i < 128; ++i) {
        uint8_t* const word = &last_[8 * i];
        store<Endian::kLittle>(word, load<Endian::kLittle, uint64_t>(word) ^ block.words[i]);
      }
    }
    if (joined_ == parameters_.lanes) complete(longHash(last_, parameters_.length));
  }

  const Parameters parameters_;
  const uint32_t segmentLength_;
  uint32_t seeded_ = 0;  // lanes
  uint32_t joined_ = 0;  // lanes
  SecretBytes seed_;
  SecretBytes last_;  // the XOR of the joined lanes' last blocks
  std::shared_ptr<Matrix> matrix_;
};

// From the reference implementation.
KnownAnswer knownAnswer(size_t lane) {
  const auto lanes = static_cast<uint32_t>(lane + 1);
  return {
      makeJob(
          {SecretBytes(3, 0x80), SecretBytes(8), {}, {}, Type::kId, 19, 16 * lanes, 2, lanes, 8}),
      lane == 0 ? "6661d04b4932fe3e" : "9946ed8879a6fc2e"};
}

// A slice of this job is one segment, of 128 blocks. The slice that is timed lies in the second
// pass: in the first, its time is mostly page faults, if malloc() happened to give fresh memory.
// In a real job, each block is also fetched from main memory, in about 100 ns.
constexpr Workload kWorkload{
    [] {
      return makeJob({{}, SecretBytes(8), {}, {}, Type::kD, 19, 512, 2, 1, 8});
    },
    kSegments + 1, 128 * 100e-9};

std::vector<Kernel> kernels() {
  std::vector<Kernel> kernels;
#if SALTERN_X64
  kernels = {{"avx512", Argon2Job::advance<compressAvx512>, kJobLanes, cpu().avx512, 1, kJobLanes},
             {"avx2", Argon2Job::advance<compressAvx2>, kJobLanes, cpu().avx2, 1, kJobLanes}};
#endif
#if SALTERN_VECTORS
  kernels.push_back({"simd", Argon2Job::advance<compressVectors>, kJobLanes, true, 1, kJobLanes});
#endif
  kernels.push_back(portableKernel(Argon2Job::advance<compressPortable>));
  return kernels;
}

}  // namespace

Engine& engine() {
  static Engine& instance = *new Engine("argon2", kernels(), knownAnswer, kWorkload);
  return instance;
}

std::unique_ptr<Job> makeJob(Parameters parameters) {
  return std::make_unique<Argon2Job>(std::move(parameters));
}

}  // namespace saltern::argon2
