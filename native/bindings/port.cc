// This file calls Node-API's C functions, because it also runs while a thread is being torn down,
// when node-addon-api's wrappers would throw or abort.
#include "bindings/port.h"

namespace saltern::bindings {
namespace {

napi_value resourceName(napi_env env) {
  napi_value name = nullptr;
  napi_create_string_utf8(env, "saltern", NAPI_AUTO_LENGTH, &name);
  return name;
}

struct Bell {
  std::shared_ptr<Port> port;
  uint64_t number;
};

}  // namespace

bool canRunScripts(napi_env env) {
  napi_value nothing = nullptr;
  napi_value coerced = nullptr;
  return napi_get_undefined(env, &nothing) == napi_ok &&
         napi_coerce_to_bool(env, nothing, &coerced) == napi_ok;
}

Scheduler& scheduler() {
  // Never destroyed: pool threads may outlive static destructors.
  static auto* const instance = new Scheduler();
  return *instance;
}

struct Port::Runner {
  std::shared_ptr<Port> owner;
  napi_async_work work = nullptr;

  static void execute(napi_env /*env*/, void* data) {
    scheduler().run(*static_cast<Runner*>(data)->owner);
  }

  static void complete(napi_env env, napi_status status, void* data) {
    const std::unique_ptr<Runner> runner(static_cast<Runner*>(data));
    if (status == napi_cancelled) scheduler().dropClaim();
    napi_delete_async_work(env, runner->work);
  }
};

Port& Port::of(Napi::Env env) {
  auto* port = env.GetInstanceData<std::shared_ptr<Port>>();
  if (port == nullptr) {
    port = new std::shared_ptr<Port>(std::make_shared<Port>(env));
    env.SetInstanceData(port);
  }
  return **port;
}

void Port::wake() {
  if (!closing_ &&
      napi_call_threadsafe_function(bell_, nullptr, napi_tsfn_nonblocking) == napi_closing)
    closing_ = true;
}

void Port::open() {
  if (bell_ != nullptr) return;
  const auto ring = [](napi_env env, napi_value /*function*/, void* context, void* /*data*/) {
    // Without an env the function is being destroyed, and so is the context.
    if (env != nullptr) static_cast<Bell*>(context)->port->answerWake();
  };
  const auto finalize = [](napi_env /*env*/, void* data, void* /*hint*/) {
    const std::unique_ptr<Bell> bell(static_cast<Bell*>(data));
    Port& port = *bell->port;
    // Still in use, so Node has closed it: the thread is ending.
    if (port.bell_ != nullptr && port.bellNumber_ == bell->number) {
      port.abandon();
      port.bell_ = nullptr;
    }
  };
  closing_ = false;
  auto* bell = new Bell{shared_from_this(), ++bellNumber_};
  if (napi_create_threadsafe_function(env_, nullptr, nullptr, resourceName(env_), 0, 1, bell,
                                      finalize, bell, ring, &bell_) != napi_ok) {
    delete bell;
    bell_ = nullptr;
    throw std::bad_alloc();
  }
}

void Port::closeIfIdle() {
  if (bell_ == nullptr || closing_ || !callbacks_.empty()) return;
  napi_release_threadsafe_function(bell_, napi_tsfn_release);
  bell_ = nullptr;
}

void Port::abandon() {
  scheduler().close(*this);
  for (const auto& [id, callback] : callbacks_) napi_delete_reference(env_, callback);
  callbacks_.clear();
}

JobId Port::submit(std::unique_ptr<Job> job, JobId host, const Napi::Function& callback) {
  Napi::FunctionReference reference = Napi::Persistent(callback);
  open();
  JobId id = 0;
  try {
    id = scheduler().submit(*this, std::move(job), host);
    if (id != 0) {
      callbacks_.emplace(id, reference);
      reference.SuppressDestruct();
      startRunners();
    }
  } catch (const std::bad_alloc&) {
    release(id);
    throw;
  }
  closeIfIdle();
  return id;
}

void Port::release(JobId id) {
  scheduler().release(*this, id);
  if (const auto found = callbacks_.extract(id)) napi_delete_reference(env_, found.mapped());
  closeIfIdle();
}

void Port::startRunners() {
  while (scheduler().claimRunner(*this)) {
    auto* runner = new (std::nothrow) Runner{shared_from_this()};
    if (runner != nullptr &&
        napi_create_async_work(env_, nullptr, resourceName(env_), Runner::execute, Runner::complete,
                               runner, &runner->work) == napi_ok &&
        napi_queue_async_work(env_, runner->work) == napi_ok) {
      continue;
    }
    if (runner != nullptr && runner->work != nullptr) napi_delete_async_work(env_, runner->work);
    delete runner;
    scheduler().dropClaim();
    return;
  }
}

void Port::call(JobId id, const Job& job) {
  const auto found = callbacks_.find(id);
  if (found == callbacks_.end()) return;
  napi_value callback = nullptr;
  napi_get_reference_value(env_, found->second, &callback);

  napi_value nothing = nullptr;
  napi_get_undefined(env_, &nothing);
  napi_delete_reference(env_, found->second);
  callbacks_.erase(found);
  const SecretBytes& bytes = job.result();
  napi_value result = nullptr;
  if (bytes.empty() ||
      napi_create_buffer_copy(env_, bytes.size(), bytes.data(), nullptr, &result) != napi_ok)
    napi_get_null(env_, &result);
  napi_value ignored = nullptr;
  if (napi_call_function(env_, nothing, callback, 1, &result, &ignored) != napi_ok) {
    // An exception left pending would block the callbacks after this one.
    napi_get_and_clear_last_exception(env_, &ignored);
  }
}

void Port::answerWake() {
  if (!canRunScripts(env_)) {
    abandon();
  } else {
    const Entries ended = scheduler().collect(*this);
    startRunners();
    for (const Entry& entry : ended) call(entry.id, *entry.job);
  }
  closeIfIdle();
}

}  // namespace saltern::bindings
