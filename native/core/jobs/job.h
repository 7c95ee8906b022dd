// A slow computation that can be put down between short slices and picked up by any thread.
#pragma once

#include <cstdint>
#include <memory>

#include "core/memory/arena.h"
#include "core/memory/secret.h"

namespace saltern {

class SharedWork;
class Engine;

class Job {
 public:
  explicit Job(Engine& engine) : engine_(engine) {}
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  virtual ~Job() = default;

  // Jobs with the same engine can share a thread's lanes.
  Engine& engine() const { return engine_; }
  bool done() const { return done_; }
  // Empty if the job could not get its memory.
  const SecretBytes& result() const { return result_; }
  // From 0 to 1.
  virtual double progress() const { return 0; }
  // What it holds from its first slice to its last, where that is much.
  virtual uint64_t memoryBytes() const { return 0; }
  // Jobs of one engine and weight wait in one queue, so that a dear one holds up no cheap one.
  virtual unsigned weight() const { return 0; }
  // How many such jobs one thread may hold, whatever the engine could take.
  virtual size_t mostLanes() const { return SIZE_MAX; }
  // The work that idle threads may help with, if there is any. The job dismisses it when it dies.
  virtual std::shared_ptr<SharedWork> sharedWork() const { return nullptr; }

  // Books the time of a slice in this job's lane: see core/jobs/lanes.h.
  void book(double seconds, bool isOwn);
  void fail() { complete({}); }

 protected:
  // Also dismisses the helpers, wipes the arena, and gives it back.
  void complete(SecretBytes result);
  // Gets memoryBytes() for arena(), or else fails the job.
  bool acquireArena();
  Arena& arena() { return arena_; }
  // Each weight is eight times the work of the one before.
  static unsigned weightOf(double work);

 private:
  Engine& engine_;
  SecretBytes result_;
  Arena arena_;
  float ownSeconds_ = 0;
  float lentSeconds_ = 0;
  bool done_ = false;
};

}  // namespace saltern
