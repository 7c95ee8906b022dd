// SHA-512 on one or two AVX2 vectors, of four blocks each. The rounds of one vector wait for each
// other, and a second fills the gaps. Sixteen registers cannot hold both, so all but the newest
// working variables stay in memory.
#pragma once

#include "core/digest/sha512_vector.h"

namespace saltern::digest {

// `Self` is private to a kernel's file, which makes all of this so.
template <class Self>
struct Avx2 {
  using Value = __m256i;
  static SALTERN_INLINE Value load(const void* at) {
    return _mm256_loadu_si256(static_cast<const Value*>(at));
  }
  static SALTERN_INLINE void store(void* at, Value x) {
    _mm256_storeu_si256(static_cast<Value*>(at), x);
  }
  static SALTERN_INLINE Value constant(uint64_t k) {
    return _mm256_set1_epi64x(static_cast<int64_t>(k));
  }
  static SALTERN_INLINE Value add(Value a, Value b) { return _mm256_add_epi64(a, b); }
  static SALTERN_INLINE Value xor2(Value a, Value b) { return _mm256_xor_si256(a, b); }
  static SALTERN_INLINE Value xor3(Value a, Value b, Value c) { return xor2(xor2(a, b), c); }
  static SALTERN_INLINE Value choose(Value e, Value f, Value g) {
    return xor2(g, _mm256_and_si256(e, xor2(f, g)));
  }
  template <int Bits>
  static SALTERN_INLINE Value shiftRight(Value x) {
    return _mm256_srli_epi64(x, Bits);
  }
  template <int Bits>
  static SALTERN_INLINE Value rotateRight(Value x) {
    if constexpr (Bits == 8) {
      const __m128i order = _mm_set_epi64x(0x080f0e0d0c0b0a09, 0x0007060504030201);
      return _mm256_shuffle_epi8(x, _mm256_broadcastsi128_si256(order));
    }
    return xor2(shiftRight<Bits>(x), _mm256_slli_epi64(x, 64 - Bits));
  }
  static SALTERN_INLINE Value keep(Value x) {
    SALTERN_KEEP("x", x);
    return x;
  }
  // FIPS 180-4's capital sigma.
  template <const int* Bits>
  static SALTERN_INLINE Value sum(Value x) {
    return xor2(keep(xor2(keep(rotateRight<Bits[0]>(x)), keep(rotateRight<Bits[1]>(x)))),
                keep(rotateRight<Bits[2]>(x)));
  }
  static SALTERN_INLINE Value swapBytes(Value x) {
    const __m128i order = _mm_set_epi64x(0x08090a0b0c0d0e0f, 0x0001020304050607);
    return _mm256_shuffle_epi8(x, _mm256_broadcastsi128_si256(order));
  }
  static SALTERN_INLINE void transpose(Value* rows) {
    const Value evenTop = _mm256_unpacklo_epi64(rows[0], rows[1]);
    const Value oddTop = _mm256_unpackhi_epi64(rows[0], rows[1]);
    const Value evenBottom = _mm256_unpacklo_epi64(rows[2], rows[3]);
    const Value oddBottom = _mm256_unpackhi_epi64(rows[2], rows[3]);
    rows[0] = _mm256_permute2x128_si256(evenTop, evenBottom, 0x20);
    rows[1] = _mm256_permute2x128_si256(oddTop, oddBottom, 0x20);
    rows[2] = _mm256_permute2x128_si256(evenTop, evenBottom, 0x31);
    rows[3] = _mm256_permute2x128_si256(oddTop, oddBottom, 0x31);
  }
};

// `Ops` is an Avx2 with a message schedule: `beginSchedule(w)`, and `nextWord(w)`, which gives
// w[16] and may write `kLead` words beyond it.
template <class Ops>
class Quartet {
 public:
  using Value = typename Ops::Value;
  using Steps = const Step<Sha512::State>*;
  using Lanes = VectorLanes<Ops, 0, 1, 2, 3>;

  // Left unset, since clearing it would take as long as several rounds.
  struct Memory {
    Value v[8];
    Value w[Sha512Constants::kRounds + Ops::kLead];
  };

  SALTERN_INLINE Quartet(Steps steps, Memory& memory) : steps_(steps), v_(memory.v), w_(memory.w) {
    Lanes::load(steps, v_, w_);
    Ops::beginSchedule(w_);
    a_ = v_[0];
    e_ = v_[4];
    bXorC_ = Ops::xor2(v_[1], v_[2]);
  }

  // Round first + T, and the word for sixteen rounds later.
  template <bool Extend, size_t T>
  SALTERN_INLINE void round(size_t first, Value root) {
    Value* const w = w_ + first + T;
    if constexpr (Extend) {
      Value word = w[16] = Ops::nextWord(w);
      SALTERN_FENCE("x", word);
    }
    // `a` to `d` are one ring, and `e` to `h` another.
    const auto at = [](size_t variable) { return (variable & 4) + (variable + 4 - T) % 4; };
    const Value sumOfE = Ops::template sum<Sha512Constants::kSum1>(e_);
    const Value early = Ops::keep(Ops::add(Ops::keep(Ops::add(w[0], root)), v_[at(7)]));
    const Value chosen = Ops::keep(Ops::add(early, Ops::choose(e_, v_[at(5)], v_[at(6)])));
    const Value t1 = Ops::keep(Ops::add(chosen, sumOfE));
    v_[at(7)] = e_ = Ops::add(t1, v_[at(3)]);

    const Value b = v_[at(1)];
    const Value aXorB = Ops::xor2(a_, b);
    const Value sumOfA = Ops::template sum<Sha512Constants::kSum0>(a_);
    const Value majority = Ops::xor2(b, _mm256_and_si256(aXorB, bXorC_));
    v_[at(3)] = a_ = Ops::add(Ops::keep(Ops::add(t1, majority)), sumOfA);
    bXorC_ = aXorB;
    SALTERN_FENCE("x", a_);
  }

  SALTERN_INLINE void finish() { Lanes::store(steps_, v_); }

 private:
  Steps steps_;
  Value* v_;
  Value* w_;
  Value a_, e_, bXorC_;
};

template <class Ops, bool Extend, size_t T = 0, class... Quartets>
SALTERN_INLINE void fourRounds(size_t first, Quartets&... quartets) {
  const auto root = Ops::constant(kCubeRoots[first + T]);
  (quartets.template round<Extend, T>(first, root), ...);
  if constexpr (T < 3) fourRounds<Ops, Extend, T + 1>(first, quartets...);
}

// Loops of sixteen rounds would outgrow the cache of decoded instructions, and lose a fifth.
template <class Ops, size_t... N>
SALTERN_NOINLINE void compressQuartets(const Step<Sha512::State>* steps) {
  typename Quartet<Ops>::Memory memory[sizeof...(N)];
  Quartet<Ops> quartets[] = {{steps + 4 * N, memory[N]}...};
  size_t first = 0;
  for (; first < 64; first += 4) fourRounds<Ops, true>(first, quartets[N]...);
  SALTERN_KEEP("r", first);  // or the next loop would be unrolled
  for (; first < 80; first += 4) fourRounds<Ops, false>(first, quartets[N]...);
  (quartets[N].finish(), ...);
}

}  // namespace saltern::digest
