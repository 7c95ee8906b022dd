#include "core/scrypt/blocks.h"

namespace saltern::scrypt {

void expand(const Hmac& salted, uint32_t firstBlock, uint32_t* words, size_t count) {
  for (size_t at = 0; at < count; at += kSalsaWords, firstBlock += 2) {
    const SecretBytes halves[] = {salted.firstOfBlock(firstBlock),
                                  salted.firstOfBlock(firstBlock + 1)};
    for (size_t i = 0; i < kSalsaWords; ++i) {
      const size_t word = 5 * i % kSalsaWords;
      words[at + i] = load<Endian::kLittle, uint32_t>(&halves[word / 8][word % 8 * 4]);
    }
  }
}

SecretBytes bytesAt(const uint32_t* words) {
  SecretBytes bytes(4 * kSalsaWords);
  for (size_t i = 0; i < kSalsaWords; ++i)
    store<Endian::kLittle>(&bytes[5 * i % kSalsaWords * 4], words[i]);
  return bytes;
}

SecretBytes squeeze(const Hmac& salted, size_t length) {
  SecretBytes output;
  for (uint32_t number = 1; output.size() < length; ++number) {
    const SecretBytes block = salted.firstOfBlock(number);
    output.insert(output.end(), block.begin(), block.end());
  }
  output.resize(length);
  return output;
}

}  // namespace saltern::scrypt
