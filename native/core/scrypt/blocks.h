// scrypt's blocks, and BlockMix once per instruction set.
//
// Every 16 words are held by diagonals: place i has word 5i mod 16. A Salsa20 round is then the
// same steps on four rows of four, and yescrypt is defined on that order.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/digest/families.h"
#include "core/digest/hmac.h"

namespace saltern::scrypt {

constexpr size_t kSalsaWords = 16;
using Hmac = digest::Hmac<digest::Sha256>;

// out = BlockMix(in ^ extra), each of 32r words.
struct Mix {
  const uint32_t* in;
  const uint32_t* extra;
  uint32_t* out;
};

using MixKernel = void(const Mix* mixes, size_t count, size_t r);
constexpr size_t kMixLanes = 4;

MixKernel mixPortable;  // one lane only
MixKernel mixX64;       // one lane only
MixKernel mixVectors;
MixKernel mixAvx512;

// A block is made of 2r pieces of 16 words. With a large r, even one pass over a block is too long
// for a slice, so each pass can be done a range of pieces at a time.
struct Pieces {
  size_t from;
  size_t to;
};

// The next range of a pass over `total` pieces, of which `done` are. After the last, `done` is 0.
inline Pieces nextPieces(size_t& done, size_t total, size_t most) {
  const Pieces pieces{done, done + std::min(most, total - done)};
  done = pieces.to % total;
  return pieces;
}

// What PBKDF2 fills or reads in one slice.
constexpr size_t kSliceHashedPieces = 256;

// Those pieces of one BlockMix. The ones before them must be done.
void mixPieces(const Mix& mix, size_t r, Pieces pieces);

// Fills `words` from PBKDF2 with one iteration, beginning at its block with this number.
void expand(const Hmac& salted, uint32_t firstBlock, uint32_t* words, size_t count);
// 16 words, as the bytes of the specification.
SecretBytes bytesAt(const uint32_t* words);
// PBKDF2 with one iteration.
SecretBytes squeeze(const Hmac& salted, size_t length);

// The first word of the last sixteen. N is under 2^32, so the next does not count.
inline uint32_t integerify(const uint32_t* block, size_t r) {
  return block[(2 * r - 1) * kSalsaWords];
}

}  // namespace saltern::scrypt
