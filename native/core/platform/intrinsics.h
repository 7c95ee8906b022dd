// x86-64's intrinsics, for a kernel's own file.
#pragma once

#if defined(__GNUC__) && !defined(__clang__)
// GCC 12 warns about the deliberately undefined operands in its own header (GCC bug 105593).
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
