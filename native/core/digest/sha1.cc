// SHA-1 (FIPS 180-4, section 6.1.3).
#include <utility>

#include "core/digest/families.h"

namespace saltern::digest {
namespace {

template <size_t T>
SALTERN_INLINE void round(Sha1::State& v, uint32_t* w) {
  constexpr uint32_t kAdded[] = {0x5a827999, 0x6ed9eba1, 0x8f1bbcdc, 0xca62c1d6};
  if constexpr (T >= 16) {
    w[T % 16] = rotateLeft(w[(T - 3) % 16] ^ w[(T - 8) % 16] ^ w[(T - 14) % 16] ^ w[T % 16], 1);
  }
  const auto [a, b, c, d, e] = v;
  const uint32_t mixed[] = {d ^ (b & (c ^ d)), b ^ c ^ d, (b & c) | (d & (b | c)), b ^ c ^ d};
  v = {e + kAdded[T / 20] + w[T % 16] + mixed[T / 20] + rotateLeft(a, 5), a, rotateLeft(b, 30), c,
       d};
}

template <size_t... T>
SALTERN_INLINE void rounds(Sha1::State& v, uint32_t* w, std::index_sequence<T...> /*all*/) {
  (round<T>(v, w), ...);
}

}  // namespace

const Algorithm<Sha1> kSha1{{0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0}, 20, 64};

void Sha1::compress(const Step<State>* step) {
  uint32_t w[16];
  for (size_t i = 0; i < 16; ++i) w[i] = load<Endian::kBig, uint32_t>(step->block + 4 * i);
  State working = *step->from;
  rounds(working, w, std::make_index_sequence<80>());
  feedForward<Endian::kBig>(*step, working);
}

}  // namespace saltern::digest
