// What needs no job: Blowfish under a key schedule, and comparison. Both work on bytes that the
// host has put in the module's memory.
#include <cstdlib>

#include "core/blowfish/blowfish.h"
#include "wasm/exports.h"

namespace saltern::wasm {

SALTERN_EXPORT(allocate) void* allocate(size_t size) { return std::malloc(size); }

SALTERN_EXPORT(release) void release(void* memory, size_t size) {
  wipe(memory, size);
  std::free(memory);
}

SALTERN_EXPORT(equal) bool equal(const uint8_t* a, const uint8_t* b, size_t size) {
  return equalBytes(a, b, size);
}

// Null gives the digits of pi.
SALTERN_EXPORT(loadSubkeys) void loadSubkeys(blowfish::State* state, const uint8_t* subkeys) {
  if (subkeys == nullptr) {
    *state = blowfish::kInitialState;
  } else {
    blowfish::stateFromBytes(subkeys, *state);
  }
}

SALTERN_EXPORT(readSubkeys) void readSubkeys(const blowfish::State* state) {
  const SecretBytes bytes = blowfish::stateToBytes(*state);
  give(bytes.data(), bytes.size());
}

SALTERN_EXPORT(transformBlock)
void transformBlock(const blowfish::State* state, uint8_t* block, bool decrypts) {
  (decrypts ? blowfish::decryptBlock : blowfish::encryptBlock)(*state, block);
  give(block, blowfish::kBlockBytes);
}

}  // namespace saltern::wasm
