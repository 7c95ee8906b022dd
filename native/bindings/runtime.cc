// The scheduler's limits and counts, and the choice of kernels.
#include <atomic>

#include "bindings/bindings.h"
#include "bindings/connection.h"
#include "bindings/copies.h"
#include "bindings/values.h"
#include "core/jobs/engines.h"

namespace saltern::bindings {
namespace {

// Lets a worker thread see that the process has its limits already.
std::atomic<bool> configured{false};

Napi::Value configure(const Napi::CallbackInfo& info) {
  scheduler().configure({static_cast<size_t>(integerOf(info[0], "threads", 1, 1024)),
                         static_cast<size_t>(integerOf(info[1], "queue", 1, UINT32_MAX)),
                         integerOf(info[2], "memory", 1, uint64_t{1} << 53),
                         static_cast<size_t>(integerOf(info[3], "pool", 1, 1024))});
  configured = true;
  return info.Env().Undefined();
}

Napi::Value limitMemory(const Napi::CallbackInfo& info) {
  Arena::setCeiling(integerOf(info[0], "ceiling", 1, uint64_t{1} << 53));
  return info.Env().Undefined();
}

Napi::Value trimMemory(const Napi::CallbackInfo& info) {
  Arena::trim();
  return info.Env().Undefined();
}

Napi::Value stats(const Napi::CallbackInfo& info) {
  Napi::Object result = Napi::Object::New(info.Env());
  result.Set("configured", configured.load());
  const Scheduler::Stats now = scheduler().stats();
  result.Set("queued", static_cast<double>(now.queued));
  result.Set("running", static_cast<double>(now.running));
  result.Set("waitMs", 1000 * now.longestWaitSeconds);
  result.Set("completed", static_cast<double>(now.completed));
  result.Set("busyThreads", static_cast<double>(now.busyThreads));
  result.Set("maxThreads", static_cast<double>(now.limits.threads));
  result.Set("maxQueue", static_cast<double>(now.limits.queue));
  result.Set("memoryBudget", static_cast<double>(now.limits.memory));
  result.Set("memoryInUse", static_cast<double>(now.memoryInUse));
  result.Set("memoryKept", static_cast<double>(Arena::keptBytes()));
  return result;
}

Napi::Value earlierCopies(const Napi::CallbackInfo& info) {
  Napi::Array paths = Napi::Array::New(info.Env());
  for (const Copy& copy : loadedCopies()) {
    if (copy.isThisOne) break;
    paths.Set(paths.Length(), copy.path);
  }
  return paths;
}

Napi::Value kernels(const Napi::CallbackInfo& info) {
  return Napi::String::New(info.Env(), describeEngines());
}

Napi::Value measureKernels(const Napi::CallbackInfo& info) {
  for (Engine* engine : allEngines()) engine->measure();
  return info.Env().Undefined();
}

Napi::Value forceKernel(const Napi::CallbackInfo& info) {
  const std::string name = textOf(info[0], "engine");
  const std::string kernel = textOf(info[1], "kernel");
  const auto lanes = static_cast<size_t>(integerOf(info[2], "lanes", 1, kMaxLanes));
  Engine* const engine = engineNamed(name);
  if (engine != nullptr && engine->force(kernel, lanes)) return info.Env().Undefined();
  throw std::invalid_argument("no such kernel works here with that many lanes");
}

}  // namespace

void exportRuntime(Napi::Env env, Napi::Object exports) {
  exportFunction<configure>(env, exports, "configure");
  exportFunction<limitMemory>(env, exports, "limitMemory");
  exportFunction<trimMemory>(env, exports, "trimMemory");
  exportFunction<measureKernels>(env, exports, "measureKernels");
  exportFunction<earlierCopies>(env, exports, "earlierCopies");
  exportFunction<stats>(env, exports, "stats");
  exportFunction<kernels>(env, exports, "kernels");
  exportFunction<forceKernel>(env, exports, "forceKernel");
}

}  // namespace saltern::bindings
