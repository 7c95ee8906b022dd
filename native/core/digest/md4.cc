// MD4 (RFC 1320, section 3.4). Windows and Dovecot have stored passwords in it.
#include "core/digest/families.h"

namespace saltern::digest {

const Algorithm<Md4> kMd4{{0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476}, 16, 64};

void Md4::compress(const Step<State>* step) {
  constexpr uint32_t kAdded[] = {0, 0x5a827999, 0x6ed9eba1};
  constexpr unsigned kShifts[3][4] = {{3, 7, 11, 19}, {3, 5, 9, 13}, {3, 9, 11, 15}};
  State v = *step->from;
  for (size_t round = 0; round < 3; ++round) {
    for (size_t i = 0; i < 16; ++i) {
      const auto [a, b, c, d] = v;
      const uint32_t mixed[] = {d ^ (b & (c ^ d)), (b & c) | (d & (b | c)), b ^ c ^ d};
      // In order; by columns; and with the bits of the number reversed.
      const size_t place[] = {i, i / 4 + i % 4 * 4,
                              (i & 1) << 3 | (i & 2) << 1 | (i & 4) >> 1 | i >> 3};
      const auto word = load<Endian::kLittle, uint32_t>(step->block + 4 * place[round]);
      v = {d, rotateLeft(a + mixed[round] + word + kAdded[round], kShifts[round][i % 4]), b, c};
    }
  }
  feedForward<Endian::kLittle>(*step, v);
}

}  // namespace saltern::digest
