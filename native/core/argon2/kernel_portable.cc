// The reference kernel: standard C++, for every processor.
#include "core/argon2/compress.h"
#include "core/platform/words.h"

namespace saltern::argon2 {
namespace {

struct ScalarOps {
  struct Value {
    uint64_t first, second;
  };
  static constexpr size_t kCells = 1;
  static SALTERN_INLINE uint64_t low(uint64_t word) { return static_cast<uint32_t>(word); }

  static SALTERN_INLINE Value load(const uint64_t* at) { return {at[0], at[1]}; }
  static SALTERN_INLINE void store(uint64_t* at, Value x) {
    at[0] = x.first;
    at[1] = x.second;
  }
  static SALTERN_INLINE Value add(Value x, Value y) {
    return {x.first + y.first, x.second + y.second};
  }
  static SALTERN_INLINE Value xor2(Value x, Value y) {
    return {x.first ^ y.first, x.second ^ y.second};
  }
  static SALTERN_INLINE void multiplyLow(const Value* x, const Value* y, Value* products) {
    for (size_t i = 0; i < 2; ++i)
      products[i] = {low(x[i].first) * low(y[i].first), low(x[i].second) * low(y[i].second)};
  }
  template <int Bits>
  static SALTERN_INLINE Value rotateRight(Value x) {
    return {rotateLeft(x.first, 64 - Bits), rotateLeft(x.second, 64 - Bits)};
  }
  static SALTERN_INLINE Value straddle(Value x, Value y) { return {x.second, y.first}; }
  static SALTERN_INLINE uint64_t firstWord(Value x) { return x.first; }
  static SALTERN_INLINE void transpose(Value* /*one*/) {}
};

}  // namespace

void compressPortable(const Block& x, const Block& y, const Block& z, Block& out,
                      const Chooser* next) {
  compressWith<ScalarOps>(x, y, z, out, next);
}

}  // namespace saltern::argon2
