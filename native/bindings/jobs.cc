// Running jobs: on this thread, or through the scheduler.
#include "bindings/bindings.h"
#include "bindings/connection.h"
#include "bindings/request.h"
#include "bindings/values.h"
#include "core/jobs/lanes.h"

namespace saltern::bindings {
namespace {

JobId idOf(const Napi::Value& value) { return integerOf(value, "id", 0, uint64_t{1} << 53); }

Scheduler::Priority priorityOf(const Napi::Value& value) {
  return static_cast<Scheduler::Priority>(value.IsUndefined() ? 0
                                                              : integerOf(value, "priority", 0, 3));
}

// The second argument is the seconds that inner jobs have taken: see core/jobs/lanes.h.
Napi::Value runSync(const Napi::CallbackInfo& info) {
  const std::unique_ptr<Job> job = jobFrom(info[0]);
  if (info[1].IsNumber()) job->book(info[1].As<Napi::Number>().DoubleValue(), false);
  if (job->memoryBytes() > 0) scheduler().widen(*job);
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
  const JobId filler = info[2].IsUndefined() ? 0 : idOf(info[2]);
  const Scheduler::Priority priority = priorityOf(info[3]);
  std::unique_ptr<Job> job = jobFrom(info[0]);
  const JobId id = Connection::of(info.Env())
                       .submit(std::move(job), filler, priority, info[1].As<Napi::Function>());
  return Napi::Number::New(info.Env(), static_cast<double>(id));
}

Napi::Value admit(const Napi::CallbackInfo& info) {
  Connection::of(info.Env()).admit(idOf(info[0]), priorityOf(info[1]));
  return info.Env().Undefined();
}

Napi::Value holdBack(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), scheduler().holdBack(idOf(info[0])));
}

Napi::Value kindOf(const Napi::CallbackInfo& info) {
  const std::unique_ptr<Job> job = jobFrom(info[0]);
  const Scheduler::Kind kind = scheduler().kindOf(*job);
  Napi::Object result = Napi::Object::New(info.Env());
  result.Set("name", static_cast<double>(kind.number));
  result.Set("lanes", static_cast<double>(kind.lanes));
  result.Set("memory", static_cast<double>(job->memoryBytes()));
  return result;
}

Napi::Value memoryOf(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), static_cast<double>(jobFrom(info[0])->memoryBytes()));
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
  exportFunction<admit>(env, exports, "admit");
  exportFunction<holdBack>(env, exports, "holdBack");
  exportFunction<kindOf>(env, exports, "kindOf");
  exportFunction<memoryOf>(env, exports, "memoryOf");
  exportFunction<release>(env, exports, "release");
  exportFunction<progress>(env, exports, "progress");
  exportFunction<pause>(env, exports, "pause");
}

}  // namespace saltern::bindings
