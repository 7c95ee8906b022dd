// SHA-512 on eight blocks at once.
#include <utility>

#include "core/digest/families.h"
#include "core/digest/sha2_constants.h"

#if SALTERN_X64
#include "core/platform/intrinsics.h"

SALTERN_TARGET_BEGIN("avx512f,avx512bw")
#include "core/digest/sha512_vector.h"

namespace saltern::digest {
namespace {

struct Avx512 {
  using Value = __m512i;
  static SALTERN_INLINE Value load(const void* at) { return _mm512_loadu_si512(at); }
  static SALTERN_INLINE void store(void* at, Value x) { _mm512_storeu_si512(at, x); }
  static SALTERN_INLINE Value constant(uint64_t k) {
    return _mm512_set1_epi64(static_cast<int64_t>(k));
  }
  static SALTERN_INLINE Value add(Value a, Value b) { return _mm512_add_epi64(a, b); }
  // The last argument of ternarylogic is the function's truth table.
  static SALTERN_INLINE Value xor3(Value a, Value b, Value c) {
    return _mm512_ternarylogic_epi64(a, b, c, 0x96);
  }
  static SALTERN_INLINE Value choose(Value e, Value f, Value g) {
    return _mm512_ternarylogic_epi64(e, f, g, 0xca);
  }
  static SALTERN_INLINE Value majority(Value a, Value b, Value c) {
    return _mm512_ternarylogic_epi64(a, b, c, 0xe8);
  }
  template <int Bits>
  static SALTERN_INLINE Value shiftRight(Value x) {
    return _mm512_srli_epi64(x, Bits);
  }
  template <int Bits>
  static SALTERN_INLINE Value rotateRight(Value x) {
    return _mm512_ror_epi64(x, Bits);
  }
  static SALTERN_INLINE Value keep(Value x) {
    SALTERN_KEEP("v", x);
    return x;
  }
  static SALTERN_INLINE Value swapBytes(Value x) {
    const __m128i order = _mm_set_epi64x(0x08090a0b0c0d0e0f, 0x0001020304050607);
    return _mm512_shuffle_epi8(x, _mm512_broadcast_i32x4(order));
  }
  static SALTERN_INLINE void zipWords(Value& a, Value& b) {
    const Value even = _mm512_unpacklo_epi64(a, b);
    b = _mm512_unpackhi_epi64(a, b);
    a = even;
  }
  // Deals the 128-bit quarters of a and b: the even ones to a, the odd ones to b.
  static SALTERN_INLINE void dealQuarters(Value& a, Value& b) {
    const Value even = _mm512_shuffle_i64x2(a, b, 0x88);
    b = _mm512_shuffle_i64x2(a, b, 0xdd);
    a = even;
  }
  template <size_t... I>
  static SALTERN_INLINE void transpose(Value* rows, std::index_sequence<I...> /*pairs*/) {
    (zipWords(rows[2 * I], rows[2 * I + 1]), ...);
    (dealQuarters(rows[I / 2 * 4 + I % 2], rows[I / 2 * 4 + I % 2 + 2]), ...);
    (dealQuarters(rows[I], rows[I + 4]), ...);
  }
  static SALTERN_INLINE void transpose(Value* rows) {
    transpose(rows, std::make_index_sequence<4>());
  }
};

void compressEight(const Step<Sha512::State>* steps) {
  using Lanes = VectorLanes<Avx512, 0, 1, 2, 3, 4, 5, 6, 7>;
  Avx512::Value v[8], w[16];
  Lanes::load(steps, v, w);
  Sha2Rounds<Avx512, Sha512Constants>::run(v, w);
  Lanes::store(steps, v);
}

}  // namespace
}  // namespace saltern::digest
SALTERN_TARGET_END

void saltern::digest::Sha512::compressAvx512(const Step<State>* eightSteps) {
  compressEight(eightSteps);
}
#endif
