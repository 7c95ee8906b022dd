// ROMix and scrypt (RFC 7914, sections 5 and 6). The p blocks are made, mixed and hashed one after
// another, so the memory is that of one. A job that has been widened gives some at a time to jobs
// of their own, which run side by side.
#include "core/scrypt/scrypt.h"

#include <algorithm>
#include <cstring>
#include <optional>
#include <utility>

#include "core/platform/cpu.h"
#include "core/scrypt/blocks.h"
#include "core/scrypt/side_by_side.h"

namespace saltern::scrypt {
namespace {

// In runs of the Salsa20 core.
constexpr size_t kSliceCores = 4096;

class ScryptJob final : public Job {
 public:
  // With `onlyBlock`, the result is that one of the p blocks, mixed.
  explicit ScryptJob(Parameters parameters, std::optional<uint32_t> onlyBlock = {})
      : Job(scrypt::engine()),
        parameters_(std::move(parameters)),
        n_(uint64_t{1} << parameters_.logN),
        onlyBlock_(onlyBlock) {}
  ~ScryptJob() override { dropBlocks(); }

  double progress() const override {
    const uint64_t steps = shared_ ? shared_->taken() * stepsPerSlice(r()) : step_;
    const double blocks = static_cast<double>(steps) / static_cast<double>(2 * n_);
    const auto inHand = static_cast<double>(std::max<size_t>(1, blocks_.size()));
    return (part_ + std::min(blocks, inHand)) / parameters_.parallelism;
  }
  uint64_t memoryBytes() const override { return width_ * blockMemory(); }

  void widen(uint64_t bytes, size_t lanes) override {
    // A block must be long enough to be worth a thread, and short enough to be hashed in one slice.
    if (mixed_ != nullptr || n_ * r() < 2 * kSliceCores || 2 * r() > kSliceHashedPieces) return;
    const uint64_t fitting = std::min(bytes, parameters_.mostMemory) / blockMemory();
    const uint64_t most =
        std::clamp<uint64_t>(std::min<uint64_t>(fitting, lanes + 1), 1, kMaxLanes);
    // The fewest that take no more turns than that many would.
    const uint64_t turns = (parameters_.parallelism + most - 1) / most;
    width_ = static_cast<uint32_t>((parameters_.parallelism + turns - 1) / turns);
  }
  std::shared_ptr<SharedWork> sharedWork() const override { return shared_; }

  size_t listParts(Job** parts, size_t most) override {
    if (width_ == 1) return Job::listParts(parts, most);
    if (shared_ == nullptr) startBlocks();
    slice_ = shared_->begin(most);
    size_t count = 0;
    for (size_t i = 0; i < slice_.count; ++i) {
      if (slice_.open[i]->isWiping()) {
        slice_.open[i]->wipeSome();
      } else {
        parts[count++] = slice_.open[i];
      }
    }
    return count;
  }

  void joinParts() override {
    if (shared_ == nullptr) return;
    shared_->end(std::exchange(slice_, {}));
    if (!shared_->haveAllEnded()) return;
    for (const auto& block : blocks_) {
      if (block->result().empty()) return fail();
      mixed_->add(block->result());
      ++part_;
    }
    dropBlocks();
    if (part_ == parameters_.parallelism) complete(squeeze(*mixed_, parameters_.length));
  }

  unsigned weight() const override {
    return weightOf(static_cast<double>(n_) * parameters_.blockSize * parameters_.parallelism /
                    8192);
  }

  template <MixKernel* Kernel>
  static void advance(Job* const* jobs, size_t count) {
    ScryptJob* waiting[kMixLanes] = {};
    size_t left = 0;
    for (size_t i = 0; i < count; ++i) {
      auto* job = static_cast<ScryptJob*>(jobs[i]);
      if (job->workAlone()) waiting[left++] = job;
    }
    // Only jobs with the same r can go in step.
    while (left > 0) {
      const size_t r = waiting[0]->r();
      ScryptJob** const same =
          std::partition(waiting, waiting + left, [r](ScryptJob* job) { return job->r() != r; });
      const auto size = static_cast<size_t>(waiting + left - same);
      runInStep(Kernel, same, size, r);
      left -= size;
    }
  }

 private:
  // Each of the p blocks goes through these.
  enum class Stage { kExpand, kMix, kAbsorb };

  static uint64_t stepsPerSlice(size_t r) { return kSliceCores / (2 * r); }

  static void runInStep(MixKernel* kernel, ScryptJob* const* jobs, size_t count, size_t r) {
    uint64_t steps = stepsPerSlice(r);
    for (size_t i = 0; i < count; ++i) steps = std::min(steps, 2 * jobs[i]->n_ - jobs[i]->step_);
    Mix mixes[kMixLanes] = {};
    for (; steps > 0; --steps) {
      for (size_t i = 0; i < count; ++i) mixes[i] = jobs[i]->nextMix();
      kernel(mixes, count, r);
      for (size_t i = 0; i < count; ++i) ++jobs[i]->step_;
    }
    for (size_t i = 0; i < count; ++i) jobs[i]->endSteps();
  }

  size_t r() const { return parameters_.blockSize; }
  size_t words() const { return 32 * r(); }
  uint32_t* block(uint64_t number) {
    return arena().as<uint32_t>() + static_cast<size_t>(number) * words();
  }
  uint32_t* zeros() { return block(n_ + 2); }

  // V, then X and the block that it is mixed into, and a block of zeros.
  uint64_t blockMemory() const { return (n_ + 3) * 128 * r(); }

  void startBlocks() {
    if (mixed_ == nullptr) mixed_ = std::make_unique<Hmac>(digest::kSha256, parameters_.password);
    const uint32_t end = std::min(part_ + width_, parameters_.parallelism);
    for (uint32_t number = part_; number < end; ++number)
      blocks_.push_back(std::make_unique<ScryptJob>(parameters_, number));
    shared_ = std::make_shared<SideBySide>(blocks_);
  }

  void dropBlocks() {
    if (shared_ != nullptr) {
      shared_->end(std::exchange(slice_, {}));
      shared_->dismiss();
    }
    shared_.reset();
    blocks_.clear();
  }
  void stopHelpers() override { dropBlocks(); }

  // Does whatever no kernel does. True if the job is ready for a kernel in this slice.
  bool workAlone() {
    if (salted_ == nullptr) {
      if (!acquireArena()) return false;
      mixed_ = std::make_unique<Hmac>(digest::kSha256, parameters_.password);
      salted_ = std::make_unique<Hmac>(*mixed_);
      salted_->add(parameters_.salt);
    }
    if (stage_ == Stage::kAbsorb) {
      absorbSome();
      return false;
    }
    if (stage_ == Stage::kExpand) expandSome();
    if (stage_ != Stage::kMix) return false;
    if (2 * r() <= kSliceCores) return true;
    mixPieces(nextMix(), r(), nextPieces(piecesDone_, 2 * r(), kSliceCores));
    if (piecesDone_ == 0) ++step_;
    endSteps();
    return false;
  }

  void expandSome() {
    const auto [from, to] = nextPieces(piecesDone_, 2 * r(), kSliceHashedPieces);
    const size_t at = from * kSalsaWords;
    const size_t count = (to - from) * kSalsaWords;
    if (part_ == 0) std::memset(zeros() + at, 0, 4 * count);
    arena().useUpTo(block(0) + at + count);
    expand(*salted_, static_cast<uint32_t>(4 * r() * onlyBlock_.value_or(part_) + 2 * from + 1),
           block(0) + at, count);
    if (piecesDone_ == 0) stage_ = Stage::kMix;
  }

  // The first N steps each write the next block, and so end in X. The rest go between X and its
  // twin.
  SALTERN_INLINE Mix nextMix() {
    const uint64_t step = step_;
    if (step < n_) return {block(step), zeros(), block(step + 1)};
    const uint32_t* const x = block(n_ + step % 2);
    const uint32_t* const chosen = block(integerify(x, r()) & (n_ - 1));
    for (size_t at = 0; at < std::min<size_t>(words(), 256); at += kSalsaWords)
      SALTERN_PREFETCH(chosen + at);
    return {x, chosen, block(n_ + 1 - step % 2)};
  }

  void endSteps() {
    // A step that is half done has written to the next block already.
    arena().useUpTo(block(std::min(step_ + (piecesDone_ > 0 ? 1 : 0), n_ + 1) + 1));
    if (step_ < 2 * n_) return;
    stage_ = Stage::kAbsorb;
    absorbSome();
  }

  SecretBytes mixedBlock() {
    SecretBytes bytes;
    bytes.reserve(4 * words());
    for (size_t at = 0; at < words(); at += kSalsaWords) {
      const SecretBytes piece = bytesAt(block(n_) + at);
      bytes.insert(bytes.end(), piece.begin(), piece.end());
    }
    return bytes;
  }

  void absorbSome() {
    if (onlyBlock_) return complete(mixedBlock());
    const auto [from, to] = nextPieces(piecesDone_, 2 * r(), kSliceHashedPieces);
    for (size_t i = from; i < to; ++i) mixed_->add(bytesAt(block(n_) + i * kSalsaWords));
    if (piecesDone_ > 0) return;
    stage_ = Stage::kExpand;
    step_ = 0;
    if (++part_ == parameters_.parallelism) complete(squeeze(*mixed_, parameters_.length));
  }

  const Parameters parameters_;
  const uint64_t n_;
  const std::optional<uint32_t> onlyBlock_;
  uint32_t width_ = 1;
  std::vector<std::unique_ptr<Job>> blocks_;
  std::shared_ptr<SideBySide> shared_;
  SideBySide::Slice slice_;
  Stage stage_ = Stage::kExpand;
  uint32_t part_ = 0;
  size_t piecesDone_ = 0;
  uint64_t step_ = 0;
  std::unique_ptr<Hmac> salted_;
  std::unique_ptr<Hmac> mixed_;
};

// From OpenSSL.
KnownAnswer knownAnswer(size_t lane) {
  static constexpr const char* kAnswers[kMixLanes] = {"bd5375318f8d99a4", "1dade93037e0a322",
                                                      "282767dc2bdb5276", "c45a7a55ba25396d"};
  const auto byte = static_cast<uint8_t>(lane);
  return {makeJob({SecretBytes(3, 0x80 + byte), SecretBytes(8, byte), 2, 1, 2, 8}), kAnswers[lane]};
}

// The first slice fills V, so the second reads it.
std::unique_ptr<Job> workload() { return makeJob({{}, {}, 8, 8, 2, 8}); }

std::vector<Kernel> kernels() {
  std::vector<Kernel> kernels;
#if SALTERN_X64_ASM
  kernels.push_back({"x64", ScryptJob::advance<mixX64>, 1, true, 1, 1});
  kernels.push_back(
      {"avx512", ScryptJob::advance<mixAvx512>, kMixLanes, cpu().avx512, 2, kMixLanes});
#endif
#if SALTERN_VECTORS
  kernels.push_back({"simd", ScryptJob::advance<mixVectors>, kMixLanes, true, 2, 3});
#endif
  kernels.push_back(portableKernel(ScryptJob::advance<mixPortable>));
  return kernels;
}

}  // namespace

Engine& engine() {
  static Engine& instance = *new Engine("scrypt", kernels(), knownAnswer, {workload});
  return instance;
}

std::unique_ptr<Job> makeJob(Parameters parameters) {
  return std::make_unique<ScryptJob>(std::move(parameters));
}

}  // namespace saltern::scrypt
