// FIPS 197. Only a few blocks are ever encrypted, so the S-box is computed rather than looked up,
// and no address depends on the key.
#include "core/aes/aes.h"

#include <array>

namespace saltern::aes {
namespace {

constexpr size_t kRounds = 14;
using Block = std::array<uint8_t, 16>;
using RoundKeys = std::array<uint8_t, 16 * (kRounds + 1)>;

unsigned doubled(unsigned x) { return x << 1 ^ (0x11b & (0U - (x >> 7))); }

unsigned product(unsigned x, unsigned y) {
  unsigned sum = 0;
  for (unsigned bit = 0; bit < 8; ++bit, x = doubled(x)) sum ^= x & (0U - (y >> bit & 1));
  return sum;
}

// Section 5.1.1: the inverse, which is x^254, and then an affine map.
uint8_t substitute(unsigned x) {
  unsigned inverse = 1;
  for (int i = 0; i < 7; ++i) inverse = product(inverse, x = product(x, x));
  const unsigned spread = inverse ^ inverse << 1 ^ inverse << 2 ^ inverse << 3 ^ inverse << 4;
  return static_cast<uint8_t>(spread ^ spread >> 8 ^ 0x63);
}

// Section 5.2, a byte at a time.
void expand(const SecretBytes& key, RoundKeys& keys) {
  for (size_t i = 0; i < keys.size(); ++i) {
    if (i < kKeyBytes) {
      keys[i] = key[i];
      continue;
    }
    const size_t place = i % kKeyBytes;
    unsigned byte = keys[place == 3 ? i - 7 : place < 3 ? i - 3 : i - 4];
    if (place % 16 < 4) byte = substitute(byte);
    if (place == 0) byte ^= 1U << (i / kKeyBytes - 1);
    keys[i] = static_cast<uint8_t>(keys[i - kKeyBytes] ^ byte);
  }
}

// Section 5.1
void encrypt(const RoundKeys& keys, Block& state) {
  for (size_t i = 0; i < 16; ++i) state[i] ^= keys[i];
  for (size_t round = 1; round <= kRounds; ++round) {
    Block shifted{};
    for (size_t i = 0; i < 16; ++i) shifted[i] = substitute(state[5 * i % 16]);
    for (size_t i = 0; i < 16; ++i) {
      const auto below = [&](size_t rows) -> unsigned {
        return shifted[i / 4 * 4 + (i + rows) % 4];
      };
      const unsigned mixed = doubled(below(0) ^ below(1)) ^ below(1) ^ below(2) ^ below(3);
      state[i] = static_cast<uint8_t>((round < kRounds ? mixed : below(0)) ^ keys[16 * round + i]);
    }
  }
}

class CtrJob final : public Job {
 public:
  CtrJob(SecretBytes key, SecretBytes data)
      : Job(aes::engine()), key_(std::move(key)), data_(std::move(data)) {}

  static void advance(Job* const* jobs, size_t /*count*/) {
    static_cast<CtrJob*>(jobs[0])->slice();
  }

 private:
  void slice() {
    Wiped<RoundKeys> keys{};
    expand(key_, keys);
    for (size_t blocks = 0; blocks < 8 && at_ < data_.size(); ++blocks) {
      Wiped<Block> stream{};
      stream[15] = static_cast<uint8_t>(at_ / 16);
      encrypt(keys, stream);
      for (size_t i = 0; i < 16 && at_ < data_.size(); ++i) data_[at_++] ^= stream[i];
    }
    if (at_ == data_.size()) complete(std::move(data_));
  }

  SecretBytes key_;
  SecretBytes data_;
  size_t at_ = 0;
};

// From OpenSSL.
KnownAnswer knownAnswer(size_t /*lane*/) {
  return {makeCtr(SecretBytes(kKeyBytes, 0x80), SecretBytes(20)),
          "7429d27605905c9d65ed2db405062a512d486da4"};
}

}  // namespace

Engine& engine() {
  static Engine& instance = *new Engine("aes", {portableKernel(CtrJob::advance)}, knownAnswer);
  return instance;
}

std::unique_ptr<Job> makeCtr(SecretBytes key, SecretBytes data) {
  return std::make_unique<CtrJob>(std::move(key), std::move(data));
}

}  // namespace saltern::aes
