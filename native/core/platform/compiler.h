// Everything that differs between compilers, so that no other file needs to ask.
#pragma once

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define SALTERN_X64 1
#else
#define SALTERN_X64 0
#endif

#if defined(__aarch64__) && defined(__GNUC__) && !defined(__AARCH64EB__)
#define SALTERN_ARM64_ASM 1
#else
#define SALTERN_ARM64_ASM 0
#endif

#if defined(__wasm__)
#define SALTERN_WASM 1
#else
#define SALTERN_WASM 0
#endif

#if defined(__GNUC__)
#define SALTERN_PREFETCH(address) __builtin_prefetch(address)
#define SALTERN_INLINE inline __attribute__((always_inline))
#define SALTERN_NOINLINE __attribute__((noinline))
#define SALTERN_UNROLL _Pragma("GCC unroll 16")
#define SALTERN_X64_ASM SALTERN_X64
#else
#define SALTERN_PREFETCH(address) static_cast<void>(address)
#define SALTERN_INLINE __forceinline
#define SALTERN_NOINLINE __declspec(noinline)
#define SALTERN_UNROLL
#define SALTERN_X64_ASM 0
#endif

// The small WebAssembly module, for edge bundles that need only bcrypt.
#ifndef SALTERN_BLOWFISH_ONLY
#define SALTERN_BLOWFISH_ONLY 0
#endif

// Whether every processor of this target has the 128-bit vectors of core/platform/vectors.h.
#define SALTERN_VECTORS (SALTERN_X64_ASM || SALTERN_ARM64_ASM || SALTERN_WASM)

// Functions between these two marks may use the named instructions. Include every header that other
// files share before the first mark, or the linker could hand those files the specialised copy.
#define SALTERN_PRAGMA(text) _Pragma(#text)
#if defined(__clang__)
#define SALTERN_TARGET_BEGIN(isa) \
  SALTERN_PRAGMA(clang attribute push(__attribute__((target(isa))), apply_to = function))
#define SALTERN_TARGET_END SALTERN_PRAGMA(clang attribute pop)
#elif defined(__GNUC__)
#define SALTERN_TARGET_BEGIN(isa) SALTERN_PRAGMA(GCC push_options) SALTERN_PRAGMA(GCC target(isa))
#define SALTERN_TARGET_END SALTERN_PRAGMA(GCC pop_options)
#else
#define SALTERN_TARGET_BEGIN(isa)
#define SALTERN_TARGET_END
#endif

// Makes a value opaque, so that the compiler cannot regroup the sum that it is part of. A
// fence also keeps its place in the code, and makes what is in memory be read from there again.
#if SALTERN_X64_ASM
#define SALTERN_KEEP(registers, value) __asm__("" : "+" registers(value))
#define SALTERN_FENCE(registers, value) __asm__ volatile("" : "+" registers(value) : : "memory")
#else
#define SALTERN_KEEP(registers, value) static_cast<void>(value)
#define SALTERN_FENCE(registers, value) static_cast<void>(value)
#endif
