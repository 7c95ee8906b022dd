// SHA-1 (FIPS 180-4): its initial value and its portable kernel.
#include "core/digest/families.h"
#include "core/digest/scalar.h"
#include "core/digest/sha1_rounds.h"

namespace saltern::digest {
namespace {
struct PortableSha1 {};
}  // namespace

const Algorithm<Sha1> kSha1{{0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0}, 20, 64};

void Sha1::compress(const Step<State>* step) {
  compressScalar<Sha1Rounds<ScalarOps<PortableSha1, Word>>, kOrder>(*step);
}

}  // namespace saltern::digest
