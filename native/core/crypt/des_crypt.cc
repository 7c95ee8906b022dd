// The traditional Unix crypt: a zero block encrypted 25 times by DES (FIPS 46-3) under the
// password, with the salt swapping bits of the expansion. BSDi's extended form chooses the count,
// has a longer salt, and reads the whole password. Tables number bits from 1, at the top.
#include <algorithm>
#include <array>

#include "core/crypt/crypt.h"
#include "core/platform/words.h"

namespace saltern::crypt {
namespace {

// clang-format off
constexpr uint8_t kKeyChoice1[] = {
    57, 49, 41, 33, 25, 17,  9,  1, 58, 50, 42, 34, 26, 18, 10,  2, 59, 51, 43, 35, 27, 19, 11,  3, 60, 52, 44, 36,
    63, 55, 47, 39, 31, 23, 15,  7, 62, 54, 46, 38, 30, 22, 14,  6, 61, 53, 45, 37, 29, 21, 13,  5, 28, 20, 12,  4};
constexpr uint8_t kKeyChoice2[] = {
    14, 17, 11, 24,  1,  5,  3, 28, 15,  6, 21, 10, 23, 19, 12,  4, 26,  8, 16,  7, 27, 20, 13,  2,
    41, 52, 31, 37, 47, 55, 30, 40, 51, 45, 33, 48, 44, 49, 39, 56, 34, 53, 46, 42, 50, 36, 29, 32};
constexpr uint8_t kKeyShifts[] = {1, 1, 2, 2, 2, 2, 2, 2, 1, 2, 2, 2, 2, 2, 2, 1};
constexpr uint8_t kRoundPermutation[] = {
    16,  7, 20, 21, 29, 12, 28, 17,  1, 15, 23, 26,  5, 18, 31, 10,
     2,  8, 24, 14, 32, 27,  3,  9, 19, 13, 30,  6, 22, 11,  4, 25};
constexpr uint8_t kFinalPermutation[] = {
    40, 8, 48, 16, 56, 24, 64, 32, 39, 7, 47, 15, 55, 23, 63, 31,
    38, 6, 46, 14, 54, 22, 62, 30, 37, 5, 45, 13, 53, 21, 61, 29,
    36, 4, 44, 12, 52, 20, 60, 28, 35, 3, 43, 11, 51, 19, 59, 27,
    34, 2, 42, 10, 50, 18, 58, 26, 33, 1, 41,  9, 49, 17, 57, 25};
// Each word is one row of a box, with one hexadecimal digit for each column.
constexpr uint64_t kBoxes[8][4] = {
    {0xe4d12fb83a6c5907, 0x0f74e2d1a6cb9538, 0x41e8d62bfc973a50, 0xfc8249175b3ea06d},
    {0xf18e6b34972dc05a, 0x3d47f28ec01a69b5, 0x0e7ba4d158c6932f, 0xd8a13f42b67c05e9},
    {0xa09e63f51dc7b428, 0xd709346a285ecbf1, 0xd6498f30b12c5ae7, 0x1ad069874fe3b52c},
    {0x7de3069a1285bc4f, 0xd8b56f03472c1ae9, 0xa690cb7df13e5284, 0x3f06a1d8945bc72e},
    {0x2c417ab6853fd0e9, 0xeb2c47d150fa3986, 0x421bad78f9c5630e, 0xb8c71e2d6f09a453},
    {0xc1af92680d34e75b, 0xaf427c9561de0b38, 0x9ef528c3704a1db6, 0x432c95fabe17608d},
    {0x4b2ef08d3c975a61, 0xd0b7491ae35c2f86, 0x14bdc37eaf680592, 0x6bd814a7950fe23c},
    {0xd2846fb1a93e50c7, 0x1fd8a374c56b0e92, 0x7b419ce206adf358, 0x21e74a8dfc90356b}};
// clang-format on

template <size_t Size>
uint64_t permute(uint64_t bits, unsigned width, const uint8_t (&table)[Size]) {
  uint64_t result = 0;
  for (const uint8_t from : table) result = result << 1 | ((bits >> (width - from)) & 1);
  return result;
}

using RoundKeys = std::array<uint64_t, 16>;

// Only seven bits of each byte count.
uint64_t keyAt(const SecretBytes& password, size_t at) {
  uint64_t key = 0;
  for (size_t i = at; i < at + 8; ++i)
    key = key << 8 | (i < password.size() ? (password[i] & 0x7fU) << 1 : 0);
  return key;
}

void scheduleKey(uint64_t key, RoundKeys& keys) {
  constexpr uint64_t kHalf = (1U << 28) - 1;
  uint64_t halves = permute(key, 64, kKeyChoice1);
  for (size_t round = 0; round < keys.size(); ++round) {
    const unsigned by = kKeyShifts[round];
    const auto rotate = [by](uint64_t half) { return (half << by | half >> (28 - by)) & kHalf; };
    halves = rotate(halves >> 28) << 28 | rotate(halves & kHalf);
    keys[round] = permute(halves, 56, kKeyChoice2);
  }
}

uint32_t feistel(uint32_t half, uint64_t key, uint64_t swapMask) {
  uint64_t expanded = 0;
  for (unsigned box = 0; box < 8; ++box)
    expanded = expanded << 6 | (rotateLeft(half, 4 * box + 5) & 63);
  const uint64_t swapped = (expanded ^ (expanded >> 24)) & swapMask;
  expanded ^= (swapped << 24 | swapped) ^ key;

  uint64_t substituted = 0;
  for (unsigned box = 0; box < 8; ++box) {
    const auto six = static_cast<unsigned>(expanded >> (42 - 6 * box)) & 63;
    const uint64_t row = kBoxes[box][(six >> 4 & 2) | (six & 1)];
    substituted = substituted << 4 | ((row >> (60 - 4 * (six >> 1 & 15))) & 15);
  }
  return static_cast<uint32_t>(permute(substituted, 32, kRoundPermutation));
}

// Between the initial permutation and the final one, which undo each other from pass to pass.
uint64_t encrypt(uint64_t block, const RoundKeys& keys, uint64_t swapMask) {
  auto left = static_cast<uint32_t>(block >> 32);
  auto right = static_cast<uint32_t>(block);
  for (const uint64_t key : keys) {
    left ^= feistel(right, key, swapMask);
    std::swap(left, right);
  }
  return uint64_t{right} << 32 | left;
}

uint64_t permuteInitially(uint64_t bits) {
  uint64_t result = 0;
  for (size_t i = 0; i < 64; ++i) result |= ((bits >> (63 - i)) & 1) << (64 - kFinalPermutation[i]);
  return result;
}

class DesJob final : public Job {
 public:
  DesJob(SecretBytes password, uint32_t salt, uint32_t rounds)
      : Job(desEngine()), password_(std::move(password)), salt_(salt), left_(rounds) {
    words_[kKey] = keyAt(password_, 0);
  }

  static void advance(Job* const* jobs, size_t /*count*/) { static_cast<DesJob*>(jobs[0])->step(); }

 private:
  static constexpr uint32_t kPassesPerSlice = 256;
  enum { kKey, kBlock };

  void step() {
    Wiped<RoundKeys> keys{};
    uint64_t& key = words_[kKey];
    scheduleKey(key, keys);
    // Each further eight bytes are folded into the key, once it has encrypted itself.
    for (uint32_t passes = 0; read_ < password_.size(); read_ += 8) {
      if (++passes > kPassesPerSlice / 2) return;
      key = permute(encrypt(permuteInitially(key), keys, 0), 64, kFinalPermutation) ^
            keyAt(password_, read_);
      scheduleKey(key, keys);
    }

    // Bit i of the salt swaps bits i and i + 24 of the expansion, counted from its top.
    uint64_t swapMask = 0;
    for (unsigned i = 0; i < 24; ++i) swapMask |= uint64_t{(salt_ >> i) & 1} << (23 - i);
    for (uint32_t passes = std::min(left_, kPassesPerSlice); passes > 0; --passes, --left_)
      words_[kBlock] = encrypt(words_[kBlock], keys, swapMask);
    if (left_ > 0) return;
    SecretBytes block(8);
    store<Endian::kBig>(block.data(), permute(words_[kBlock], 64, kFinalPermutation));
    complete(std::move(block));
  }

  SecretBytes password_;
  uint32_t salt_;
  uint32_t left_;
  size_t read_ = 8;
  Wiped<std::array<uint64_t, 2>> words_{};
};

// From libxcrypt.
KnownAnswer knownAnswer(size_t /*lane*/) {
  return {makeDesCrypt({'k', 'e', 'y'}, 0xa5b, 25), "ec0ec286116af3e4"};
}

}  // namespace

Engine& desEngine() {
  static Engine& instance = *new Engine("des", {portableKernel(DesJob::advance)}, knownAnswer);
  return instance;
}

std::unique_ptr<Job> makeDesCrypt(SecretBytes password, uint32_t salt, uint32_t rounds) {
  return std::make_unique<DesJob>(std::move(password), salt, rounds);
}

}  // namespace saltern::crypt
