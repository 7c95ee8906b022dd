// The digests: MD4 and MD5 (RFC 1320, 1321), SHA-1 and SHA-2 (FIPS 180-4), SHA-3 (FIPS 202).
#pragma once

#include <string_view>

#include "core/digest/digest.h"

namespace saltern::digest {

template <class WordType, size_t Words, Endian Order>
struct MerkleDamgard {
  using Word = WordType;
  using State = std::array<Word, Words>;
  static constexpr size_t kOutputBytes = sizeof(Word) * Words;
  static constexpr Endian kOrder = Order;
  static constexpr auto pad = padWithLength<Order>;
};

struct Md4 : MerkleDamgard<uint32_t, 4, Endian::kLittle> {
  static void compress(const Step<State>* step);
};

struct Md5 : MerkleDamgard<uint32_t, 4, Endian::kLittle> {
  static void compress(const Step<State>* step);
};

struct Sha1 : MerkleDamgard<uint32_t, 5, Endian::kBig> {
  static void compress(const Step<State>* step);
};

struct Sha256 : MerkleDamgard<uint32_t, 8, Endian::kBig> {
  static void compress(const Step<State>* step);
};

struct Sha512 : MerkleDamgard<uint64_t, 8, Endian::kBig> {
  static void compress(const Step<State>* step);
  static void compressBmi(const Step<State>* step);
  static void compressBmiVl(const Step<State>* step);
  static void compressAvx2(const Step<State>* steps, size_t upToEight);
  static void compressAvx2Bmi(const Step<State>* steps, size_t upToEight);
  static void compressAvx512(const Step<State>* eightSteps);
  static void compressArm(const Step<State>* steps, size_t oneOrTwo);
};

struct Sha3 {
  struct State {
    uint64_t lanes[25];
    size_t rateBytes;
  };
  static constexpr size_t kOutputBytes = kMaxDigestBytes;
  static void compress(const Step<State>* step);
  static void pad(SecretBytes& tail, uint64_t totalBytes, size_t blockBytes);
};

extern const Algorithm<Md4> kMd4;
extern const Algorithm<Md5> kMd5;
extern const Algorithm<Sha1> kSha1;
extern const Algorithm<Sha256> kSha224, kSha256;
extern const Algorithm<Sha512> kSha384, kSha512, kSha512_224, kSha512_256;
extern const Algorithm<Sha3> kSha3_224, kSha3_256, kSha3_384, kSha3_512;
extern const Algorithm<Sha3> kKeccak224, kKeccak256, kKeccak384, kKeccak512;

// Calls `use` with the algorithm that node:crypto gives this name, or else gives an empty value.
template <class Use>
auto withAlgorithm(std::string_view name, const Use& use) -> decltype(use(kMd5)) {
  if (name == "md4") return use(kMd4);
  if (name == "md5") return use(kMd5);
  if (name == "sha1") return use(kSha1);
  if (name == "sha224") return use(kSha224);
  if (name == "sha256") return use(kSha256);
  if (name == "sha384") return use(kSha384);
  if (name == "sha512") return use(kSha512);
  if (name == "sha512-224") return use(kSha512_224);
  if (name == "sha512-256") return use(kSha512_256);
  if (name == "sha3-224") return use(kSha3_224);
  if (name == "sha3-256") return use(kSha3_256);
  if (name == "sha3-384") return use(kSha3_384);
  if (name == "sha3-512") return use(kSha3_512);
  if (name == "keccak-224") return use(kKeccak224);
  if (name == "keccak-256") return use(kKeccak256);
  if (name == "keccak-384") return use(kKeccak384);
  if (name == "keccak-512") return use(kKeccak512);
  return {};
}

}  // namespace saltern::digest
