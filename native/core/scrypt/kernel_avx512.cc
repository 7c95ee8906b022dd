// 128-bit AVX-512, which has a rotation, and registers for four lanes.
#include <utility>

#include "core/platform/vectors.h"
#include "core/scrypt/blocks.h"

#if SALTERN_X64_ASM
SALTERN_TARGET_BEGIN("avx512f,avx512vl")
#include "core/scrypt/salsa.h"
#include "core/scrypt/vector_rows.h"

namespace saltern::scrypt {
namespace {
struct Avx512 {};

void mixAll(const Mix* mixes, size_t count, size_t r) {
  mixLanes<VectorRows<Avx512>, kMixLanes>(mixes, count, r);
}

}  // namespace
}  // namespace saltern::scrypt
SALTERN_TARGET_END

void saltern::scrypt::mixAvx512(const Mix* mixes, size_t count, size_t r) {
  mixAll(mixes, count, r);
}
#endif
