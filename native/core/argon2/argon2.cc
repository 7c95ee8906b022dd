// The steps are those of RFC 9106, section 3.2. Lanes are filled one after another on one thread: a
// server has other logins for its other cores.
#include "core/argon2/argon2.h"

#include <algorithm>

#include "core/argon2/blake2b.h"
#include "core/argon2/kernels.h"
#include "core/cpu.h"
#include "core/words.h"

namespace saltern::argon2 {
namespace {

constexpr uint32_t kBlocksPerSlice = 512;
constexpr uint32_t kSegments = 4;
constexpr uint32_t kAddressesPerBlock = 128;
const Block kZero{};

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
        segmentLength_(parameters_.memoryKiB / (kSegments * parameters_.lanes)) {}

  double progress() const override {
    const double segments =
        (static_cast<double>(pass_) * kSegments + segment_) * parameters_.lanes + lane_;
    return (segments * segmentLength_ + index_) / totalWork();
  }
  // One more block holds the addresses.
  uint64_t memoryBytes() const override { return (uint64_t{blockCount()} + 1) * sizeof(Block); }
  unsigned weight() const override { return weightOf(totalWork() / 1024); }

  template <Compress* Kernel>
  static void advance(Job* const* jobs, size_t /*count*/) {
    static_cast<Argon2Job*>(jobs[0])->slice(Kernel);
  }

 private:
  uint32_t laneLength() const { return kSegments * segmentLength_; }
  uint32_t blockCount() const { return laneLength() * parameters_.lanes; }
  double totalWork() const { return static_cast<double>(blockCount()) * parameters_.passes; }
  Block& addresses() { return *arena().as<Block>(); }
  Block* laneAt(uint32_t lane) { return arena().as<Block>() + 1 + size_t{lane} * laneLength(); }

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
  void seedLane() {
    arena().useUpTo(laneAt(lane_) + 2);
    for (; index_ < 2; ++index_) {
      SecretBytes message = seed_;
      append(message, index_);
      append(message, lane_);
      const SecretBytes bytes = longHash(message, sizeof(Block));
      for (size_t i = 0; i < 128; ++i)
        laneAt(lane_)[index_].words[i] = load<Endian::kLittle, uint64_t>(&bytes[8 * i]);
    }
  }

  // Section 3.4.1.2
  void drawAddresses(Compress* compress) {
    const Block input{{pass_, lane_, segment_, blockCount(), parameters_.passes,
                       static_cast<uint64_t>(parameters_.type), index_ / kAddressesPerBlock + 1}};
    compress(kZero, input, kZero, addresses(), nullptr);
    compress(kZero, addresses(), kZero, addresses(), nullptr);
  }

  // Steps 5 and 6, up to a place in this segment.
  void fill(Compress* compress, uint32_t until) {
    const bool isIndependent = parameters_.type == Type::kI ||
                               (parameters_.type == Type::kId && pass_ == 0 && segment_ < 2);
    const bool keepsOld = pass_ > 0 && parameters_.version == 19;
    const uint32_t finished = (pass_ == 0 ? segment_ : kSegments - 1) * segmentLength_;
    const uint32_t start = pass_ == 0 ? 0 : (segment_ + 1) % kSegments * segmentLength_;
    const auto chooserAt = [&](uint32_t index) {
      return Chooser{laneAt(0),
                     parameters_.lanes,
                     laneLength(),
                     lane_,
                     start,
                     finished + index - 1,
                     finished - (index == 0 ? 1 : 0)};
    };
    Block* const lane = laneAt(lane_);
    Block* const segment = lane + size_t{segment_} * segmentLength_;
    arena().useUpTo(segment + until);

    for (const uint32_t first = index_; index_ < until; ++index_) {
      Block& block = segment[index_];
      const Block& previous = &block == lane ? lane[laneLength() - 1] : (&block)[-1];
      const Chooser next = chooserAt(index_ + 1);
      uint64_t random = previous.words[0];
      if (isIndependent) {
        const uint32_t place = index_ % kAddressesPerBlock;
        if (place == 0 || index_ == first) drawAddresses(compress);
        random = addresses().words[place];
        prefetch(next.choose(addresses().words[(place + 1) % kAddressesPerBlock]));
      }
      if (index_ + 1 < until) prefetch(&block + 1);
      compress(previous, *chooserAt(index_).choose(random), keepsOld ? block : kZero, block,
               isIndependent ? nullptr : &next);
    }
  }

  // Steps 7 and 8
  void finish() {
    SecretBytes last(sizeof(Block));
    for (size_t i = 0; i < 128; ++i) {
      uint64_t word = 0;
      for (uint32_t lane = 0; lane < parameters_.lanes; ++lane)
        word ^= laneAt(lane)[laneLength() - 1].words[i];
      store<Endian::kLittle>(&last[8 * i], word);
    }
    complete(longHash(last, parameters_.length));
  }

  void slice(Compress* compress) {
    if (seed_.empty()) {
      if (!acquireArena()) return;
      hashInputs();
    }
    if (pass_ == 0 && segment_ == 0 && index_ == 0) seedLane();
    fill(compress, index_ + std::min(kBlocksPerSlice, segmentLength_ - index_));
    if (index_ < segmentLength_) return;
    index_ = 0;
    if (++lane_ < parameters_.lanes) return;
    lane_ = 0;
    if (++segment_ < kSegments) return;
    segment_ = 0;
    if (++pass_ == parameters_.passes) finish();
  }

  const Parameters parameters_;
  const uint32_t segmentLength_;
  SecretBytes seed_;
  uint32_t pass_ = 0;
  uint32_t segment_ = 0;
  uint32_t lane_ = 0;
  uint32_t index_ = 0;
};

// From the reference implementation.
KnownAnswer knownAnswer(size_t /*lane*/) {
  return {makeJob({SecretBytes(3, 0x80), SecretBytes(8), {}, {}, Type::kId, 19, 16, 2, 1, 8}),
          "6661d04b4932fe3e"};
}

std::unique_ptr<Job> workload() {
  return makeJob({{}, SecretBytes(8), {}, {}, Type::kD, 19, 512, 1, 1, 8});
}

std::vector<Kernel> kernels() {
  std::vector<Kernel> kernels;
#if SALTERN_X64
  kernels = {{"avx512", Argon2Job::advance<compressAvx512>, 1, cpu().avx512, 1, 1},
             {"avx2", Argon2Job::advance<compressAvx2>, 1, cpu().avx2, 1, 1}};
#endif
#if SALTERN_VECTORS
  kernels.push_back({"simd", Argon2Job::advance<compressVectors>, 1, true, 1, 1});
#endif
  kernels.push_back(portableKernel(Argon2Job::advance<compressPortable>));
  return kernels;
}

}  // namespace

Engine& engine() {
  static Engine& instance = *new Engine("argon2", kernels(), knownAnswer, workload);
  return instance;
}

std::unique_ptr<Job> makeJob(Parameters parameters) {
  return std::make_unique<Argon2Job>(std::move(parameters));
}

}  // namespace saltern::argon2
