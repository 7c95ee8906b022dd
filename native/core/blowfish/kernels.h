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

// From six lanes on, some halves spill from x86-64's registers, which a wide core can hide.
constexpr size_t kLaneCapacity = 8;

// BEXTR's control words: the length in the second byte, the first bit in the first.
constexpr uint32_t kBits16To23 = 0x0810;
constexpr uint32_t kBits8To15 = 0x0808;

RoundsKernel roundsPortable;
RoundsKernel roundsX64;
RoundsKernel roundsBmi;
RoundsKernel roundsPacked;
RoundsKernel roundsWide;  // one lane only

// Each lane takes six of arm64's registers: two halves, and the address of each S-box.
constexpr size_t kArm64Lanes = 4;
RoundsKernel roundsArm64;

// With V8 on x86-64, the fourth lane gains little.
constexpr size_t kWasmLanes = 4;
RoundsKernel roundsWasm;

}  // namespace saltern::blowfish
