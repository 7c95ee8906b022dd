// The reference kernel: standard C++, for every processor.
#include "core/blowfish/interleave.h"

namespace saltern::blowfish {
namespace {

struct Round : PlainWords {
  template <size_t S, size_t P>
  static SALTERN_INLINE void apply(const Word* base, Word from, Word& to) {
    const auto entry = [base](size_t box, size_t index) {
      return base[S + box * kBoxWords + index];
    };
    to ^= base[P];
    to ^= ((entry(0, from >> 24) + entry(1, (from >> 16) & 0xff)) ^ entry(2, (from >> 8) & 0xff)) +
          entry(3, from & 0xff);
  }
};

}  // namespace

void roundsPortable(Schedule* const* schedules, size_t count, size_t rounds) {
  interleave<Round, kLaneCapacity>(schedules, count, rounds);
}

}  // namespace saltern::blowfish
