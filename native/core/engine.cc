#include "core/engine.h"

#include <algorithm>
#include <cstring>

namespace saltern {
namespace {

bool startsWithHex(const SecretBytes& bytes, const char* hex) {
  std::string text;
  for (const uint8_t byte : bytes) {
    text += "0123456789abcdef"[byte >> 4];
    text += "0123456789abcdef"[byte & 15];
  }
  return text.compare(0, std::strlen(hex), hex) == 0;
}

}  // namespace

Engine::Engine(const char* name, std::vector<Kernel> kernels, KnownAnswer (*knownAnswer)(size_t))
    : name_(name),
      kernels_(std::move(kernels)),
      knownAnswer_(knownAnswer),
      verdicts_(kernels_.size(), Verdict::kUntested) {}

bool Engine::givesKnownAnswers(const Kernel& kernel, size_t count) const {
  std::vector<KnownAnswer> answers;
  for (size_t lane = 0; lane < count; ++lane) answers.push_back(knownAnswer_(lane));

  // Bounded, because a miscompiled kernel might never finish.
  for (size_t slice = 0; slice < 4 * kMaxLanes; ++slice) {
    std::vector<Job*> open;
    for (const KnownAnswer& answer : answers) {
      if (!answer.job->done()) open.push_back(answer.job.get());
    }
    if (open.empty()) break;
    kernel.advance(open.data(), open.size());
  }
  return std::all_of(answers.begin(), answers.end(), [](const KnownAnswer& answer) {
    return startsWithHex(answer.job->result(), answer.hex);
  });
}

bool Engine::trusts(size_t index) {
  const Kernel& kernel = kernels_[index];
  if (!kernel.supported) return false;
  if (verdicts_[index] == Verdict::kUntested) {
    // Each batch size may be its own machine code, so each is tested.
    bool right = true;
    for (size_t count = 1; right && count <= kernel.capacity; ++count) {
      right = givesKnownAnswers(kernel, count);
    }
    verdicts_[index] = right ? Verdict::kPassed : Verdict::kFailed;
  }
  return verdicts_[index] == Verdict::kPassed;
}

void Engine::choose() {
  size_t widest = 0;
  for (size_t count = 1; count <= kMaxLanes; ++count) {
    const Kernel* best = nullptr;
    for (size_t i = 0; best == nullptr && i < kernels_.size(); ++i) {
      const Kernel& kernel = kernels_[i];
      if (kernel.least <= count && count <= kernel.most && trusts(i)) best = &kernel;
    }
    plan_[count] = best;
    if (best != nullptr) widest = count;
  }
  lanes_ = plan_[1] == nullptr ? 0 : widest;
  chosen_ = true;
}

size_t Engine::lanes() {
  if (!chosen_) {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (!chosen_) choose();
  }
  return lanes_;
}

void Engine::advance(Job* const* jobs, size_t count) {
  if (const Kernel* kernel = plan_.at(count)) {
    kernel->advance(jobs, count);
  } else {
    for (size_t i = 0; i < count; ++i) plan_[1].load()->advance(jobs + i, 1);
  }
  wipeStack();
}

bool Engine::force(const std::string& kernel, size_t lanes) {
  if (this->lanes() == 0) return false;
  const std::lock_guard<std::mutex> lock(mutex_);
  if (kernel.empty()) {
    choose();
    return true;
  }
  for (size_t i = 0; i < kernels_.size(); ++i) {
    if (kernel != kernels_[i].name || lanes < 1 || lanes > kernels_[i].capacity) continue;
    if (!trusts(i)) return false;
    for (size_t count = 1; count <= kMaxLanes; ++count) {
      plan_[count] = count <= lanes ? &kernels_[i] : nullptr;
    }
    lanes_ = lanes;
    return true;
  }
  return false;
}

Engine::Report Engine::report() {
  lanes();
  const std::lock_guard<std::mutex> lock(mutex_);
  Report report{"", "", lanes_, {}, {}};
  if (report.lanes > 0) {
    report.single = plan_[1].load()->name;
    report.batch = plan_[report.lanes].load()->name;
  }
  for (size_t i = 0; i < kernels_.size(); ++i) {
    if (verdicts_[i] == Verdict::kFailed) {
      report.failed.emplace_back(kernels_[i].name);
    } else if (kernels_[i].supported) {
      report.usable.push_back(kernels_[i]);
    }
  }
  return report;
}

}  // namespace saltern
