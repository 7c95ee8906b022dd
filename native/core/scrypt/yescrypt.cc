// yescrypt 1.1 (Alexander Peslyak). Each of the p blocks fills its share of V and then reads and
// rewrites that share; last, each reads all of V.
#include <algorithm>
#include <cstring>
#include <utility>

#include "core/scrypt/pwxform.h"
#include "core/scrypt/scrypt.h"

namespace saltern::scrypt {
namespace {

// In transforms of 16 words.
constexpr size_t kSliceTransforms = 8192;

uint64_t evenAbove(uint64_t number) { return (number + 1) & ~uint64_t{1}; }
uint64_t powerBelow(uint64_t number) { return uint64_t{1} << floorLog2(number); }
SecretBytes hmac(SecretBytes key, const SecretBytes& message) {
  return Hmac(digest::kSha256, std::move(key)).add(message).finish();
}

class YescryptJob final : public Job {
 public:
  YescryptJob(Parameters parameters, uint32_t time)
      : Job(yescryptEngine()),
        parameters_(std::move(parameters)),
        time_(time),
        password_(parameters_.password) {
    // A large hash first hashes the password with a 64th of the memory, so that it need not be
    // kept.
    const uint64_t share = fullN() / p();
    isPrehash_ = share >= 0x100 && share * r() >= 0x20000;
  }

  uint64_t memoryBytes() const override {
    return (fullN() + p() + 1) * 128 * r() + uint64_t{p()} * 12 * kSboxWords;
  }
  unsigned weight() const override {
    return weightOf(static_cast<double>(memoryBytes()) * (time_ + 1) / (1 << 20));
  }

  static void advance(Job* const* jobs, size_t /*count*/) {
    static_cast<YescryptJob*>(jobs[0])->slice();
  }

 private:
  enum class Stage { kExpand, kCopy, kFill, kRewrite, kRead, kAbsorb };

  size_t r() const { return parameters_.blockSize; }
  uint32_t p() const { return parameters_.parallelism; }
  size_t words() const { return 32 * r(); }
  uint64_t fullN() const { return uint64_t{1} << parameters_.logN; }
  uint64_t n() const { return isPrehash_ ? fullN() >> 6 : fullN(); }

  // The arena holds the S-boxes, a block of zeros, B and V.
  uint32_t* block(uint64_t number) {
    return arena().as<uint32_t>() + size_t{p()} * 3 * kSboxWords +
           static_cast<size_t>(number) * words();
  }
  uint32_t* zeros() { return block(0); }
  uint32_t* b() { return block(1 + part_); }
  uint32_t* v(uint64_t number) { return block(1 + p() + number); }

  uint64_t shareStart() const { return part_ * (n() / p() & ~uint64_t{1}); }
  uint64_t shareSize() const {
    return part_ + 1 < p() ? n() / p() & ~uint64_t{1} : n() - shareStart();
  }
  uint64_t loops() const {
    const uint64_t share = n() / p();
    const uint32_t time = isPrehash_ ? 0 : time_;
    return time <= 1 ? (share * (time + 1) + 2) / 3 : share * (time - 1);
  }

  void expandSome() {
    if (piecesDone_ == 0) {
      password_ = hmac(bytesOfText(isPrehash_ ? "yescrypt-prehash" : "yescrypt"), password_);
      hmac_ = std::make_unique<Hmac>(digest::kSha256, password_);
      hmac_->add(parameters_.salt);
      part_ = 0;
    }
    const auto [from, to] = nextPieces(piecesDone_, 2 * r() * p(), kSliceHashedPieces);
    const size_t at = from * kSalsaWords;
    const size_t count = (to - from) * kSalsaWords;
    if (at < words()) std::memset(zeros() + at, 0, 4 * std::min(count, words() - at));
    arena().useUpTo(b() + at + count);
    expand(*hmac_, static_cast<uint32_t>(2 * from + 1), b() + at, count);
    if (piecesDone_ > 0) return;
    password_ = bytesAt(b());
    password_.resize(32);
    boxes_.clear();
    beginPart();
  }

  // The S-boxes are the V of a scrypt with r = 1, run on the start of the block.
  void beginPart() {
    uint32_t* const s = arena().as<uint32_t>() + size_t{part_} * 3 * kSboxWords;
    std::copy_n(b(), 32, s);
    for (size_t at = 0; at < 3 * kSboxWords; at += 32) {
      const Mix mix{s + at, zeros(), at + 32 < 3 * kSboxWords ? s + at + 32 : b()};
      mixPortable(&mix, 1, 1);
    }
    boxes_.push_back({s + 2 * kSboxWords, s + kSboxWords, s, 0});
    if (part_ == 0) password_ = hmac(bytesAt(b() + words() - kSalsaWords), password_);
    stage_ = Stage::kCopy;
  }

  void copySome() {
    const auto [from, to] = nextPieces(piecesDone_, 2 * r(), kSliceTransforms);
    const size_t at = from * kSalsaWords;
    const size_t count = (to - from) * kSalsaWords;
    arena().useUpTo(v(shareStart()) + at + count);
    std::copy_n(b() + at, count, v(shareStart()) + at);
    if (piecesDone_ == 0) enter(Stage::kFill, shareSize());
  }

  void enter(Stage stage, uint64_t steps) {
    stage_ = stage;
    steps_ = steps;
    step_ = 0;
  }

  void nextStage() {
    const uint64_t rewrites = evenAbove(loops() / p());
    if (stage_ == Stage::kFill) return enter(Stage::kRewrite, rewrites);
    const bool isLast = ++part_ == p();
    if (stage_ == Stage::kRewrite && !isLast) return beginPart();
    if (stage_ == Stage::kRead && isLast) return enter(Stage::kAbsorb, 0);
    part_ %= p();
    enter(Stage::kRead, evenAbove(loops()) - rewrites);
  }

  void absorbSome() {
    if (piecesDone_ == 0) hmac_ = std::make_unique<Hmac>(digest::kSha256, password_);
    const auto [from, to] = nextPieces(piecesDone_, 2 * r() * p(), kSliceHashedPieces);
    for (size_t i = from; i < to; ++i) hmac_->add(bytesAt(block(1) + i * kSalsaWords));
    if (piecesDone_ > 0) return;
    password_ = squeeze(*hmac_, 32);
    stage_ = Stage::kExpand;
    if (std::exchange(isPrehash_, false)) return;
    // SCRAM's StoredKey.
    complete(digest::Digester<digest::Sha256>(digest::kSha256)
                 .add(hmac(password_, bytesOfText("Client Key")))
                 .finish());
  }

  const uint32_t* fetched(const uint32_t* chosen) const {
    for (size_t at = 0; at < std::min<size_t>(words(), 128); at += kSalsaWords)
      SALTERN_PREFETCH(chosen + at);
    return chosen;
  }

  // One step, or with a large r, a part of one. True if the step is done.
  bool mix(const Mix& blocks, uint32_t* keep) {
    const Pieces pieces = 2 * r() <= kSliceTransforms
                              ? Pieces{0, 2 * r()}
                              : nextPieces(piecesDone_, 2 * r(), kSliceTransforms);
    mixPwxform(blocks, keep, r(), pieces, boxes_[part_]);
    return piecesDone_ == 0;
  }

  void fill(uint64_t until) {
    const uint64_t first = shareStart();
    arena().useUpTo(v(first + std::min(until + 1, steps_)));
    for (; step_ < until; ++step_) {
      const uint32_t* const x = v(first + step_);
      const uint64_t window = powerBelow(step_);
      const uint32_t* const extra =
          step_ < 2 ? zeros() : v(first + step_ - window + (integerify(x, r()) & (window - 1)));
      uint32_t* const next = step_ + 1 < steps_ ? v(first + step_ + 1) : b();
      if (!mix({x, fetched(extra), next}, nullptr)) return;
    }
  }

  void revisit(uint64_t until) {
    const bool rewrites = stage_ == Stage::kRewrite;
    const uint64_t first = rewrites ? shareStart() : 0;
    const uint64_t mask = (rewrites ? powerBelow(shareSize()) : n()) - 1;
    for (; step_ < until; ++step_) {
      uint32_t* const chosen = v(first + (integerify(b(), r()) & mask));
      if (!mix({b(), fetched(chosen), b()}, rewrites ? chosen : nullptr)) return;
    }
  }

  void slice() {
    if (arena().as<void>() == nullptr && !acquireArena()) return;
    if (stage_ == Stage::kExpand) return expandSome();
    if (stage_ == Stage::kCopy) return copySome();
    if (stage_ == Stage::kAbsorb) return absorbSome();
    const uint64_t until =
        std::min(steps_, step_ + std::max<size_t>(1, kSliceTransforms / (2 * r())));
    stage_ == Stage::kFill ? fill(until) : revisit(until);
    if (step_ == steps_) nextStage();
  }

  const Parameters parameters_;
  const uint32_t time_;
  SecretBytes password_;
  bool isPrehash_;
  Stage stage_ = Stage::kExpand;
  size_t piecesDone_ = 0;
  // The PBKDF2 that fills B, and later the one that reads it.
  std::unique_ptr<Hmac> hmac_;
  uint32_t part_ = 0;
  uint64_t step_ = 0;
  uint64_t steps_ = 0;
  std::vector<Sboxes> boxes_;
};

// From libxcrypt.
KnownAnswer yescryptAnswer(size_t /*lane*/) {
  return {makeYescrypt({bytesOfText("key"), {}, 4, 1, 1, 32}, 0), "c6442d4f8c555eb2"};
}

}  // namespace

Engine& yescryptEngine() {
  static Engine& instance =
      *new Engine("yescrypt", {portableKernel(YescryptJob::advance)}, yescryptAnswer);
  return instance;
}

std::unique_ptr<Job> makeYescrypt(Parameters parameters, uint32_t time) {
  return std::make_unique<YescryptJob>(std::move(parameters), time);
}

}  // namespace saltern::scrypt
