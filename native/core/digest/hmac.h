// HMAC (RFC 2104), and the ground on which PBKDF2's kernels work.
#pragma once

#include "core/digest/digest.h"

namespace saltern::digest {

// A copy carries on from the same point, so one key can serve many messages.
template <class Family>
class Hmac {
 public:
  Hmac(const Algorithm<Family>& algorithm, SecretBytes key) : inner_(algorithm), outer_(algorithm) {
    if (key.size() > algorithm.blockBytes) key = Digester<Family>(algorithm).add(key).finish();
    key.resize(algorithm.blockBytes);
    for (uint8_t& byte : key) byte ^= 0x36;
    inner_.add(key);
    for (uint8_t& byte : key) byte ^= 0x36 ^ 0x5c;
    outer_.add(key);
  }

  Hmac& add(const SecretBytes& bytes) {
    inner_.add(bytes);
    return *this;
  }

  SecretBytes finish() { return outer_.add(inner_.finish()).finish(); }

  // With the salt added, U_1 of PBKDF2's block with this number (RFC 8018, section 5.2).
  SecretBytes firstOfBlock(uint32_t number) const {
    SecretBytes counter(4);
    store<Endian::kBig>(counter.data(), number);
    return Hmac(*this).add(counter).finish();
  }

  // Before anything is added.
  const typename Family::State& innerState() const { return inner_.state(); }
  const typename Family::State& outerState() const { return outer_.state(); }

 private:
  Digester<Family> inner_;
  Digester<Family> outer_;
};

// A chain of HMACs, each of the one before. Every one is two compressions of the same padded block.
template <class State>
struct HmacChain {
  State inner;
  State outer;
  uint8_t block[200];  // the last digest, padded
  Bytes sum;           // the XOR of all the digests
  size_t digestBytes;
};

// Adds `rounds` links to each of `count` chains.
template <class State>
using ChainKernel = void(HmacChain<State>* const* chains, size_t count, size_t rounds);

}  // namespace saltern::digest
