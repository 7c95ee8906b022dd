#include "core/frames/frames.h"

#include <cstring>
#include <vector>

#include "core/digest/families.h"

namespace saltern::frames {
namespace {

constexpr size_t kBlocksPerSlice = 2048;
constexpr uint64_t kMostDigests = 1U << 18;

struct Span {
  const uint8_t* start;
  size_t size;
};

struct Frame {
  Mode mode;
  Span head;
  Span tail;
  Span other;
};

// Empty if the bytes are not a list of frames.
std::vector<Frame> readFrames(const SecretBytes& bytes) {
  std::vector<Frame> frames;
  for (size_t at = 0; at < bytes.size();) {
    if (bytes[at] > static_cast<uint8_t>(Mode::kUnpadded)) return {};
    Frame frame{static_cast<Mode>(bytes[at++]), {}, {}, {}};
    for (Span* span : {&frame.head, &frame.tail, &frame.other}) {
      if (bytes.size() - at < 2) return {};
      *span = {bytes.data() + at + 2, bytes[at] + size_t{256} * bytes[at + 1]};
      if (bytes.size() - at - 2 < span->size) return {};
      at += 2 + span->size;
    }
    frames.push_back(frame);
  }
  return frames;
}

// Characters are computed, since a table's index would show in the cache.
constexpr uint32_t ifAbove(uint32_t value, uint32_t bound, uint32_t amount) {
  return ((bound - value) >> 8) & amount;
}

uint8_t* encode(Span value, Encoding encoding, uint8_t* out) {
  if (encoding == Encoding::kRaw) return std::copy_n(value.start, value.size, out);
  if (encoding != Encoding::kBase64) {
    const uint32_t toLetters = (encoding == Encoding::kHex ? 'a' : 'A') - '9' - 1;
    for (size_t i = 0; i < value.size; ++i) {
      for (const uint32_t digit : {uint32_t{value.start[i]} >> 4, value.start[i] & 15U})
        *out++ = static_cast<uint8_t>('0' + digit + ifAbove(digit, 9, toLetters));
    }
    return out;
  }
  for (size_t i = 0; i < value.size; i += 3) {
    const size_t count = std::min<size_t>(3, value.size - i);
    uint32_t group = 0;
    for (size_t j = 0; j < count; ++j) group |= uint32_t{value.start[i + j]} << (16 - 8 * j);
    for (size_t j = 0; j < 4; ++j) {
      const uint32_t digit = (group >> (18 - 6 * j)) & 63;
      const uint32_t character = 'A' + digit + ifAbove(digit, 25, 6) - ifAbove(digit, 51, 75) -
                                 ifAbove(digit, 61, 15) + ifAbove(digit, 62, 3);
      *out++ = j > count ? '=' : static_cast<uint8_t>(character);
    }
  }
  return out;
}

class FramesJob : public Job {
 public:
  FramesJob() : Job(frames::engine()) {}
  static void advance(Job* const* jobs, size_t /*count*/) {
    static_cast<FramesJob*>(jobs[0])->slice();
  }

 private:
  virtual void slice() = 0;
};

template <class Family>
class Framed final : public FramesJob {
 public:
  // The frames point into the parameters, whose bytes stay where they are when moved.
  Framed(const digest::Algorithm<Family>& algorithm, Parameters parameters,
         std::vector<Frame> frames, size_t count)
      : algorithm_(algorithm),
        parameters_(std::move(parameters)),
        frames_(std::move(frames)),
        count_(count) {}

 private:
  void slice() override {
    const SecretBytes& goal = parameters_.goal;
    for (blocks_ = 0; blocks_ < kBlocksPerSlice;) {
      const size_t width = parameters_.width;
      compute(frames_[frame_], round_++ == 0
                                   ? Span{parameters_.values.data() + value_ * width, width}
                                   : Span{last_.data(), algorithm_.digestBytes});
      if (!goal.empty() && std::memcmp(goal.data(), last_.data(), goal.size()) == 0)
        return report();
      if (round_ < parameters_.rounds) continue;
      if (goal.empty())
        output_.insert(output_.end(), last_.data(), last_.data() + algorithm_.digestBytes);
      round_ = 0;
      if (++value_ < count_) continue;
      value_ = 0;
      if (++frame_ == frames_.size()) return goal.empty() ? complete(std::move(output_)) : report();
    }
  }

  void report() {
    SecretBytes place(12);
    store<Endian::kLittle>(place.data(), frame_);
    store<Endian::kLittle>(place.data() + 4, value_);
    store<Endian::kLittle>(place.data() + 8, round_);
    complete(std::move(place));
  }

  void compute(const Frame& frame, Span value) {
    text_.resize(frame.head.size + 2 * value.size + 4 + frame.tail.size);
    uint8_t* end = std::copy_n(frame.head.start, frame.head.size, text_.data());
    end = std::copy_n(frame.tail.start, frame.tail.size, encode(value, parameters_.encoding, end));
    text_.resize(static_cast<size_t>(end - text_.data()));
    const Span text{text_.data(), text_.size()};
    switch (frame.mode) {
      case Mode::kDigest:
        return hash(text_);
      case Mode::kMessage:
        return hmac(frame.other, text);
      case Mode::kKey:
        return hmac(text, frame.other);
      case Mode::kUnpadded:
        return compress(text_);
    }
  }

  // digest::Hmac would allocate for every candidate.
  void hmac(Span key, Span message) {
    key_.assign(key.start, key.start + key.size);
    if (key.size > algorithm_.blockBytes) {
      hash(key_);
      key_.assign(last_.data(), last_.data() + algorithm_.digestBytes);
    }
    key_.resize(algorithm_.blockBytes);
    for (const uint8_t mask : {uint8_t{0x36}, uint8_t{0x5c}}) {
      keyed_ = key_;
      for (uint8_t& byte : keyed_) byte ^= mask;
      keyed_.insert(keyed_.end(), message.start, message.start + message.size);
      hash(keyed_);
      message = {last_.data(), algorithm_.digestBytes};
    }
  }

  void hash(SecretBytes& bytes) {
    algorithm_.pad(bytes, bytes.size());
    compress(bytes);
  }

  void compress(const SecretBytes& bytes) {
    const size_t whole = bytes.size() / algorithm_.blockBytes;
    for (size_t i = 0; i < whole; ++i) {
      const digest::Step<typename Family::State> step{i == 0 ? &algorithm_.initial : &state_,
                                                      &bytes[i * algorithm_.blockBytes], &state_,
                                                      last_.data()};
      Family::compress(&step);
    }
    blocks_ += std::max<size_t>(whole, 1);
  }

  const digest::Algorithm<Family>& algorithm_;
  const Parameters parameters_;
  const std::vector<Frame> frames_;
  const size_t count_;
  uint32_t frame_ = 0;
  uint32_t value_ = 0;
  uint32_t round_ = 0;
  size_t blocks_ = 0;
  Wiped<typename Family::State> state_{};
  Wiped<digest::Bytes> last_{};
  SecretBytes text_;
  SecretBytes key_;
  SecretBytes keyed_;
  SecretBytes output_;
};

template <class Family>
std::unique_ptr<Job> make(const digest::Algorithm<Family>& algorithm, Parameters& parameters) {
  std::vector<Frame> frames = readFrames(parameters.frames);
  const size_t count = parameters.width == 0 ? 1 : parameters.values.size() / parameters.width;
  if (frames.empty() || count == 0 || count * parameters.width != parameters.values.size() ||
      parameters.goal.size() > algorithm.digestBytes ||
      (parameters.goal.empty() && uint64_t{count} * frames.size() > kMostDigests))
    return nullptr;
  return std::make_unique<Framed<Family>>(algorithm, std::move(parameters), std::move(frames),
                                          count);
}

// From OpenSSL: the MD5 of the hex of the MD5 of "80".
KnownAnswer knownAnswer(size_t /*lane*/) {
  return {makeJob("md5", {SecretBytes(1, 0x80), 1, Encoding::kHex, SecretBytes(7), 2, {}}),
          "814d291a255988a5d16ddb0854ab5cfe"};
}

}  // namespace

Engine& engine() {
  static Engine& instance =
      *new Engine("frames", {portableKernel(FramesJob::advance)}, knownAnswer);
  return instance;
}

std::unique_ptr<Job> makeJob(std::string_view digest, Parameters parameters) {
  return digest::withAlgorithm(digest,
                               [&](const auto& algorithm) { return make(algorithm, parameters); });
}

}  // namespace saltern::frames
