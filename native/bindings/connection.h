// One JavaScript thread's connection to the scheduler. It gives the scheduler threads, from
// libuv's pool as async work or else new ones, and brings results back through a thread-safe
// function.
#pragma once

#include <napi.h>

#include <atomic>
#include <memory>
#include <unordered_map>

#include "scheduler/scheduler.h"

namespace saltern::bindings {

// Shared by every thread that loads the addon.
Scheduler& scheduler();

// False once the thread is being terminated. Node waits for a thread's async work before it runs
// any clean-up hook, so a hook cannot tell; but it refuses every call that might run a script.
bool canRunScripts(napi_env env);

class Connection final : public Submitter, public std::enable_shared_from_this<Connection> {
 public:
  explicit Connection(napi_env env) : env_(env) {}
  ~Connection() override { Arena::trim(); }
  static Connection& of(Napi::Env env);

  // As Scheduler::submit(). The callback gets the result, or null if memory ran out, and then the
  // milliseconds that the job waited and worked. It must not throw.
  JobId submit(std::unique_ptr<Job> job, JobId filler, Scheduler::Priority priority,
               const Napi::Function& callback);
  void admit(JobId id, Scheduler::Priority priority);
  void release(JobId id);

 private:
  struct Runner;

  void wake() override;
  void open();
  void closeIfIdle();
  void abandon();
  void startRunners();
  bool startPooledRunner();
  bool startOwnRunner();
  void answerWake();
  void call(const Entry& entry);

  napi_env env_;
  // Exists only while there are jobs, so that an idle addon holds nothing open.
  napi_threadsafe_function notifier_ = nullptr;
  // Node has answered napi_closing, after which the notifier must not be touched, even to release
  // it.
  std::atomic<bool> closing_{false};
  uint64_t notifierNumber_ = 0;
  std::unordered_map<JobId, napi_ref> callbacks_;
};

}  // namespace saltern::bindings
