// The Blowfish cipher (Schneier, 1993) and the key expansion that Eksblowfish builds on.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/memory/secret.h"

namespace saltern::blowfish {

constexpr size_t kBlockBytes = 8;
constexpr size_t kMaxKeyBytes = 72;
constexpr size_t kPWords = 18;
constexpr size_t kBoxWords = 256;
constexpr size_t kStateWords = kPWords + 4 * kBoxWords;
constexpr size_t kStateBytes = 4 * kStateWords;

// The P-array, then the four S-boxes: the order in which key expansion replaces them.
using State = std::array<uint32_t, kStateWords>;
// A key or salt, repeated until it covers the P-array.
using KeyWords = std::array<uint32_t, kPWords>;

// The first hexadecimal digits of the fractional part of pi.
extern const State kInitialState;

// `bytes` must not be empty.
void repeatKey(const SecretBytes& bytes, KeyWords& words);
// ExpandKey of Provos and Mazières. With a zero salt it is Blowfish's own key schedule.
void expandKey(State& state, const KeyWords& key, const KeyWords& salt);

void encryptBlock(const State& state, uint8_t* block);
void decryptBlock(const State& state, uint8_t* block);

// Subkeys as big-endian words.
SecretBytes stateToBytes(const State& state);
void stateFromBytes(const uint8_t* bytes, State& state);

}  // namespace saltern::blowfish
