// In general registers: each address depends on the last result, and vectors are slow to give one
// up.
#include "core/scrypt/pwxform.h"

#include <cstring>

#include "core/scrypt/salsa.h"
#include "core/scrypt/scalar_rows.h"

namespace saltern::scrypt {
namespace {

// Two words, the first one lowest.
SALTERN_INLINE uint64_t pairAt(const void* at) {
  uint64_t pair = 0;
  std::memcpy(&pair, at, sizeof pair);
  SALTERN_KEEP("r", pair);
  return kBigEndianHost ? rotateLeft(pair, 32) : pair;
}

SALTERN_INLINE void putPair(uint32_t* at, uint64_t pair) {
  const uint64_t ordered = kBigEndianHost ? rotateLeft(pair, 32) : pair;
  std::memcpy(at, &ordered, sizeof ordered);
}

SALTERN_INLINE void gather(uint64_t* x, const Sboxes& boxes) {
  constexpr uint32_t kMask = 4 * kSboxWords - 16;
  const char* const added =
      reinterpret_cast<const char*>(boxes.s0) + (static_cast<uint32_t>(x[0]) & kMask);
  const char* const flipped =
      reinterpret_cast<const char*>(boxes.s1) + (static_cast<uint32_t>(x[0] >> 32) & kMask);
  x[0] = ((x[0] >> 32) * static_cast<uint32_t>(x[0]) + pairAt(added)) ^ pairAt(flipped);
  x[1] = ((x[1] >> 32) * static_cast<uint32_t>(x[1]) + pairAt(added + 8)) ^ pairAt(flipped + 8);
}

template <size_t... I>
SALTERN_INLINE void transform(uint64_t* x, Sboxes& boxes, std::index_sequence<I...> /*eight*/) {
  const auto round = [&] { ((I % 2 == 0 ? gather(x + I, boxes) : void()), ...); };
  round();
  for (size_t i = 0; i < 4; ++i, boxes.written += kSalsaWords) {
    round();
    (putPair(boxes.s2 + boxes.written + 2 * I, x[I]), ...);
  }
  round();
  boxes = {boxes.s2, boxes.s0, boxes.s1, boxes.written % kSboxWords};
}

template <size_t... I>
SALTERN_INLINE void mixAll(const Mix mix, uint32_t* keep, size_t r, Pieces pieces, Sboxes& given,
                           std::index_sequence<I...> eight) {
  Sboxes boxes = given;
  const size_t last = (2 * r - 1) * kSalsaWords;
  const auto input = [&mix](size_t at) { return pairAt(mix.in + at) ^ pairAt(mix.extra + at); };
  const auto take = [&](size_t at) {
    const uint64_t pair = input(at);
    if (keep != nullptr) putPair(keep + at, pair);
    return pair;
  };
  const size_t first = pieces.from * kSalsaWords;
  uint64_t x[] = {
      (first == 0 ? input(last + 2 * I) : pairAt(mix.out + first - kSalsaWords + 2 * I))...};
  for (size_t at = first; at < pieces.to * kSalsaWords; at += kSalsaWords) {
    ((x[I] ^= take(at + 2 * I)), ...);
    transform(x, boxes, eight);
    (putPair(mix.out + at + 2 * I, x[I]), ...);
  }
  given = boxes;
}

}  // namespace

void mixPwxform(const Mix& mix, uint32_t* keep, size_t r, Pieces pieces, Sboxes& boxes) {
  mixAll(mix, keep, r, pieces, boxes, std::make_index_sequence<8>());
  if (pieces.to < 2 * r) return;
  using Core = Salsa<ScalarRows, std::index_sequence<0>>;
  uint32_t* const last = mix.out + (2 * r - 1) * kSalsaWords;
  Core::Square square = Core::load(last);
  Core::core<2>(&square);
  Core::store(last, square);
}

}  // namespace saltern::scrypt
