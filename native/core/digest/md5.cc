// MD5 (RFC 1321): its initial value and its portable kernel.
#include "core/digest/families.h"
#include "core/digest/md5_rounds.h"
#include "core/digest/scalar.h"

namespace saltern::digest {
namespace {
struct PortableMd5 {};
}  // namespace

const Algorithm<Md5> kMd5{{0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476}, 16, 64};

void Md5::compress(const Step<State>* step) {
  compressScalar<Md5Rounds<ScalarOps<PortableMd5, Word>>, kOrder>(*step);
}

}  // namespace saltern::digest
