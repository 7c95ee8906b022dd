// yescrypt's BlockMix, with the settings of the flavour `j`: six rounds, four gathers of two words
// each, and 12 KB of S-boxes.
#pragma once

#include "core/scrypt/blocks.h"

namespace saltern::scrypt {

constexpr size_t kSboxWords = 1024;

// Two boxes are read while the third is written, and they change places after every 16 words.
struct Sboxes {
  uint32_t* s0;
  uint32_t* s1;
  uint32_t* s2;
  size_t written;
};

// Does those pieces of one BlockMix. `mix.out` may be `mix.in`. If `keep` is not null, it gets in ^
// extra, and may be `mix.extra`.
void mixPwxform(const Mix& mix, uint32_t* keep, size_t r, Pieces pieces, Sboxes& boxes);

}  // namespace saltern::scrypt
