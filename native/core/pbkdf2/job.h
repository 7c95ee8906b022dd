// The key's two blocks are hashed once, so that an iteration is two compressions and nothing else.
#pragma once

#include <cstring>

#include "core/digest/hmac.h"
#include "core/pbkdf2/pbkdf2.h"

namespace saltern::pbkdf2 {

template <class Family>
class Pbkdf2 final : public Job {
 public:
  using State = typename Family::State;
  using Chain = digest::HmacChain<State>;

  Pbkdf2(Engine& engine, const digest::Algorithm<Family>& algorithm, Parameters parameters)
      : Job(engine), algorithm_(algorithm), parameters_(std::move(parameters)) {}

  double progress() const override {
    return (static_cast<double>(begun_) * parameters_.rounds - left_) / totalRounds();
  }
  unsigned weight() const override { return weightOf(totalRounds() / 4096); }

  template <digest::ChainKernel<State>* Extend>
  static void advanceChains(Job* const* jobs, size_t count) {
    Chain* chains[kMaxLanes] = {};
    uint32_t rounds = kRoundsPerSlice;
    for (size_t i = 0; i < count; ++i) {
      auto& job = static_cast<Pbkdf2&>(*jobs[i]);
      if (job.left_ == 0) job.beginBlock();
      chains[i] = job.chain_.get();
      rounds = std::min(rounds, job.left_);
    }
    const auto any = [&](bool (Pbkdf2::*test)() const) {
      return std::any_of(jobs, jobs + count,
                         [test](Job* job) { return (static_cast<Pbkdf2*>(job)->*test)(); });
    };
    if (any(&Pbkdf2::hasGoal)) {
      const uint32_t most = rounds;
      for (rounds = 0; rounds < most && !any(&Pbkdf2::meetsGoal); ++rounds)
        Extend(chains, count, 1);
    } else {
      Extend(chains, count, rounds);
    }
    for (size_t i = 0; i < count; ++i) static_cast<Pbkdf2&>(*jobs[i]).countOff(rounds);
  }

  template <digest::BlocksKernel<State>* Compress>
  static void advance(Job* const* jobs, size_t count) {
    advanceChains<extendBy<Compress>>(jobs, count);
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

  double totalRounds() const {
    const size_t blocks =
        (parameters_.length + algorithm_.digestBytes - 1) / algorithm_.digestBytes;
    return static_cast<double>(blocks) * parameters_.rounds;
  }

  // The state is made here, so that a waiting job does not hold it.
  void beginBlock() {
    if (chain_ == nullptr) {
      salted_ = std::make_unique<digest::Hmac<Family>>(algorithm_, parameters_.password);
      chain_ = std::make_unique<Wiped<Chain>>();
      chain_->inner = salted_->innerState();
      chain_->outer = salted_->outerState();
      chain_->digestBytes = algorithm_.digestBytes;
      salted_->add(parameters_.salt);
    }
    ++begun_;
    SecretBytes first = parameters_.isBareChain ? digest::Hmac<Family>(*salted_).finish()
                                                : salted_->firstOfBlock(begun_);
    std::memcpy(chain_->sum.data(), first.data(), first.size());
    algorithm_.pad(first, algorithm_.blockBytes + algorithm_.digestBytes);
    std::memcpy(chain_->block, first.data(), first.size());
    left_ = parameters_.rounds - 1;
  }

  void countOff(uint32_t rounds) {
    left_ -= rounds;
    if (left_ > 0 && !meetsGoal()) return;
    if (hasGoal()) {
      output_.resize(4);
      store<Endian::kLittle>(output_.data(), meetsGoal() ? parameters_.rounds - left_ : 0);
      return complete(std::move(output_));
    }
    const uint8_t* const block = parameters_.isBareChain ? chain_->block : chain_->sum.data();
    output_.insert(
        output_.end(), block,
        block + std::min<size_t>(algorithm_.digestBytes, parameters_.length - output_.size()));
    if (output_.size() == parameters_.length) complete(std::move(output_));
  }

  const digest::Algorithm<Family>& algorithm_;
  const Parameters parameters_;
  uint32_t begun_ = 0;  // blocks of output
  uint32_t left_ = 0;   // rounds of the last one
  std::unique_ptr<digest::Hmac<Family>> salted_;
  std::unique_ptr<Wiped<Chain>> chain_;
  SecretBytes output_;
};

}  // namespace saltern::pbkdf2
