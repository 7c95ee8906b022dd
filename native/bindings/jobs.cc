// Running jobs: on this thread, or through the scheduler.
#include "bindings/bindings.h"
#include "bindings/port.h"
#include "bindings/request.h"
#include "bindings/values.h"

namespace saltern::bindings {
namespace {

JobId idOf(const Napi::Value& value) { return integerOf(value, "id", 1, uint64_t{1} << 53); }

Napi::Value enqueue(std::unique_ptr<Job> job, const Napi::Value& callback) {
  if (!callback.IsFunction()) throw std::invalid_argument("callback must be a function");
  const JobId id = Port::of(callback.Env()).submit(std::move(job), callback.As<Napi::Function>());
  return Napi::Number::New(callback.Env(), static_cast<double>(id));
}

Napi::Value runSync(const Napi::CallbackInfo& info) {
  const std::unique_ptr<Job> job = jobFrom(info[0]);
  Job* const only = job.get();
  while (!job->done()) {
    if (!canRunScripts(info.Env())) return info.Env().Undefined();
    job->engine().advance(&only, 1);
  }
  return toBuffer(info.Env(), job->result());
}

Napi::Value submit(const Napi::CallbackInfo& info) { return enqueue(jobFrom(info[0]), info[1]); }

Napi::Value lease(const Napi::CallbackInfo& info) { return enqueue(nullptr, info[0]); }

Napi::Value release(const Napi::CallbackInfo& info) {
  Port::of(info.Env()).release(idOf(info[0]));
  return info.Env().Undefined();
}

Napi::Value progress(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), scheduler().progress(idOf(info[0])));
}

Napi::Value pause(const Napi::CallbackInfo& info) {
  scheduler().pause(Port::of(info.Env()));
  return info.Env().Undefined();
}

}  // namespace

void exportJobs(Napi::Env env, Napi::Object exports) {
  exportFunction<runSync>(env, exports, "runSync");
  exportFunction<submit>(env, exports, "submit");
  exportFunction<lease>(env, exports, "lease");
  exportFunction<release>(env, exports, "release");
  exportFunction<progress>(env, exports, "progress");
  exportFunction<pause>(env, exports, "pause");
}

}  // namespace saltern::bindings
