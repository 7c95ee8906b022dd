// The reference kernel: standard C++, for every processor.
#include "core/scrypt/salsa.h"
#include "core/scrypt/scalar_rows.h"

namespace saltern::scrypt {

void mixPortable(const Mix* mixes, size_t count, size_t r) {
  mixLanes<ScalarRows, 1>(mixes, count, r);
}

}  // namespace saltern::scrypt
