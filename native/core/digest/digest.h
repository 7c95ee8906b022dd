// What the digests have in common. Each family (Md5, Sha256, Sha3 and so on) is a struct with:
//
//   using State;
//   static constexpr size_t kOutputBytes;                the most that compress() writes
//   static void compress(const Step<State>* step);       the portable kernel
//   static void pad(SecretBytes&, uint64_t, size_t);     see padWithLength()
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "core/memory/secret.h"
#include "core/platform/words.h"

namespace saltern::digest {

constexpr size_t kMaxDigestBytes = 64;
using Bytes = std::array<uint8_t, kMaxDigestBytes>;

// One run of a compression function. `from` may be `to`, and `output` may overlap `block`.
template <class State>
struct Step {
  const State* from;
  const uint8_t* block;
  State* to;
  uint8_t* output;  // receives the new state, as the bytes of a digest
};

// Runs `count` steps. A vector kernel also runs those after them, up to its width.
template <class State>
using BlocksKernel = void(const Step<State>* steps, size_t count);

// A kernel of fixed width, in that form.
template <class State, void (*Compress)(const Step<State>*)>
void atFullWidth(const Step<State>* steps, size_t /*count*/) {
  Compress(steps);
}

// Steps for the widest kernel. Those that are not replaced are harmless.
template <class State>
struct Steps {
  Steps() {
    std::fill(std::begin(list), std::end(list), Step<State>{&state, block, &state, output.data()});
  }
  Steps(const Steps&) = delete;
  Steps& operator=(const Steps&) = delete;

  Step<State> list[16];
  const uint8_t block[200] = {};
  State state{};
  Bytes output{};
};

// A member of a family, such as SHA-384.
template <class Family>
struct Algorithm {
  typename Family::State initial;
  size_t digestBytes;
  size_t blockBytes;
  uint8_t endMark = 0x80;  // the byte that follows the message

  // Completes the last block of `tail`, the end of a message of `totalBytes`.
  void pad(SecretBytes& tail, uint64_t totalBytes) const {
    tail.push_back(endMark);
    Family::pad(tail, totalBytes, blockBytes);
  }
};

// What follows the end mark in MD4, MD5, SHA-1 and SHA-2.
template <Endian Order>
void padWithLength(SecretBytes& tail, uint64_t totalBytes, size_t blockBytes) {
  const size_t lengthField = blockBytes / 8;
  tail.resize((tail.size() + lengthField + blockBytes - 1) / blockBytes * blockBytes);
  store<Order>(&tail[tail.size() - 8], totalBytes * 8);
}

// Adds the working variables to the chaining state, and writes the sum to both of a step's ends.
template <Endian Order, class State>
SALTERN_INLINE void feedForward(const Step<State>& step, State working) {
  const State& from = *step.from;
  for (size_t i = 0; i < working.size(); ++i) working[i] += from[i];
  *step.to = working;
  uint8_t* const output = step.output;
  for (size_t i = 0; i < working.size(); ++i)
    store<Order>(output + i * sizeof working[i], working[i]);
}

// Hashes a message that comes in pieces.
template <class Family>
class Digester {
 public:
  explicit Digester(const Algorithm<Family>& algorithm)
      : algorithm_(algorithm), state_{algorithm.initial} {}

  Digester& add(const uint8_t* bytes, size_t size) {
    if (size == 0) return *this;
    // With SecretBytes' allocator, insert() would copy one byte at a time.
    pending_.resize(pending_.size() + size);
    std::memcpy(&pending_[pending_.size() - size], bytes, size);
    totalBytes_ += size;
    compressWholeBlocks();
    return *this;
  }
  Digester& add(const SecretBytes& bytes) { return add(bytes.data(), bytes.size()); }

  // After a whole number of blocks.
  const typename Family::State& state() const { return state_; }

  SecretBytes finish() {
    algorithm_.pad(pending_, totalBytes_);
    compressWholeBlocks();
    return {output_.data(), output_.data() + algorithm_.digestBytes};
  }

 private:
  void compressWholeBlocks() {
    size_t at = 0;
    for (; pending_.size() - at >= algorithm_.blockBytes; at += algorithm_.blockBytes) {
      const Step<typename Family::State> step{&state_, &pending_[at], &state_, output_.data()};
      Family::compress(&step);
    }
    pending_.erase(pending_.begin(), pending_.begin() + static_cast<std::ptrdiff_t>(at));
  }

  const Algorithm<Family>& algorithm_;
  Wiped<typename Family::State> state_;
  Wiped<Bytes> output_{};
  SecretBytes pending_;
  uint64_t totalBytes_ = 0;
};

}  // namespace saltern::digest
