// The expensive loop of Eksblowfish, once per instruction set.
#pragma once

#include "core/blowfish/blowfish.h"

namespace saltern::blowfish {

struct Schedule {
  State state;
  KeyWords key;
  KeyWords salt;
};

// Runs `rounds` times { expand by the key; expand by the salt } on `count` schedules at once.
using RoundsKernel = void(Schedule* const* schedules, size_t count, size_t rounds);

// Six lanes keep both halves of every block in x86-64's registers.
constexpr size_t kLaneCapacity = 6;

RoundsKernel roundsPortable;
RoundsKernel roundsX64;
RoundsKernel roundsBmi;
RoundsKernel roundsWide;  // one lane only

}  // namespace saltern::blowfish
