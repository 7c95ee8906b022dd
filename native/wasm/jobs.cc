// Jobs, which the host holds by their addresses and schedules itself.
#include "core/jobs/engines.h"
#include "core/jobs/lanes.h"
#include "core/jobs/request.h"
#include "wasm/exports.h"

namespace saltern::wasm {

// These read the request that the host has in hand. A size is -1 for another type, a number NaN.
SALTERN_IMPORT(fieldSize) int32_t fieldSize(const char* name, bool isText);
SALTERN_IMPORT(copyField) void copyField(const char* name, void* to);
SALTERN_IMPORT(fieldNumber) double fieldNumber(const char* name);

namespace {

class HostFields final : public Fields {
 public:
  bool bytes(const char* name, SecretBytes& value) const override {
    return copy(name, false, value);
  }
  bool text(const char* name, std::string& value) const override { return copy(name, true, value); }
  bool number(const char* name, double& value) const override {
    value = fieldNumber(name);
    return true;
  }

 private:
  template <class Bytes>
  static bool copy(const char* name, bool isText, Bytes& value) {
    const int32_t size = fieldSize(name, isText);
    if (size < 0) return false;
    value.resize(static_cast<size_t>(size));
    copyField(name, value.data());
    return true;
  }
};

void giveText(std::string_view text) { give(text.data(), text.size()); }

Lane held[kMaxLanes];

}  // namespace

// For a bad request it gives the field's name, and returns null.
SALTERN_EXPORT(open) Job* openJob() {
  Requested requested = makeJob(HostFields());
  if (requested.job == nullptr) giveText(requested.badField);
  return requested.job.release();
}

SALTERN_EXPORT(close) void closeJob(Job* job) { delete job; }

SALTERN_EXPORT(engineOf) const char* engineOf(const Job* job) { return job->engine().name(); }
SALTERN_EXPORT(lanesOf) size_t lanesOf(const Job* job) {
  return std::min(job->engine().lanes(), job->mostLanes());
}
SALTERN_EXPORT(weightOf) unsigned weightOf(const Job* job) { return job->weight(); }
SALTERN_EXPORT(memoryOf) double memoryOf(const Job* job) {
  return static_cast<double>(job->memoryBytes());
}
SALTERN_EXPORT(progressOf) double progressOf(const Job* job) { return job->progress(); }
SALTERN_EXPORT(secondsOf) double secondsOf(const Job* job) { return job->secondsWorked(); }
SALTERN_EXPORT(lend) void lend(Job* job, double seconds) { job->book(seconds, false); }

SALTERN_EXPORT(setLane) void setLane(size_t index, Job* job, Job* inner) {
  held[index % kMaxLanes] = {job, inner};
}
SALTERN_EXPORT(advance) void advance(size_t count) {
  advanceLanes(held, std::min(count, kMaxLanes));
}

SALTERN_EXPORT(isDone) bool isDone(const Job* job) { return job->done(); }

// If the job is done, gives its result.
SALTERN_EXPORT(collect) bool collect(const Job* job) {
  if (job->done()) give(job->result().data(), job->result().size());
  return job->done();
}

SALTERN_EXPORT(kernels) void kernels() { giveText(describeEngines()); }

SALTERN_EXPORT(forceKernel) bool forceKernel(size_t lanes) {
  std::string engine;
  std::string kernel;
  return HostFields().text("engine", engine) && HostFields().text("kernel", kernel) &&
         engineNamed(engine) != nullptr && engineNamed(engine)->force(kernel, lanes);
}

}  // namespace saltern::wasm
