// 128-bit vectors in GCC's and Clang's notation, which become SSE2, NEON or WebAssembly's SIMD.
#pragma once

#include <cstdint>
#include <cstring>

#include "core/platform/compiler.h"

#if SALTERN_VECTORS
namespace saltern {

using U8x16 = uint8_t __attribute__((vector_size(16)));
using U32x4 = uint32_t __attribute__((vector_size(16)));
using U64x2 = uint64_t __attribute__((vector_size(16)));

// At any alignment.
SALTERN_INLINE U32x4 loadVector(const void* at) {
  U32x4 vector{};
  std::memcpy(&vector, at, sizeof vector);
  return vector;
}
SALTERN_INLINE void storeVector(void* at, U32x4 vector) { std::memcpy(at, &vector, sizeof vector); }

}  // namespace saltern

// The numbered elements of `a` and then `b`, both taken as `Vector`.
#if defined(__clang__)
#define SALTERN_SHUFFLE(Vector, a, b, ...) \
  __builtin_shufflevector((Vector)(a), (Vector)(b), __VA_ARGS__)
#else
#define SALTERN_SHUFFLE(Vector, a, b, ...) \
  __builtin_shuffle((Vector)(a), (Vector)(b), Vector{__VA_ARGS__})
#endif
#endif
