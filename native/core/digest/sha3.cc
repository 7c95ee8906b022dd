// SHA-3 (FIPS 202). Lane (x, y) of the state is lanes[x + 5 * y].
#include <utility>

#include "core/digest/families.h"

namespace saltern::digest {
namespace {

constexpr size_t kRounds = 24;

struct Tables {
  unsigned rotation[25];
  uint64_t roundConstant[kRounds];
};

constexpr Tables deriveTables() {
  Tables tables{};
  // Algorithm 2
  for (unsigned t = 0, x = 1, y = 0; t < 24; ++t) {
    tables.rotation[x + 5 * y] = (t + 1) * (t + 2) / 2 % 64;
    const unsigned nextY = (2 * x + 3 * y) % 5;
    x = y;
    y = nextY;
  }
  // Algorithms 5 and 6
  unsigned shiftRegister = 1;
  for (uint64_t& constant : tables.roundConstant) {
    for (unsigned j = 0; j < 7; ++j) {
      constant |= uint64_t{shiftRegister & 1} << ((1U << j) - 1);
      shiftRegister = (shiftRegister << 1) ^ ((shiftRegister >> 7) * 0x171);
    }
  }
  return tables;
}

constexpr Tables kTables = deriveTables();

template <size_t... I>
SALTERN_INLINE void permute(uint64_t* a, std::index_sequence<I...> /*lanes*/) {
  for (const uint64_t constant : kTables.roundConstant) {
    uint64_t parity[5] = {};
    uint64_t moved[25];
    ((parity[I % 5] ^= a[I]), ...);  // theta
    ((a[I] ^= parity[(I + 4) % 5] ^ rotateLeft(parity[(I + 1) % 5], 1)), ...);
    ((moved[I / 5 + 5 * ((2 * I + 3 * (I / 5)) % 5)] = rotateLeft(a[I], kTables.rotation[I])),
     ...);  // rho, pi
    ((a[I] = moved[I] ^ (~moved[I / 5 * 5 + (I + 1) % 5] & moved[I / 5 * 5 + (I + 2) % 5])),
     ...);             // chi
    a[0] ^= constant;  // iota
  }
}

constexpr Algorithm<Sha3> member(size_t bytes, uint8_t endMark) {
  return {{{}, 200 - 2 * bytes}, bytes, 200 - 2 * bytes, endMark};
}

}  // namespace

const Algorithm<Sha3> kSha3_224 = member(28, 0x06);
const Algorithm<Sha3> kSha3_256 = member(32, 0x06);
const Algorithm<Sha3> kSha3_384 = member(48, 0x06);
const Algorithm<Sha3> kSha3_512 = member(64, 0x06);
// Keccak as it was submitted, before FIPS 202 put two bits after the message.
const Algorithm<Sha3> kKeccak224 = member(28, 0x01);
const Algorithm<Sha3> kKeccak256 = member(32, 0x01);
const Algorithm<Sha3> kKeccak384 = member(48, 0x01);
const Algorithm<Sha3> kKeccak512 = member(64, 0x01);

void Sha3::compress(const Step<State>* step) {
  State state = *step->from;
  for (size_t i = 0; i < state.rateBytes / 8; ++i) {
    state.lanes[i] ^= load<Endian::kLittle, uint64_t>(step->block + 8 * i);
  }
  permute(state.lanes, std::make_index_sequence<25>());
  *step->to = state;
  for (size_t i = 0; i < kOutputBytes / 8; ++i)
    store<Endian::kLittle>(step->output + 8 * i, state.lanes[i]);
}

void Sha3::pad(SecretBytes& tail, uint64_t /*totalBytes*/, size_t blockBytes) {
  tail.resize((tail.size() + blockBytes - 1) / blockBytes * blockBytes);
  tail.back() |= 0x80;
}

}  // namespace saltern::digest
