// SSE2, NEON or WebAssembly's SIMD.
#include "core/scrypt/salsa.h"

#if SALTERN_VECTORS
#include "core/scrypt/vector_rows.h"

namespace saltern::scrypt {
namespace {
struct Baseline {};
}  // namespace

void mixVectors(const Mix* mixes, size_t count, size_t r) {
  mixLanes<VectorRows<Baseline>, kMixLanes>(mixes, count, r);
}

}  // namespace saltern::scrypt
#endif
