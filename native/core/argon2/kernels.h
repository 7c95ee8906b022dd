// Argon2's compression function G, once per instruction set.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/platform/compiler.h"

namespace saltern::argon2 {

struct alignas(64) Block {
  uint64_t words[128];
};

SALTERN_INLINE void prefetch(const Block* block) {
#if SALTERN_WASM
  // WebAssembly has no prefetch, but the processor goes on past a load whose value nothing needs.
  const volatile uint64_t* const words = block->words;
  for (size_t at = 0; at < 128; at += 8) static_cast<void>(words[at]);
#else
  for (size_t at = 0; at < 128; at += 8) SALTERN_PREFETCH(block->words + at);
#endif
}

// Turns a pseudo-random word into the block that it refers to (RFC 9106, section 3.4.2).
struct Chooser {
  const Block* blocks;
  uint32_t lanes;
  uint32_t laneLength;
  uint32_t lane;
  uint32_t start;      // in a lane, of the blocks that may be chosen
  uint32_t ownSize;    // how many may be, in this lane
  uint32_t otherSize;  // and in any other; 0 if there are none yet

  SALTERN_INLINE const Block* choose(uint64_t random) const {
    const uint32_t chosen =
        lanes == 1 || otherSize == 0 ? lane : static_cast<uint32_t>(random >> 32) % lanes;
    const uint64_t size = chosen == lane ? ownSize : otherSize;
    const uint64_t low = static_cast<uint32_t>(random);
    const uint64_t place = start + size - 1 - (size * (low * low >> 32) >> 32);
    return blocks + size_t{chosen} * laneLength +
           static_cast<size_t>(place < laneLength ? place : place - laneLength);
  }
};

// out = G(x, y) ^ z. `out` may be any of them. With `next`, the block that out's first word chooses
// is prefetched as soon as that word is known.
using Compress = void(const Block& x, const Block& y, const Block& z, Block& out,
                      const Chooser* next);

Compress compressPortable;
Compress compressVectors;
Compress compressAvx2;
Compress compressAvx512;

}  // namespace saltern::argon2
