// This file calls Node-API's C functions, because it also runs while a thread is being torn down,
// when node-addon-api's wrappers would throw or abort.
#include "bindings/connection.h"

#include <thread>

#include "bindings/copies.h"

namespace saltern::bindings {
namespace {

napi_value resourceName(napi_env env) {
  napi_value name = nullptr;
  napi_create_string_utf8(env, "saltern", NAPI_AUTO_LENGTH, &name);
  return name;
}

struct Notifier {
  std::shared_ptr<Connection> connection;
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
  static auto* const instance = new Scheduler(exchangeThreads);
  return *instance;
}

struct Connection::Runner {
  std::shared_ptr<Connection> owner;
  napi_async_work work = nullptr;

  static void execute(napi_env /*env*/, void* data) {
    scheduler().run(*static_cast<Runner*>(data)->owner, Scheduler::Thread::kPooled);
  }

  static void complete(napi_env env, napi_status status, void* data) {
    const std::unique_ptr<Runner> runner(static_cast<Runner*>(data));
    if (status == napi_cancelled) scheduler().cancelRunner(Scheduler::Thread::kPooled);
    napi_delete_async_work(env, runner->work);
  }
};

Connection& Connection::of(Napi::Env env) {
  auto* connection = env.GetInstanceData<std::shared_ptr<Connection>>();
  if (connection == nullptr) {
    connection = new std::shared_ptr<Connection>(std::make_shared<Connection>(env));
    env.SetInstanceData(connection);
  }
  return **connection;
}

void Connection::wake() {
  if (!closing_ &&
      napi_call_threadsafe_function(notifier_, nullptr, napi_tsfn_nonblocking) == napi_closing)
    closing_ = true;
}

void Connection::open() {
  if (notifier_ != nullptr) return;
  const auto ring = [](napi_env env, napi_value /*function*/, void* context, void* /*data*/) {
    // Without an env the function is being destroyed, and so is the context.
    if (env != nullptr) static_cast<Notifier*>(context)->connection->answerWake();
  };
  const auto finalize = [](napi_env /*env*/, void* data, void* /*hint*/) {
    const std::unique_ptr<Notifier> notifier(static_cast<Notifier*>(data));
    Connection& connection = *notifier->connection;
    // Still in use, so Node has closed it: the thread is ending.
    if (connection.notifier_ != nullptr && connection.notifierNumber_ == notifier->number) {
      connection.abandon();
      connection.notifier_ = nullptr;
    }
  };
  closing_ = false;
  auto* notifier = new Notifier{shared_from_this(), ++notifierNumber_};
  if (napi_create_threadsafe_function(env_, nullptr, nullptr, resourceName(env_), 0, 1, notifier,
                                      finalize, notifier, ring, &notifier_) != napi_ok) {
    delete notifier;
    notifier_ = nullptr;
    throw std::bad_alloc();
  }
}

void Connection::closeIfIdle() {
  if (notifier_ == nullptr || closing_ || !callbacks_.empty()) return;
  napi_release_threadsafe_function(notifier_, napi_tsfn_release);
  notifier_ = nullptr;
}

void Connection::abandon() {
  scheduler().close(*this);
  for (const auto& [id, callback] : callbacks_) napi_delete_reference(env_, callback);
  callbacks_.clear();
}

JobId Connection::submit(std::unique_ptr<Job> job, JobId filler, Scheduler::Priority priority,
                         const Napi::Function& callback) {
  Napi::FunctionReference reference = Napi::Persistent(callback);
  open();
  JobId id = 0;
  try {
    id = scheduler().submit(*this, std::move(job), filler, priority);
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

void Connection::admit(JobId id, Scheduler::Priority priority) {
  scheduler().admit(id, priority);
  startRunners();
}

void Connection::release(JobId id) {
  scheduler().release(*this, id);
  if (const auto found = callbacks_.extract(id)) napi_delete_reference(env_, found.mapped());
  closeIfIdle();
}

bool Connection::startPooledRunner() {
  auto* runner = new (std::nothrow) Runner{shared_from_this()};
  if (runner != nullptr &&
      napi_create_async_work(env_, nullptr, resourceName(env_), Runner::execute, Runner::complete,
                             runner, &runner->work) == napi_ok &&
      napi_queue_async_work(env_, runner->work) == napi_ok) {
    return true;
  }
  if (runner != nullptr && runner->work != nullptr) napi_delete_async_work(env_, runner->work);
  delete runner;
  return false;
}

// Nobody joins it. It ends when there is no work, and the addon is never unloaded.
bool Connection::startOwnRunner() {
  try {
    std::thread([owner = shared_from_this()] {
      scheduler().run(*owner, Scheduler::Thread::kOwn);
    }).detach();
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

void Connection::startRunners() {
  for (;;) {
    const Scheduler::Thread thread = scheduler().reserveRunner(*this);
    if (thread == Scheduler::Thread::kNone) return;
    if (thread == Scheduler::Thread::kPooled ? startPooledRunner() : startOwnRunner()) continue;
    return scheduler().cancelRunner(thread);
  }
}

void Connection::call(const Entry& entry) {
  const auto found = callbacks_.find(entry.id);
  if (found == callbacks_.end()) return;
  napi_value callback = nullptr;
  napi_get_reference_value(env_, found->second, &callback);

  napi_value nothing = nullptr;
  napi_get_undefined(env_, &nothing);
  napi_delete_reference(env_, found->second);
  callbacks_.erase(found);
  const SecretBytes& bytes = entry.job->result();
  napi_value values[3] = {};
  napi_value& result = values[0];
  if (bytes.empty() ||
      napi_create_buffer_copy(env_, bytes.size(), bytes.data(), nullptr, &result) != napi_ok)
    napi_get_null(env_, &result);
  napi_create_double(env_, 1000.0 * entry.secondsToStart, &values[1]);
  napi_create_double(env_, 1000.0 * (entry.secondsToEnd - entry.secondsToStart), &values[2]);
  napi_value ignored = nullptr;
  if (napi_call_function(env_, nothing, callback, 3, values, &ignored) != napi_ok) {
    // An exception left pending would block the callbacks after this one.
    napi_get_and_clear_last_exception(env_, &ignored);
  }
}

void Connection::answerWake() {
  if (!canRunScripts(env_)) {
    abandon();
  } else {
    const Entries ended = scheduler().collect(*this);
    startRunners();
    for (const Entry& entry : ended) call(entry);
  }
  closeIfIdle();
}

}  // namespace saltern::bindings
