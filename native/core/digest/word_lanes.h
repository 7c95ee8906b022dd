// MD5, SHA-1 and SHA-256 on unrelated blocks side by side, one to each 32-bit element of a vector.
#pragma once

#include "core/digest/families.h"
#include "core/digest/hmac.h"

namespace saltern::digest {

// Defined by the file for each width: 4 (word_lanes_vectors.cc), 8 (AVX2) and 16 (AVX-512).
template <class Family, size_t Width>
struct WordLanes {
  // Runs `Width` steps, whatever the count.
  static void compress(const Step<typename Family::State>* steps, size_t count);
  // Takes 1 to `Width`.
  static void extend(HmacChain<typename Family::State>* const* chains, size_t count, size_t rounds);
};

}  // namespace saltern::digest

// Defines WordLanes for one width by WordVectors<Ops>. It stands after SALTERN_TARGET_END, since
// code for every processor calls these functions.
#define SALTERN_DEFINE_WORD_LANES_OF(Family, Width, Ops)                                        \
  template <>                                                                                   \
  void WordLanes<Family, Width>::compress(const Step<Family::State>* steps, size_t /*count*/) { \
    WordVectors<Ops, Family>::compress(steps);                                                  \
  }                                                                                             \
  template <>                                                                                   \
  void WordLanes<Family, Width>::extend(HmacChain<Family::State>* const* chains, size_t count,  \
                                        size_t rounds) {                                        \
    WordVectors<Ops, Family>::extend(chains, count, rounds);                                    \
  }
#define SALTERN_DEFINE_WORD_LANES(Width, Ops)    \
  SALTERN_DEFINE_WORD_LANES_OF(Md5, Width, Ops)  \
  SALTERN_DEFINE_WORD_LANES_OF(Sha1, Width, Ops) \
  SALTERN_DEFINE_WORD_LANES_OF(Sha256, Width, Ops)
