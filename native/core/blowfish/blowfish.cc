#include "core/blowfish/blowfish.h"

#include "core/platform/words.h"

namespace saltern::blowfish {
namespace {

uint32_t feistel(const State& state, uint32_t half) {
  const uint32_t* s = state.data() + kPWords;
  return ((s[half >> 24] + s[kBoxWords + ((half >> 16) & 0xff)]) ^
          s[2 * kBoxWords + ((half >> 8) & 0xff)]) +
         s[3 * kBoxWords + (half & 0xff)];
}

// Decryption is encryption with the P-array read backwards.
template <bool Backwards>
void crypt(const State& state, uint32_t& left, uint32_t& right) {
  const auto p = [&state](size_t i) { return state[Backwards ? kPWords - 1 - i : i]; };
  uint32_t l = left ^ p(0);
  uint32_t r = right;
  for (size_t i = 1; i < 17; i += 2) {
    r ^= p(i) ^ feistel(state, l);
    l ^= p(i + 1) ^ feistel(state, r);
  }
  left = r ^ p(17);
  right = l;
}

template <bool Backwards>
void cryptBlock(const State& state, uint8_t* block) {
  auto left = load<Endian::kBig, uint32_t>(block);
  auto right = load<Endian::kBig, uint32_t>(block + 4);
  crypt<Backwards>(state, left, right);
  store<Endian::kBig>(block, left);
  store<Endian::kBig>(block + 4, right);
}

}  // namespace

void repeatKey(const SecretBytes& bytes, KeyWords& words) {
  words.fill(0);
  for (size_t i = 0; i < kMaxKeyBytes; ++i)
    words[i / 4] = words[i / 4] << 8 | bytes[i % bytes.size()];
}

void expandKey(State& state, const KeyWords& key, const KeyWords& salt) {
  for (size_t i = 0; i < kPWords; ++i) state[i] ^= key[i];
  uint32_t left = 0;
  uint32_t right = 0;
  for (size_t i = 0; i < kStateWords; i += 2) {
    left ^= salt[i % 4];
    right ^= salt[i % 4 + 1];
    crypt<false>(state, left, right);
    state[i] = left;
    state[i + 1] = right;
  }
}

void encryptBlock(const State& state, uint8_t* block) { cryptBlock<false>(state, block); }
void decryptBlock(const State& state, uint8_t* block) { cryptBlock<true>(state, block); }

SecretBytes stateToBytes(const State& state) {
  SecretBytes bytes(kStateBytes);
  for (size_t i = 0; i < kStateWords; ++i) store<Endian::kBig>(&bytes[4 * i], state[i]);
  return bytes;
}

void stateFromBytes(const uint8_t* bytes, State& state) {
  for (size_t i = 0; i < kStateWords; ++i) state[i] = load<Endian::kBig, uint32_t>(bytes + 4 * i);
}

}  // namespace saltern::blowfish
