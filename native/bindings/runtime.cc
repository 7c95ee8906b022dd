// The scheduler's limits and counts, and the choice of kernels.
#include <atomic>

#include "bindings/bindings.h"
#include "bindings/port.h"
#include "bindings/values.h"
#include "core/engines.h"

namespace saltern::bindings {
namespace {

// Lets a worker thread see that the process has its limits already.
std::atomic<bool> configured{false};

Napi::Value configure(const Napi::CallbackInfo& info) {
  scheduler().configure({static_cast<size_t>(integerOf(info[0], "threads", 1, 1024)),
                         static_cast<size_t>(integerOf(info[1], "queue", 1, UINT32_MAX)),
                         booleanOf(info[2], "takeTurns")});
  configured = true;
  return info.Env().Undefined();
}

Napi::Value stats(const Napi::CallbackInfo& info) {
  Napi::Object result = Napi::Object::New(info.Env());
  result.Set("configured", configured.load());
  const Scheduler::Stats now = scheduler().stats();
  result.Set("queued", static_cast<double>(now.queued));
  result.Set("running", static_cast<double>(now.running));
  result.Set("completed", static_cast<double>(now.completed));
  result.Set("busyThreads", static_cast<double>(now.busyThreads));
  result.Set("maxThreads", static_cast<double>(now.limits.threads));
  result.Set("maxQueue", static_cast<double>(now.limits.queue));
  return result;
}

Napi::Value kernels(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  Napi::Object result = Napi::Object::New(env);
  for (Engine* engine : allEngines()) {
    const Engine::Report report = engine->report();
    Napi::Object usable = Napi::Object::New(env);
    for (const Kernel& kernel : report.usable)
      usable.Set(kernel.name, static_cast<double>(kernel.capacity));
    Napi::Array failed = Napi::Array::New(env);
    for (const std::string& name : report.failed) failed.Set(failed.Length(), name);

    Napi::Object row = Napi::Object::New(env);
    row.Set("single", report.single);
    row.Set("batch", report.batch);
    row.Set("lanes", static_cast<double>(report.lanes));
    row.Set("usable", usable);
    row.Set("failed", failed);
    result.Set(engine->name(), row);
  }
  return result;
}

Napi::Value forceKernel(const Napi::CallbackInfo& info) {
  const std::string name = textOf(info[0], "engine");
  const std::string kernel = textOf(info[1], "kernel");
  const auto lanes = static_cast<size_t>(integerOf(info[2], "lanes", 1, kMaxLanes));
  for (Engine* engine : allEngines()) {
    if (name == engine->name() && engine->force(kernel, lanes)) return info.Env().Undefined();
  }
  throw std::invalid_argument("no such kernel works here with that many lanes");
}

}  // namespace

void exportRuntime(Napi::Env env, Napi::Object exports) {
  exportFunction<configure>(env, exports, "configure");
  exportFunction<stats>(env, exports, "stats");
  exportFunction<kernels>(env, exports, "kernels");
  exportFunction<forceKernel>(env, exports, "forceKernel");
}

}  // namespace saltern::bindings
