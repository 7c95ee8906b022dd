#include "core/argon2/blake2b.h"

#include <algorithm>

#include "core/digest/families.h"

namespace saltern::argon2 {
namespace {

constexpr size_t kBlockBytes = 128;
using State = digest::Sha512::State;

// Section 2.7: the order of the message's words in each round, one hexadecimal digit for each.
constexpr uint64_t kSigma[10] = {0x0123456789abcdef, 0xea489fd61c02b753, 0xb8c052fdae367194,
                                 0x7931dcbe265a40f8, 0x905724afe1bc683d, 0x2c6a0b834d75fe19,
                                 0xc51fed4a0763928b, 0xdb7ec13950f4862a, 0x6fe9b308c2d714a5,
                                 0xa2847615fb9e3cd0};

// Section 3.2
void compress(State& h, const uint8_t* block, uint64_t bytesSoFar, bool isLast) {
  uint64_t v[16];
  std::copy(h.begin(), h.end(), v);
  std::copy_n(digest::kSha512.initial.begin(), 8, v + 8);
  v[12] ^= bytesSoFar;
  if (isLast) v[14] = ~v[14];

  for (size_t round = 0; round < 12; ++round) {
    uint64_t order = kSigma[round % 10];
    // The four columns, then the four diagonals.
    for (size_t i = 0; i < 8; ++i) {
      const auto at = [&](size_t row) -> uint64_t& { return v[4 * row + (i + i / 4 * row) % 4]; };
      uint64_t &a = at(0), &b = at(1), &c = at(2), &d = at(3);
      for (const bool isFirst : {true, false}) {
        order = rotateLeft(order, 4);
        a += b + load<Endian::kLittle, uint64_t>(block + 8 * (order & 15));
        d = rotateLeft(d ^ a, isFirst ? 32 : 48);
        c += d;
        b = rotateLeft(b ^ c, isFirst ? 40 : 1);
      }
    }
  }
  for (size_t i = 0; i < 8; ++i) h[i] ^= v[i] ^ v[i + 8];
}

}  // namespace

SecretBytes blake2b(const SecretBytes& message, size_t length) {
  Wiped<State> h{digest::kSha512.initial};
  h[0] ^= 0x01010000 ^ length;
  size_t at = 0;
  for (; message.size() - at > kBlockBytes; at += kBlockBytes)
    compress(h, &message[at], at + kBlockBytes, false);
  SecretBytes bytes(kBlockBytes);
  std::copy(message.data() + at, message.data() + message.size(), bytes.data());
  compress(h, bytes.data(), message.size(), true);

  for (size_t i = 0; i < 8; ++i) store<Endian::kLittle>(&bytes[8 * i], h[i]);
  bytes.resize(length);
  return bytes;
}

}  // namespace saltern::argon2
