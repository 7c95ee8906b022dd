// An output of several blocks. They are independent, so one job can fill all the lanes with them.
#pragma once

#include "core/pbkdf2/block.h"

namespace saltern::pbkdf2 {

template <class Family>
class Blocks final : public Job {
 public:
  Blocks(Engine& engine, const digest::Algorithm<Family>& algorithm, Parameters parameters)
      : Job(engine),
        algorithm_(algorithm),
        parameters_(std::move(parameters)),
        count_(static_cast<uint32_t>((parameters_.length - 1) / algorithm.digestBytes + 1)) {}

  double progress() const override {
    double blocks = begun_;
    for (const Open& open : open_) blocks -= 1 - open.block->progress();
    return blocks / count_;
  }
  unsigned weight() const override { return weightOf(parameters_.rounds / 4096.0 * count_); }

  size_t listParts(Job** parts, size_t most) override {
    if (keyed_ == nullptr) {
      output_.resize(count_ * algorithm_.digestBytes);
      keyed_ = std::make_unique<Keyed<Family>>(algorithm_, parameters_);
    }
    while (open_.size() < most && begun_ < count_) {
      Parameters one{{},
                     {},
                     parameters_.rounds,
                     static_cast<uint32_t>(algorithm_.digestBytes),
                     parameters_.isBareChain};
      open_.push_back({std::make_unique<Block<Family>>(engine(), algorithm_, std::move(one),
                                                       keyed_.get(), begun_ + 1),
                       begun_});
      ++begun_;
    }
    const size_t listed = std::min(most, open_.size());
    for (size_t i = 0; i < listed; ++i) parts[i] = open_[i].block.get();
    return listed;
  }

  void joinParts() override {
    for (size_t i = open_.size(); i-- > 0;) {
      const Job& block = *open_[i].block;
      if (!block.done()) continue;
      if (block.result().empty()) return fail();
      std::memcpy(&output_[open_[i].index * algorithm_.digestBytes], block.result().data(),
                  algorithm_.digestBytes);
      open_.erase(open_.begin() + static_cast<std::ptrdiff_t>(i));
    }
    if (begun_ < count_ || !open_.empty()) return;
    output_.resize(parameters_.length);
    complete(std::move(output_));
  }

 private:
  struct Open {
    std::unique_ptr<Job> block;
    uint32_t index;
  };

  const digest::Algorithm<Family>& algorithm_;
  const Parameters parameters_;
  const uint32_t count_;
  uint32_t begun_ = 0;
  std::unique_ptr<Keyed<Family>> keyed_;
  std::vector<Open> open_;
  SecretBytes output_;
};

}  // namespace saltern::pbkdf2
