// Four lanes, in the 128-bit vectors that every processor of this target has.
#include "core/digest/word_lanes.h"

#if SALTERN_VECTORS
#include "core/digest/word_vectors.h"

namespace saltern::digest {
namespace {

struct FourLanes : VectorOps<FourLanes, U32x4> {
  static SALTERN_INLINE Value join(const U32x4* quarters) { return quarters[0]; }
  static SALTERN_INLINE void split(Value x, U32x4* quarters) { quarters[0] = x; }
  static SALTERN_INLINE Value zipLow(Value a, Value b) {
    return SALTERN_SHUFFLE(U32x4, a, b, 0, 4, 1, 5);
  }
  static SALTERN_INLINE Value zipHigh(Value a, Value b) {
    return SALTERN_SHUFFLE(U32x4, a, b, 2, 6, 3, 7);
  }
  // With shifts, since SSE2 cannot shuffle bytes.
  static SALTERN_INLINE Value swapBytes(Value x) {
    return rotateRight<16>((x >> 8 & 0x00ff00ff) | (x << 8 & 0xff00ff00));
  }
};

}  // namespace

SALTERN_DEFINE_WORD_LANES(4, FourLanes)

}  // namespace saltern::digest
#endif
