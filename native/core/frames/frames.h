// Digests of many values, each set into many frames. One value and one frame, over some rounds, is
// a hand-written stretching loop; many of each is the search for one.
#pragma once

#include <memory>
#include <string_view>

#include "core/jobs/engine.h"

namespace saltern::frames {

// How a value is written into a frame.
enum class Encoding : uint8_t { kRaw, kHex, kUpperHex, kBase64 };

enum class Mode : uint8_t {
  kDigest,    // H(head || value || tail)
  kMessage,   // HMAC of that, under `other`
  kKey,       // HMAC of `other`, under that
  kUnpadded,  // the state after the whole blocks of that
};

struct Parameters {
  // Values of `width` bytes, end to end. A width of 0 stands for one empty value.
  SecretBytes values;
  uint32_t width;
  Encoding encoding;
  // For each frame a mode, then its head, tail and other, each after a 16-bit little-endian length.
  SecretBytes frames;
  // Each round after the first takes the last digest for its value.
  uint32_t rounds;
  // If empty, the result is every last digest, frame by frame. If not, it is the frame, value and
  // round of the first digest that begins so, as 32-bit little-endian numbers; the round is 0 if
  // none does.
  SecretBytes goal;
};

Engine& engine();
// Null for a digest that it does not have, or values and frames that are not as described.
std::unique_ptr<Job> makeJob(std::string_view digest, Parameters parameters);

}  // namespace saltern::frames
