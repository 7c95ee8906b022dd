// The digests: MD5 (RFC 1321), SHA-1 and SHA-2 (FIPS 180-4), SHA-3 (FIPS 202).
#pragma once

#include "core/digest/digest.h"

namespace saltern::digest {

template <class WordType, size_t Words, Endian Order>
struct MerkleDamgard {
  using Word = WordType;
  using State = std::array<Word, Words>;
  static constexpr size_t kOutputBytes = sizeof(Word) * Words;
  static constexpr auto pad = padWithLength<Order>;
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
  static void compressAvx2(const Step<State>* fourSteps);
  static void compressAvx512(const Step<State>* eightSteps);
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

extern const Algorithm<Md5> kMd5;
extern const Algorithm<Sha1> kSha1;
extern const Algorithm<Sha256> kSha224, kSha256;
extern const Algorithm<Sha512> kSha384, kSha512, kSha512_224, kSha512_256;
extern const Algorithm<Sha3> kSha3_224, kSha3_256, kSha3_384, kSha3_512;

}  // namespace saltern::digest
