// SHA-2's initial values (FIPS 180-4, section 5.3) and its portable kernels.
#include "core/digest/families.h"
#include "core/digest/scalar.h"
#include "core/digest/sha2_rounds.h"

namespace saltern::digest {

const Algorithm<Sha256> kSha224{{0xc1059ed8, 0x367cd507, 0x3070dd17, 0xf70e5939, 0xffc00b31,
                                 0x68581511, 0x64f98fa7, 0xbefa4fa4},
                                28,
                                64};
const Algorithm<Sha256> kSha256{{0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f,
                                 0x9b05688c, 0x1f83d9ab, 0x5be0cd19},
                                32,
                                64};
const Algorithm<Sha512> kSha384{
    {0xcbbb9d5dc1059ed8, 0x629a292a367cd507, 0x9159015a3070dd17, 0x152fecd8f70e5939,
     0x67332667ffc00b31, 0x8eb44a8768581511, 0xdb0c2e0d64f98fa7, 0x47b5481dbefa4fa4},
    48,
    128};
const Algorithm<Sha512> kSha512{
    {0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1,
     0x510e527fade682d1, 0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179},
    64,
    128};
const Algorithm<Sha512> kSha512_224{
    {0x8c3d37c819544da2, 0x73e1996689dcd4d6, 0x1dfab7ae32ff9c82, 0x679dd514582f9fcf,
     0x0f6d2b697bd44da8, 0x77e36f7304c48942, 0x3f9d85a86a1d36c8, 0x1112e6ad91d692a1},
    28,
    128};
const Algorithm<Sha512> kSha512_256{
    {0x22312194fc2bf72c, 0x9f555fa3c84c64c2, 0x2393b86b6f53b151, 0x963877195940eabd,
     0x96283ee2a88effe3, 0xbe5e1e2553863992, 0x2b0199fc2c85b8aa, 0x0eb72ddc81c52ca2},
    32,
    128};

namespace {
struct Portable {};
}  // namespace

void Sha256::compress(const Step<State>* step) {
  compressScalar<Sha2Rounds<ScalarOps<Portable, Word>, Sha256Constants>, kOrder>(*step);
}
void Sha512::compress(const Step<State>* step) {
  compressScalar<Sha2Rounds<ScalarOps<Portable, Word>, Sha512Constants>, kOrder>(*step);
}

}  // namespace saltern::digest
