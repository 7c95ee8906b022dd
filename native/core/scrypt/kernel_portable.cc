// The reference kernel: standard C++, for every processor.
#include "core/scrypt/salsa.h"
#include "core/scrypt/scalar_rows.h"

namespace saltern::scrypt {

void mixPortable(const Mix* mixes, size_t count, size_t r) {
  mixLanes<ScalarRows, 1>(mixes, count, r);
}

void mixPieces(const Mix& mix, size_t r, Pieces pieces) {
  using Core = Salsa<ScalarRows, std::index_sequence<0>>;
  Core::Square x = pieces.from == 0 ? Core::input(mix, 2 * r - 1)
                                    : Core::load(Core::output(mix, pieces.from - 1, r));
  for (size_t i = pieces.from; i < pieces.to; ++i) {
    x = Core::xor2(x, Core::input(mix, i));
    Core::core<8>(&x);
    Core::store(Core::output(mix, i, r), x);
  }
}

}  // namespace saltern::scrypt
