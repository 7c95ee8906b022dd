// One block of PBKDF2's output. The key's two blocks are hashed once, so that an iteration is two
// compressions and nothing else.
#pragma once

#include <cstring>
#include <optional>

#include "core/digest/hmac.h"
#include "core/pbkdf2/pbkdf2.h"

namespace saltern::pbkdf2 {

// What all the blocks of one output begin with.
template <class Family>
struct Keyed {
  Keyed(const digest::Algorithm<Family>& algorithm, const Parameters& parameters)
      : salted(algorithm, parameters.password),
        inner{salted.innerState()},
        outer{salted.outerState()} {
    salted.add(parameters.salt);
  }

  digest::Hmac<Family> salted;
  Wiped<typename Family::State> inner;
  Wiped<typename Family::State> outer;
};

template <class Family>
class Block final : public Job {
 public:
  using State = typename Family::State;
  using Chain = digest::HmacChain<State>;

  // As one of several, it has a number from 1, and `keyed` in place of the password and the salt.
  Block(Engine& engine, const digest::Algorithm<Family>& algorithm, Parameters parameters,
        const Keyed<Family>* keyed = nullptr, uint32_t number = 1)
      : Job(engine),
        algorithm_(algorithm),
        parameters_(std::move(parameters)),
        keyed_(keyed),
        number_(number),
        left_(parameters_.rounds - 1) {}

  double progress() const override { return 1 - (left_ + 1.0) / parameters_.rounds; }
  unsigned weight() const override { return weightOf(parameters_.rounds / 4096.0); }

  template <digest::ChainKernel<State>* Extend>
  static void advanceChains(Job* const* jobs, size_t count) {
    Chain* chains[kMaxLanes] = {};
    uint32_t rounds = kRoundsPerSlice;
    for (size_t i = 0; i < count; ++i) {
      auto& job = static_cast<Block&>(*jobs[i]);
      if (job.chain_ == nullptr) job.begin();
      chains[i] = job.chain_.get();
      rounds = std::min(rounds, job.left_);
    }
    const auto any = [&](bool (Block::*test)() const) {
      return std::any_of(jobs, jobs + count,
                         [test](Job* job) { return (static_cast<Block*>(job)->*test)(); });
    };
    if (any(&Block::hasGoal)) {
      const uint32_t most = rounds;
      for (rounds = 0; rounds < most && !any(&Block::meetsGoal); ++rounds) Extend(chains, count, 1);
    } else {
      Extend(chains, count, rounds);
    }
    for (size_t i = 0; i < count; ++i) static_cast<Block&>(*jobs[i]).countOff(rounds);
  }

  template <digest::BlocksKernel<State>* Compress>
  static void advance(Job* const* jobs, size_t count) {
    advanceChains<extendBy<Compress>>(jobs, count);
  }

  template <class Kernels>
  static void advanceWith(Job* const* jobs, size_t count) {
    advanceChains<Kernels::extend>(jobs, count);
  }

 private:
  static constexpr uint32_t kRoundsPerSlice = 1024;

  template <digest::BlocksKernel<State>* Compress>
  static void extendBy(Chain* const* chains, size_t count, size_t rounds) {
    digest::Steps<State> steps;
    digest::Bytes outputs[kMaxLanes];
    // A whole digest goes straight into the block; a truncated one would overwrite its padding.
    const auto isWhole = [chains](size_t i) {
      return chains[i]->digestBytes == Family::kOutputBytes;
    };
    for (size_t i = 0; i < count; ++i)
      steps.list[i] = {nullptr, chains[i]->block, &steps.state,
                       isWhole(i) ? chains[i]->block : outputs[i].data()};

    for (size_t half = 0; half < 2 * rounds; ++half) {
      for (size_t i = 0; i < count; ++i)
        steps.list[i].from = half % 2 == 0 ? &chains[i]->inner : &chains[i]->outer;
      Compress(steps.list, count);
      for (size_t i = 0; i < count; ++i) {
        Chain& chain = *chains[i];
        if (!isWhole(i)) std::memcpy(chain.block, outputs[i].data(), chain.digestBytes);
        if (half % 2 == 0) continue;
        for (size_t at = 0; at < Family::kOutputBytes; ++at) chain.sum[at] ^= chain.block[at];
      }
    }
  }

  bool hasGoal() const { return !parameters_.goal.empty(); }
  bool meetsGoal() const {
    const SecretBytes& goal = parameters_.goal;
    return hasGoal() && std::memcmp(goal.data(), chain_->sum.data(), goal.size()) == 0;
  }

  // The state is made here, so that a waiting job does not hold it.
  void begin() {
    std::optional<Keyed<Family>> own;
    const Keyed<Family>& keyed = keyed_ != nullptr ? *keyed_ : own.emplace(algorithm_, parameters_);
    SecretBytes first = parameters_.isBareChain ? digest::Hmac<Family>(keyed.salted).finish()
                                                : keyed.salted.firstOfBlock(number_);
    chain_ = std::make_unique<Wiped<Chain>>();
    chain_->inner = keyed.inner;
    chain_->outer = keyed.outer;
    chain_->digestBytes = algorithm_.digestBytes;
    std::memcpy(chain_->sum.data(), first.data(), first.size());
    algorithm_.pad(first, algorithm_.blockBytes + algorithm_.digestBytes);
    std::memcpy(chain_->block, first.data(), first.size());
  }

  void countOff(uint32_t rounds) {
    left_ -= rounds;
    if (left_ > 0 && !meetsGoal()) return;
    if (hasGoal()) {
      SecretBytes count(4);
      store<Endian::kLittle>(count.data(), meetsGoal() ? parameters_.rounds - left_ : 0);
      return complete(std::move(count));
    }
    const uint8_t* const block = parameters_.isBareChain ? chain_->block : chain_->sum.data();
    complete({block, block + parameters_.length});
  }

  const digest::Algorithm<Family>& algorithm_;
  const Parameters parameters_;
  const Keyed<Family>* const keyed_;
  const uint32_t number_;
  uint32_t left_;  // rounds
  std::unique_ptr<Wiped<Chain>> chain_;
};

}  // namespace saltern::pbkdf2
