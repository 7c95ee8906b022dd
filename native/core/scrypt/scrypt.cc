// ROMix and scrypt (RFC 7914, sections 5 and 6). The p blocks are made, mixed and hashed one after
// another, so the memory is that of one.
#include "core/scrypt/scrypt.h"

#include <algorithm>
#include <cstring>

#include "core/platform/cpu.h"
#include "core/scrypt/blocks.h"

namespace saltern::scrypt {
namespace {

// In runs of the Salsa20 core.
constexpr size_t kSliceCores = 4096;

class ScryptJob final : public Job {
 public:
  explicit ScryptJob(Parameters parameters)
      : Job(scrypt::engine()),
        parameters_(std::move(parameters)),
        n_(uint64_t{1} << parameters_.logN) {}

  double progress() const override {
    return (part_ + static_cast<double>(step_) / static_cast<double>(2 * n_)) /
           parameters_.parallelism;
  }
  // V, then X and the block that it is mixed into, and a block of zeros.
  uint64_t memoryBytes() const override { return (n_ + 3) * 128 * r(); }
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

  static void runInStep(MixKernel* kernel, ScryptJob* const* jobs, size_t count, size_t r) {
    uint64_t steps = kSliceCores / (2 * r);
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
    expand(*salted_, static_cast<uint32_t>(4 * r() * part_ + 2 * from + 1), block(0) + at, count);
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

  void absorbSome() {
    const auto [from, to] = nextPieces(piecesDone_, 2 * r(), kSliceHashedPieces);
    for (size_t i = from; i < to; ++i) mixed_->add(bytesAt(block(n_) + i * kSalsaWords));
    if (piecesDone_ > 0) return;
    stage_ = Stage::kExpand;
    step_ = 0;
    if (++part_ == parameters_.parallelism) complete(squeeze(*mixed_, parameters_.length));
  }

  const Parameters parameters_;
  const uint64_t n_;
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
