#include "core/jobs/engine.h"

#include <algorithm>

namespace saltern {
namespace {

// WebAssembly's hosts have clocks that are coarse, or stand still.
constexpr bool kMeasures = SALTERN_WASM == 0;
constexpr size_t kSweepsToChoose = 3;
// The real work between two probes, as a multiple of a probe's time.
constexpr double kPauseWhileLearning = 8;
constexpr double kPauseOnceChosen = 200;
// A lone job has less to gain, and its user feels every probe, so its work counts for less.
constexpr double kWeightOfLoneWork = 0.25;

bool startsWithHex(const SecretBytes& bytes, std::string_view hex) {
  if (2 * bytes.size() < hex.size()) return false;
  for (size_t i = 0; i < hex.size(); ++i) {
    if (hex[i] != "0123456789abcdef"[(bytes[i / 2] >> (i % 2 == 0 ? 4 : 0)) & 15]) return false;
  }
  return true;
}

int32_t microsecondsOf(double seconds) {
  return static_cast<int32_t>(std::min(seconds, 10.0) * 1e6);
}

}  // namespace

Engine::Engine(const char* name, std::vector<Kernel> kernels, KnownAnswer (*knownAnswer)(size_t),
               Workload workload)
    : name_(name),
      kernels_(std::move(kernels)),
      knownAnswer_(knownAnswer),
      workload_(workload),
      selfTests_(kernels_.size()),
      tuner_(workload.secondsOfFetching) {}

bool Engine::givesKnownAnswers(const Kernel& kernel, size_t count) const {
  KnownAnswer answers[kMaxLanes] = {};
  for (size_t lane = 0; lane < count; ++lane) answers[lane] = knownAnswer_(lane);

  // Bounded, because a miscompiled kernel might never finish.
  for (size_t slice = 0; slice < 8 * kMaxLanes; ++slice) {
    Job* open[kMaxLanes] = {};
    size_t size = 0;
    for (size_t lane = 0; lane < count; ++lane) {
      if (!answers[lane].job->done()) open[size++] = answers[lane].job.get();
    }
    if (size == 0) break;
    kernel.advance(open, size);
  }
  return std::all_of(answers, answers + count, [](const KnownAnswer& answer) {
    return startsWithHex(answer.job->result(), answer.hex);
  });
}

bool Engine::passes(Batch batch) {
  SelfTests& tests = selfTests_[batch.kernel];
  if (tests.hasFailed) return false;
  if ((tests.passed >> batch.size & 1) != 0) return true;
  tests.hasFailed = !givesKnownAnswers(kernels_[batch.kernel], batch.size);
  tests.passed = tests.hasFailed ? 0 : tests.passed | 1U << batch.size;
  return !tests.hasFailed;
}

// Tests every batch size of the kernel.
bool Engine::trusts(size_t index) {
  bool isRight = kernels_[index].supported;
  for (size_t size = 1; isRight && size <= kernels_[index].capacity; ++size)
    isRight = passes({static_cast<uint8_t>(index), static_cast<uint8_t>(size)});
  return isRight;
}

Batching Engine::guess() const {
  Batching batching;
  for (size_t count = 1; count <= kMaxLanes; ++count) {
    batching.first[count] = batching.first[count - 1];
    for (size_t i = 0; i < kernels_.size(); ++i) {
      const Kernel& kernel = kernels_[i];
      if (!kernel.supported || selfTests_[i].hasFailed) continue;
      if (count < kernel.least || count > kernel.most) continue;
      batching.first[count] = {static_cast<uint8_t>(i), static_cast<uint8_t>(count)};
      batching.lanes = count;
      break;
    }
  }
  return batching.first[1].size == 0 ? Batching() : batching;
}

bool Engine::isMeasured() const {
  return kMeasures && !tuner_.cells().empty() && tuner_.sweeps() >= kSweepsToChoose;
}

void Engine::choose() {
  if (!forced_) follow(isMeasured() ? tuner_.batching() : guess());
}

void Engine::follow(const Batching& batching) {
  for (size_t count = 1; count <= kMaxLanes; ++count)
    batching_[count] = 256U * batching.first[count].kernel + batching.first[count].size;
  lanes_ = batching.lanes;
  spareLanes_ = batching.spareLanes;
  chosen_ = true;
}

Batch Engine::testedBatchFor(size_t count) {
  for (;;) {
    const bool isChosen = chosen_;
    const unsigned chosen = batching_[count];
    const Batch batch{static_cast<uint8_t>(chosen / 256), static_cast<uint8_t>(chosen % 256)};
    if (isChosen && (batch.size == 0 || (selfTests_[batch.kernel].passed >> batch.size & 1) != 0))
      return batch;
    const Guard guard(mutex_);
    if (!isChosen || !passes(batch)) choose();
  }
}

size_t Engine::lanes() { return testedBatchFor(1).size == 0 ? 0 : lanes_.load(); }

Tuner Engine::freshTuner() const {
  Tuner tuner(workload_.secondsOfFetching);
  for (size_t i = 0; i < kernels_.size(); ++i) {
    if (!kernels_[i].supported || selfTests_[i].hasFailed) continue;
    for (size_t size = 1; size <= kernels_[i].capacity; ++size)
      tuner.add({static_cast<uint8_t>(i), static_cast<uint8_t>(size)});
  }
  return tuner;
}

// Times one cell, on jobs of its own: real ones would not fill the lanes that are in question.
bool Engine::probe() {
  if (!kMeasures || workload_.make == nullptr) return false;
  if (tuner_.cells().empty()) tuner_ = freshTuner();
  // Each cell is tested in its own turn, since a login would feel all the tests at once. The first
  // sweep thus meets every kernel that fails, and the tuner starts again without it.
  while (tuner_.cells().size() > 1 && !passes(tuner_.next())) tuner_ = freshTuner();
  if (tuner_.cells().size() < 2) return false;

  const Batch batch = tuner_.next();
  std::unique_ptr<Job> owned[kMaxLanes];
  Job* jobs[kMaxLanes] = {};
  for (size_t i = 0; i < batch.size; ++i) jobs[i] = (owned[i] = workload_.make()).get();
  for (size_t slice = 0; slice < workload_.slicesToWarm; ++slice) {
    kernels_[batch.kernel].advance(jobs, batch.size);
    if (std::any_of(jobs, jobs + batch.size, [](const Job* job) { return job->done(); }))
      return false;
  }
  const double start = secondsNow();
  kernels_[batch.kernel].advance(jobs, batch.size);
  tuner_.record(std::max(secondsNow() - start, 1e-9));
  choose();
  return true;
}

void Engine::probeIfDue(double secondsWorked) {
  const int32_t worked = microsecondsOf(secondsWorked);
  const int32_t before = microsecondsToProbe_.fetch_sub(worked);
  // Only the thread that crosses zero probes, and it sets the next term.
  if (before <= 0 || before > worked) return;
  microsecondsToProbe_ = microsecondsOf(10);
  const Guard guard(mutex_);
  const double start = secondsNow();
  if (forced_ || !probe()) return;
  const double pause = isMeasured() ? kPauseOnceChosen : kPauseWhileLearning;
  microsecondsToProbe_ = 1 + microsecondsOf(pause * (secondsNow() - start));
}

void Engine::measure() {
  if (lanes() == 0) return;
  const Guard guard(mutex_);
  for (size_t taken = 0; probe() && ++taken < Tuner::kSamples * tuner_.cells().size();) {
  }
}

void Engine::runKernels(Job* const* jobs, size_t count) {
  for (size_t at = 0; at < count;) {
    const Batch batch = testedBatchFor(count - at);
    if (batch.size == 0) {
      jobs[at++]->fail();
      continue;
    }
    kernels_[batch.kernel].advance(jobs + at, batch.size);
    at += batch.size;
  }
}

double Engine::advance(Job* const* jobs, size_t count) {
  const double start = secondsNow();
  Job* parts[kMaxLanes] = {};
  size_t size = 0;
  // Every job gets a lane. Lanes that would stay empty go to jobs that have several parts.
  const size_t lanes = std::max(count, lanes_.load());
  for (size_t i = 0; i < count; ++i) {
    if (jobs[i]->isWiping()) {
      jobs[i]->wipeSome();
    } else {
      size += jobs[i]->listParts(parts + size, lanes - size - (count - 1 - i));
    }
  }
  runKernels(parts, size);
  for (size_t i = 0; i < count; ++i) jobs[i]->joinParts();
  wipeStack();
  const double seconds = secondsNow() - start;
  if constexpr (kMeasures) {
    // The first hash is not made to wait for any measuring.
    if (hasFinishedJob_) {
      probeIfDue(size > 1 ? seconds : seconds * kWeightOfLoneWork);
    } else if (std::any_of(jobs, jobs + count, [](const Job* job) { return job->done(); })) {
      hasFinishedJob_ = true;
    }
  }
  return seconds;
}

bool Engine::force(std::string_view kernel, size_t lanes) {
  if (this->lanes() == 0) return false;
  const Guard guard(mutex_);
  if (kernel.empty()) {
    forced_ = false;
    microsecondsToProbe_ = 1;
    choose();
    return true;
  }
  for (size_t i = 0; i < kernels_.size(); ++i) {
    if (kernel != kernels_[i].name || lanes < 1 || lanes > kernels_[i].capacity) continue;
    if (!trusts(i)) return false;
    Batching batching;
    batching.lanes = lanes;
    for (size_t count = 1; count <= kMaxLanes; ++count)
      batching.first[count] = {static_cast<uint8_t>(i),
                               static_cast<uint8_t>(std::min(count, lanes))};
    follow(batching);
    forced_ = true;
    return true;
  }
  return false;
}

Engine::Report Engine::report() {
  // What it reports must be what would be used, so each chosen batch is put to its test.
  for (size_t count = 1; count <= lanes(); ++count) testedBatchFor(count);
  const Guard guard(mutex_);
  Report report{"", "", lanes_, {}};
  if (report.lanes > 0) {
    report.single = kernels_[batching_[1] / 256].name;
    report.batch = kernels_[batching_[report.lanes] / 256].name;
  }
  for (size_t i = 0; i < kernels_.size(); ++i) {
    if (!kernels_[i].supported) continue;
    Report::Row row{kernels_[i], selfTests_[i].hasFailed, {}};
    for (const Tuner::Cell& cell : tuner_.cells()) {
      if (isMeasured() && cell.batch.kernel == i) row.seconds[cell.batch.size - 1] = cell.seconds();
    }
    report.rows.push_back(row);
  }
  return report;
}

}  // namespace saltern
