// Running jobs: on this thread, or through the scheduler.
#include "bindings/bindings.h"
#include "bindings/connection.h"
#include "bindings/request.h"
#include "bindings/values.h"
#include "core/jobs/lanes.h"

namespace saltern::bindings {
namespace {

JobId idOf(const Napi::Value& value) { return integerOf(value, "id", 0, uint64_t{1} << 53); }

// The second argument is the seconds that inner jobs have taken: see core/jobs/lanes.h.
Napi::Value runSync(const Napi::CallbackInfo& info) {
  const std::unique_ptr<Job> job = jobFrom(info[0]);
  if (info[1].IsNumber()) job->book(info[1].As<Napi::Number>().DoubleValue(), false);
  const Lane lane{job.get(), nullptr};
  while (!job->done()) {
    if (!canRunScripts(info.Env())) return info.Env().Undefined();
    advanceLanes(&lane, 1);
  }
  if (job->result().empty()) throw std::bad_alloc();
  return toBuffer(info.Env(), job->result());
}

Napi::Value submit(const Napi::CallbackInfo& info) {
  if (!info[1].IsFunction()) throw std::invalid_argument("callback must be a function");
  const JobId padding = info[2].IsUndefined() ? 0 : idOf(info[2]);
  std::unique_ptr<Job> job = jobFrom(info[0]);
  const JobId id =
      Connection::of(info.Env()).submit(std::move(job), padding, info[1].As<Napi::Function>());
  return Napi::Number::New(info.Env(), static_cast<double>(id));
}

Napi::Value release(const Napi::CallbackInfo& info) {
  Connection::of(info.Env()).release(idOf(info[0]));
  return info.Env().Undefined();
}

Napi::Value progress(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), scheduler().progress(idOf(info[0])));
}

Napi::Value pause(const Napi::CallbackInfo& info) {
  scheduler().pause(Connection::of(info.Env()));
  return info.Env().Undefined();
}

}  // namespace

void exportJobs(Napi::Env env, Napi::Object exports) {
  exportFunction<runSync>(env, exports, "runSync");
  exportFunction<submit>(env, exports, "submit");
  exportFunction<release>(env, exports, "release");
  exportFunction<progress>(env, exports, "progress");
  exportFunction<pause>(env, exports, "pause");
}

}  // namespace saltern::bindings
