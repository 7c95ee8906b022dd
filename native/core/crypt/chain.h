// The loop that md5-crypt, sha-crypt, phpass and key stretching share: each round hashes one of a
// few fixed messages with the last round's digest written into it. The messages are laid out and
// padded once, so a round is nothing but compression.
#pragma once

#include <cstring>
#include <vector>

#include "core/digest/digest.h"
#include "core/jobs/engine.h"

namespace saltern::crypt {

template <class Family>
Engine& chainEngine();

template <class Family>
class Chain : public Job {
 public:
  using State = typename Family::State;
  using Step = digest::Step<State>;

  Chain(const digest::Algorithm<Family>& algorithm, uint32_t rounds)
      : Job(chainEngine<Family>()), algorithm_(algorithm), rounds_(rounds), left_(rounds) {}

  double progress() const override { return left_ == 0 ? 1 : 1 - double(left_) / rounds_; }
  unsigned weight() const override { return weightOf(rounds_ / 2048.0); }

  // Every lane moves by one block a step, so lanes need not agree on where their messages end.
  template <digest::BlocksKernel<State>* Compress>
  static void advance(Job* const* jobs, size_t count) {
    Chain* chains[kMaxLanes] = {};
    size_t ready = 0;
    for (size_t i = 0; i < count; ++i) {
      auto* chain = static_cast<Chain*>(jobs[i]);
      if (chain->message_ == nullptr) chain->prepare();
      if (chain->message_ != nullptr) chains[ready++] = chain;
    }
    if (ready == 0) return;

    digest::Steps<State> steps;
    bool finished = false;
    for (size_t block = 0; block < kBlocksPerSlice && !finished; ++block) {
      for (size_t i = 0; i < ready; ++i) steps.list[i] = chains[i]->beginStep();
      Compress(steps.list, ready);
      for (size_t i = 0; i < ready; ++i) finished |= chains[i]->endStep();
    }
  }

  template <class Kernels>
  static void advanceWith(Job* const* jobs, size_t count) {
    advance<Kernels::compress>(jobs, count);
  }

 protected:
  static constexpr size_t kBlocksPerSlice = 512;

  // Does one slice of the work that precedes the loop. The last slice adds the messages and calls
  // begin().
  virtual void prepare() = 0;

  const digest::Algorithm<Family>& algorithm() const { return algorithm_; }
  digest::Digester<Family> digester() const { return digest::Digester<Family>(algorithm_); }

  void addMessage(const SecretBytes& beforeDigest, const SecretBytes& afterDigest) {
    SecretBytes bytes;
    bytes.reserve(beforeDigest.size() + afterDigest.size() + 3 * algorithm_.blockBytes);
    bytes.assign(beforeDigest.begin(), beforeDigest.end());
    bytes.resize(bytes.size() + algorithm_.digestBytes);
    bytes.insert(bytes.end(), afterDigest.begin(), afterDigest.end());
    algorithm_.pad(bytes, bytes.size());
    messages_.push_back({std::move(bytes), beforeDigest.size()});
  }

  // Round r hashes the message numbered order[r % order.size()].
  void begin(const SecretBytes& firstDigest, const std::vector<size_t>& order) {
    if (left_ == 0) return complete(firstDigest);
    for (const size_t number : order) {
      Message& message = messages_[number];
      uint8_t* const start = message.bytes.data();
      cycle_.push_back({start, start + message.bytes.size(), start + message.digestAt, nullptr});
    }
    for (size_t i = 0; i < cycle_.size(); ++i) cycle_[i].next = &cycle_[(i + 1) % cycle_.size()];
    message_ = cycle_.data();
    block_ = message_->start;
    std::memcpy(message_->digest, firstDigest.data(), algorithm_.digestBytes);
  }

 private:
  struct Message {
    SecretBytes bytes;
    size_t digestAt;
  };
  struct Round {
    const uint8_t* start;
    const uint8_t* end;
    uint8_t* digest;
    const Round* next;
  };

  bool truncated() const { return algorithm_.digestBytes != Family::kOutputBytes; }

  // A whole digest goes straight into the next message; a truncated one takes a detour.
  SALTERN_INLINE Step beginStep() {
    const uint8_t* const block = block_;
    block_ += algorithm_.blockBytes;
    const bool direct = block_ == message_->end && !truncated();
    return {block == message_->start ? &algorithm_.initial : &state_, block, &state_,
            direct ? message_->next->digest : output_.data()};
  }

  // True when the job is done.
  SALTERN_INLINE bool endStep() {
    if (block_ != message_->end) return false;
    message_ = message_->next;
    block_ = message_->start;
    if (truncated()) std::memcpy(message_->digest, output_.data(), algorithm_.digestBytes);
    if (--left_ > 0) return false;
    complete({message_->digest, message_->digest + algorithm_.digestBytes});
    return true;
  }

  const digest::Algorithm<Family>& algorithm_;
  const uint32_t rounds_;
  uint32_t left_;
  std::vector<Message> messages_;
  std::vector<Round> cycle_;
  const Round* message_ = nullptr;
  const uint8_t* block_ = nullptr;
  Wiped<State> state_{};
  Wiped<digest::Bytes> output_{};
};

}  // namespace saltern::crypt
