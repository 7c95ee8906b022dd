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
  bool done() const { return stage_ == Stage::kDone; }
  // True between its last slice of work and done(). Wiping a large arena takes many slices, for
  // which the engine calls wipeSome() in place of a kernel.
  bool isWiping() const { return stage_ == Stage::kWiping; }
  void wipeSome();
  // Empty if the job could not get its memory.
  const SecretBytes& result() const { return result_; }
  // From 0 to 1.
  virtual double progress() const { return 0; }
  // What it holds from its first slice to its last, where that is much.
  virtual uint64_t memoryBytes() const { return 0; }
  // Before its first slice, a lone job may take up to `bytes` in all, if it can then fill more of
  // `lanes` by itself. That raises memoryBytes().
  virtual void widen(uint64_t /*bytes*/, size_t /*lanes*/) {}
  // Jobs of one engine and weight share a queue, so that no cheap one waits for expensive ones.
  virtual unsigned weight() const { return 0; }
  // How many such jobs one thread may hold, whatever the engine could take.
  virtual size_t mostLanes() const { return SIZE_MAX; }
  // The work that idle threads may help with, if there is any. The job dismisses it when it dies.
  virtual std::shared_ptr<SharedWork> sharedWork() const { return nullptr; }

  // A job may consist of independent parts, which are jobs of the same engine, and so fill several
  // lanes by itself. This lists up to `most` of them for the next slice, and gives their count.
  virtual size_t listParts(Job** parts, size_t /*most*/) {
    parts[0] = this;
    return 1;
  }
  // Takes the results of the parts that have ended in that slice.
  virtual void joinParts() {}

  // Books the time of a slice in this job's lane: see core/jobs/lanes.h.
  void book(double seconds, bool isOwn);
  // The seconds of all the slices that have been booked as its own.
  double secondsWorked() const { return ownSeconds_; }
  void fail() { complete({}); }

 protected:
  // Also begins to wipe the arena.
  void complete(SecretBytes result);
  // Makes sure that no other thread works on the job, and tells the arena what they have used.
  virtual void stopHelpers() {}
  // Gets memoryBytes() for arena(), or else fails the job.
  bool acquireArena();
  Arena& arena() { return arena_; }
  // Each weight is eight times the work of the one before.
  static unsigned weightOf(double work);

 private:
  enum class Stage : uint8_t { kWorking, kWiping, kDone };

  Engine& engine_;
  SecretBytes result_;
  Arena arena_;
  float ownSeconds_ = 0;
  float lentSeconds_ = 0;
  Stage stage_ = Stage::kWorking;
};

}  // namespace saltern
