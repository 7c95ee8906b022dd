// The kernels of word_lanes.h, written once for every width. A kernel's file includes this after
// SALTERN_TARGET_BEGIN, and derives its own `Ops` from VectorOps.
//
// A vector is taken as quarters of 128 bits, since every instruction set shuffles cheaply within
// those. `Ops` adds join() and split() between a vector and its quarters, and, within each quarter,
// zipLow(), zipHigh() and swapBytes().
#pragma once

#include "core/digest/md5_rounds.h"
#include "core/digest/sha1_rounds.h"
#include "core/digest/sha2_rounds.h"
#include "core/digest/word_lanes.h"
#include "core/platform/vectors.h"

namespace saltern::digest {

template <class Tag, class Vector>
struct VectorOps {
  using Value = Vector;
  static SALTERN_INLINE Value constant(uint64_t k) { return Value{} + static_cast<uint32_t>(k); }
  static SALTERN_INLINE Value add(Value a, Value b) { return a + b; }
  static SALTERN_INLINE Value xor3(Value a, Value b, Value c) { return a ^ b ^ c; }
  static SALTERN_INLINE Value choose(Value e, Value f, Value g) { return g ^ (e & (f ^ g)); }
  static SALTERN_INLINE Value majority(Value a, Value b, Value c) {
    return b ^ ((a ^ b) & (b ^ c));
  }
  template <int Bits>
  static SALTERN_INLINE Value rotateRight(Value x) {
    return x >> Bits | x << (32 - Bits);
  }
  template <int Bits>
  static SALTERN_INLINE Value shiftRight(Value x) {
    return x >> Bits;
  }
  static SALTERN_INLINE Value keep(Value x) {
    SALTERN_KEEP("v", x);
    return x;
  }
};

template <class Ops, class Family>
class WordVectors {
 public:
  using State = typename Family::State;

  static SALTERN_NOINLINE void compress(const Step<State>* steps) {
    const uint8_t* blocks[kWidth];
    const uint8_t* from[kWidth];
    uint8_t* to[kWidth];
    uint8_t* outputs[kWidth];
    for (size_t lane = 0; lane < kWidth; ++lane) {
      blocks[lane] = steps[lane].block;
      from[lane] = bytesOf(*steps[lane].from);
      to[lane] = reinterpret_cast<uint8_t*>(steps[lane].to->data());
      outputs[lane] = steps[lane].output;
    }
    Value state[kWords];
    Value block[16];
    gather<kWords, false>(from, state);
    gather<16, kSwaps>(blocks, block);
    compressWords(state, block, state);
    scatter<false>(state, to);
    scatter<kSwaps>(state, outputs);
  }

  // The chains stay in vectors for all the rounds, so a round is nothing but its two compressions.
  static SALTERN_NOINLINE void extend(HmacChain<State>* const* chains, size_t count,
                                      size_t rounds) {
    const uint8_t* inners[kWidth];
    const uint8_t* outers[kWidth];
    uint8_t* blocks[kWidth];
    uint8_t* sums[kWidth];
    // All ones in the lanes whose digest is the whole state. SHA-224's lacks the last word.
    Value isWhole{};
    for (size_t lane = 0; lane < kWidth; ++lane) {
      // Spare lanes repeat the last chain, and so write the same result again.
      HmacChain<State>& chain = *chains[lane < count ? lane : count - 1];
      inners[lane] = bytesOf(chain.inner);
      outers[lane] = bytesOf(chain.outer);
      blocks[lane] = chain.block;
      sums[lane] = chain.sum.data();
      isWhole[lane] = chain.digestBytes == Family::kOutputBytes ? UINT32_MAX : 0;
    }
    Value keys[2][kWords];
    Value sum[kWords];
    Value block[16];
    gather<kWords, false>(inners, keys[0]);
    gather<kWords, false>(outers, keys[1]);
    gather<kWords, kSwaps>(sums, sum);
    gather<16, kSwaps>(blocks, block);
    const Value lastOfBlock = block[kWords - 1];
    for (; rounds > 0; --rounds) {
      for (const Value* const key : keys) {
        compressWords(key, block, block);
        block[kWords - 1] = Ops::choose(isWhole, block[kWords - 1], lastOfBlock);
      }
      SALTERN_UNROLL
      for (size_t i = 0; i < kWords; ++i) sum[i] ^= block[i];
    }
    scatter<kSwaps>(block, blocks);
    scatter<kSwaps>(sum, sums);
  }

 private:
  using Value = typename Ops::Value;
  static constexpr size_t kWidth = sizeof(Value) / 4;
  static constexpr size_t kQuarters = kWidth / 4;
  static constexpr size_t kWords = Family::kOutputBytes / 4;
  // Every processor with these vectors is little-endian.
  static constexpr bool kSwaps = Family::kOrder == Endian::kBig;

  static SALTERN_INLINE const uint8_t* bytesOf(const State& state) {
    return reinterpret_cast<const uint8_t*>(state.data());
  }

  // `to` may be `from` or `block`.
  static SALTERN_NOINLINE void compressWords(const Value* from, const Value* block, Value* to) {
    Value v[kWords];
    Value w[16];
    SALTERN_UNROLL
    for (size_t i = 0; i < kWords; ++i) v[i] = from[i];
    SALTERN_UNROLL
    for (size_t i = 0; i < 16; ++i) w[i] = block[i];
    if constexpr (kWords == 4) Md5Rounds<Ops>::run(v, w);
    if constexpr (kWords == 5) Sha1Rounds<Ops>::run(v, w);
    if constexpr (kWords == 8) Sha2Rounds<Ops, Sha256Constants>::run(v, w);
    SALTERN_UNROLL
    for (size_t i = 0; i < kWords; ++i) to[i] = from[i] + v[i];
  }

  // Within each quarter, element j of row i becomes element i of row j.
  static SALTERN_INLINE void transpose(const Value* rows, Value* columns) {
    const Value low[] = {Ops::zipLow(rows[0], rows[2]), Ops::zipLow(rows[1], rows[3])};
    const Value high[] = {Ops::zipHigh(rows[0], rows[2]), Ops::zipHigh(rows[1], rows[3])};
    columns[0] = Ops::zipLow(low[0], low[1]);
    columns[1] = Ops::zipHigh(low[0], low[1]);
    columns[2] = Ops::zipLow(high[0], high[1]);
    columns[3] = Ops::zipHigh(high[0], high[1]);
  }

  // Words are moved four at a time. Of SHA-1's five, the second four overlap the first.
  template <size_t Words, bool Swaps>
  static SALTERN_INLINE void gather(const uint8_t* const* lanes, Value* words) {
    for (size_t next = 0; next < Words; next += 4) {
      const size_t first = next + 4 > Words ? Words - 4 : next;
      Value rows[4];
      SALTERN_UNROLL
      for (size_t row = 0; row < 4; ++row) {
        U32x4 quarters[kQuarters];
        SALTERN_UNROLL
        for (size_t i = 0; i < kQuarters; ++i)
          quarters[i] = loadVector(lanes[4 * i + row] + 4 * first);
        rows[row] = Swaps ? Ops::swapBytes(Ops::join(quarters)) : Ops::join(quarters);
      }
      transpose(rows, words + first);
    }
  }

  template <bool Swaps>
  static SALTERN_INLINE void scatter(const Value* words, uint8_t* const* lanes) {
    for (size_t next = 0; next < kWords; next += 4) {
      const size_t first = next + 4 > kWords ? kWords - 4 : next;
      Value rows[4];
      transpose(words + first, rows);
      SALTERN_UNROLL
      for (size_t row = 0; row < 4; ++row) {
        U32x4 quarters[kQuarters];
        Ops::split(Swaps ? Ops::swapBytes(rows[row]) : rows[row], quarters);
        SALTERN_UNROLL
        for (size_t i = 0; i < kQuarters; ++i)
          storeVector(lanes[4 * i + row] + 4 * first, quarters[i]);
      }
    }
  }
};

}  // namespace saltern::digest
