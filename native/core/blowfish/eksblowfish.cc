#include "core/blowfish/eksblowfish.h"

#include <algorithm>

#include "core/blowfish/kernels.h"
#include "core/platform/compiler.h"
#include "core/platform/cpu.h"
#include "core/platform/words.h"

namespace saltern::blowfish {
namespace {

// About half a millisecond: how long a new job may wait for a lane.
constexpr uint32_t kRoundsPerSlice = 8;

SecretBytes bcryptDigest(const State& state) {
  constexpr char kText[] = "OrpheanBeholderScryDoubt";
  SecretBytes digest(kText, kText + sizeof kText - 1);
  for (int pass = 0; pass < 64; ++pass) {
    for (size_t at = 0; at < digest.size(); at += kBlockBytes) encryptBlock(state, &digest[at]);
  }
  return digest;
}

class EksJob final : public Job {
 public:
  explicit EksJob(Parameters parameters)
      : Job(blowfish::engine()), parameters_(std::move(parameters)), left_(parameters_.rounds) {}

  double progress() const override {
    return left_ == 0 ? 1 : 1 - double(left_) / parameters_.rounds;
  }
  // Costs 4 to 6, 7 to 9, 10 to 12, and so on.
  unsigned weight() const override { return weightOf(parameters_.rounds / 16.0); }

  template <RoundsKernel* Rounds>
  static void advance(Job* const* jobs, size_t count) {
    Schedule* schedules[kLaneCapacity] = {};
    uint32_t rounds = kRoundsPerSlice;
    for (size_t i = 0; i < count; ++i) {
      auto& job = static_cast<EksJob&>(*jobs[i]);
      schedules[i] = &job.schedule();
      rounds = std::min(rounds, job.left_);
    }
    Rounds(schedules, count, rounds);
    for (size_t i = 0; i < count; ++i) static_cast<EksJob&>(*jobs[i]).countOff(rounds);
  }

 private:
  // Made on first use, so that a waiting job does not hold 4 KB.
  Schedule& schedule() {
    if (schedule_ == nullptr) {
      schedule_ = std::make_unique<Wiped<Schedule>>();
      repeatKey(parameters_.key, schedule_->key);
      repeatKey(parameters_.salt, schedule_->salt);
      schedule_->state = kInitialState;
      if (parameters_.flipSafetyBit) schedule_->state[0] ^= 0x10000;
      expandKey(schedule_->state, schedule_->key, schedule_->salt);
    }
    return *schedule_;
  }

  void countOff(uint32_t rounds) {
    left_ -= rounds;
    if (left_ > 0) return;
    const State& state = schedule_->state;
    complete(parameters_.output == Output::kBcrypt ? bcryptDigest(state) : stateToBytes(state));
    schedule_.reset();
  }

  Parameters parameters_;
  uint32_t left_;
  std::unique_ptr<Wiped<Schedule>> schedule_;
};

// From Crypt::Eksblowfish 0.009, at cost 0. One hash overwrites some initial subkeys before it
// reads them, so the key begins with a checksum of them all.
KnownAnswer knownAnswer(size_t lane) {
  static constexpr const char* kAnswers[kLaneCapacity] = {
      "e307ec2b06e3da98", "b8d8d4f230a5f8d8", "c74d4bc7871f7b53", "b6d544e576e679a6",
      "f8a5b23f7024344b", "1876d082d7af4a1d", "9d04fee5b0bbe8fe", "945374f599bffa28"};
  uint32_t checksum = 0;
  for (const uint32_t word : kInitialState) checksum = checksum * 31 + word;
  const auto byte = static_cast<uint8_t>(lane);
  SecretBytes key(5, byte);
  store<Endian::kBig>(key.data(), checksum);
  return {makeJob({key, SecretBytes(kSaltBytes, 0x80 + byte), 1, Output::kBcrypt, false}),
          kAnswers[lane]};
}

std::unique_ptr<Job> workload() {
  return makeJob({SecretBytes(8, 1), SecretBytes(kSaltBytes), UINT32_MAX, Output::kBcrypt, false});
}

std::vector<Kernel> kernels() {
#if SALTERN_WASM
  return {{"portable", EksJob::advance<roundsWasm>, kWasmLanes, true, 1, kWasmLanes}};
#else
  // Four lanes fit a 32 KB data cache that two hyperthreads share. Zen 5 has 48 KB and the issue
  // width for six.
  const size_t lanes = cpu().amdFamily >= kZen5 ? 6 : 4;
  std::vector<Kernel> kernels;
#if SALTERN_X64_ASM
  const size_t onZen = cpu().amdFamily >= kZen ? lanes : 0;
  kernels = {
      {"bmi", EksJob::advance<roundsBmi>, kLaneCapacity, cpu().bmi, 1, onZen},
      {"packed", EksJob::advance<roundsPacked>, kLaneCapacity, cpu().bmi, 1, 0},
      {"wide", EksJob::advance<roundsWide>, 1, cpu().bmi, 1, 1},
      {"x64", EksJob::advance<roundsX64>, kLaneCapacity, true, 1, lanes},
  };
#elif SALTERN_ARM64_ASM
  kernels = {{"arm64", EksJob::advance<roundsArm64>, kArm64Lanes, true, 1, kArm64Lanes}};
#endif
  kernels.push_back({"portable", EksJob::advance<roundsPortable>, kLaneCapacity, true, 1, lanes});
  return kernels;
#endif
}

}  // namespace

Engine& engine() {
  static Engine& instance = *new Engine("bcrypt", kernels(), knownAnswer, {workload});
  return instance;
}

std::unique_ptr<Job> makeJob(Parameters parameters) {
  return std::make_unique<EksJob>(std::move(parameters));
}

}  // namespace saltern::blowfish
